"""Gives every request an id, a line in the log and a place in the metrics."""

import asyncio
import os
import re
import time

import structlog
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from service.errors import ServiceError, UnavailableError
from service.web.metrics import Metrics
from service.web.prefix import own_path
from service.web.problems import error_response

# Monitors call these every few seconds, so their successes are logged at debug level.
PROBES = {"/healthz", "/readyz", "/metrics"}
MAX_LOGGED_PATH = 200
# The status, after nginx, of a request whose caller left before the reply.
CALLER_LEFT = 499

_USABLE_ID = re.compile(rb"[\w.:=+/-]{1,128}")

log = structlog.get_logger()


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, request_id, status = time.perf_counter(), _request_id(scope), 0
        path = own_path(scope)  # before a mounted folder lengthens the prefix

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id.encode())]
            await send(message)

        bound = structlog.contextvars.bind_contextvars(request_id=request_id)
        try:
            await self._app(scope, receive, send_with_id)
        except ClientDisconnect:
            status = CALLER_LEFT
        except asyncio.CancelledError:  # the server has stopped waiting for this request
            if not status:
                stopping = UnavailableError("The service is stopping. Try again.")
                await error_response(stopping)(scope, receive, send_with_id)
        except Exception:
            log.exception("request failed")
            if not status:
                failed = ServiceError(f"The service failed. Its log has the cause at {request_id}.")
                await error_response(failed)(scope, receive, send_with_id)
        finally:
            self._record(scope, path, status, time.perf_counter() - started)
            structlog.contextvars.reset_contextvars(**bound)

    def _record(self, scope: Scope, path: str, status: int, seconds: float) -> None:
        method = scope["method"]
        self._metrics.count(method, getattr(scope.get("route"), "path", "other"), status, seconds)
        write = log.debug if status == 200 and path in PROBES else log.info
        milliseconds = round(seconds * 1000, 1)
        write("request", method=method, path=path[:MAX_LOGGED_PATH], status=status, ms=milliseconds)


def _request_id(scope: Scope) -> str:
    """The caller's or a proxy's, if it is harmless in a header and a log."""
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _USABLE_ID.fullmatch(value):
            return str(value.decode())
    return os.urandom(8).hex()
