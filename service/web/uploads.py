"""A route whose body is a file. The bytes reach the endpoint untouched, to be read elsewhere."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute

from service.errors import UnsupportedMediaError
from service.readers.decoding import EMPTY
from service.readers.faults import bad_file
from service.web.routing import media_type, retyped, type_is_unchosen

# Client generators refuse text/csv, so the OpenAPI document names this type for the same bytes.
BYTES = "application/octet-stream"
# Browsers on Windows send a .csv file as Excel's type.
CSV_TYPES = {
    BYTES,
    "text/csv",
    "application/csv",
    "text/tab-separated-values",
    "application/vnd.ms-excel",
}


class UploadRoute(APIRoute):
    """Sets `request.state.is_json`. Only a route that declares a body model takes JSON."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        takes_json = self.body_field is not None

        async def handle_upload(request: Request) -> Response:
            kind = media_type(request)
            says_json = takes_json and kind.endswith(("/json", "+json"))
            if not (says_json or kind in CSV_TYPES or type_is_unchosen(request)):
                raise UnsupportedMediaError(
                    "Send the file itself as the body, with the header Content-Type: text/csv"
                    + (", or JSON with application/json." if takes_json else ".")
                )
            upload = Request(retyped(request, BYTES), request.receive)  # FastAPI leaves it unparsed
            if not (body := await upload.body()):
                raise bad_file(EMPTY)
            upload.state.is_json = says_json or (kind not in CSV_TYPES and _opens_object(body))
            return await handle(upload)

        return handle_upload


def csv_body(description: str, example: str) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes CSV."""
    content = {"schema": {"type": "string", "format": "binary"}, "example": example}
    body = {"required": True, "description": description, "content": {BYTES: content}}
    return {"requestBody": body}


def _opens_object(body: bytes) -> bool:
    """Looks past white space, byte-order marks and the zeros of UTF-16."""
    return body[:256].lstrip(b" \t\r\n\x00\xef\xbb\xbf\xfe\xff").startswith(b"{")
