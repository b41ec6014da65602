"""Refuses a body that is too large: unread if its length is declared, else once it is over."""

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.errors import TooLargeError
from service.settings import MEGABYTE, Settings
from service.web.problems import error_response

CSV_PATHS = {"/v1/priors/forecast", "/v1/calibrations", "/v1/series/attendance", "/v1/series/risk"}


class BodyLimit:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = dict(scope["headers"])
        if scope["path"] in CSV_PATHS and b"json" not in headers.get(b"content-type", b"").lower():
            megabytes, setting = self._settings.max_csv_mb, "MAX_CSV_MB"
        else:
            megabytes, setting = self._settings.max_json_mb, "MAX_JSON_MB"
        room = megabytes * MEGABYTE

        async def receive_within_limit() -> Message:
            nonlocal room
            message = await receive()
            room -= len(message.get("body", b""))
            if room < 0:
                raise _too_large(megabytes, setting)
            return message

        # The server has already refused a length that is not a number.
        if float(headers.get(b"content-length", 0)) > room:
            return await error_response(_too_large(megabytes, setting))(scope, receive, send)
        return await self._app(scope, receive_within_limit, send)


def _too_large(megabytes: float, setting: str) -> TooLargeError:
    return TooLargeError(
        f"The body is over the limit of {megabytes:g} MB. Send less, or raise WORKSIGNAL_{setting}."
    )
