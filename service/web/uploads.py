"""A route whose body is a file. The bytes reach the endpoint untouched, to be read elsewhere."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute

from service.errors import UnsupportedMediaError
from service.readers.decoding import EMPTY
from service.readers.faults import bad_file
from service.readers.formats import opens_with
from service.settings import MEGABYTE
from service.web.routing import media_type, retyped, type_is_unchosen

# Client generators refuse text/csv, so the OpenAPI document names this type for the same bytes.
BYTES = "application/octet-stream"
# The bytes tell the format, as these types are unreliable: browsers on Windows send CSV as Excel's.
FILE_TYPES = {
    BYTES,
    *("text/csv", "application/csv", "text/tab-separated-values"),
    *("application/gzip", "application/x-gzip", "application/zip"),
    *("application/vnd.apache.parquet", "application/x-parquet", "application/parquet"),
    "application/vnd.ms-excel",
    "application/vnd.ms-excel.sheet.macroenabled.12",
    "application/vnd.ms-excel.sheet.binary.macroenabled.12",
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "application/vnd.oasis.opendocument.spreadsheet",
}
ANY_FORMAT = "CSV, a workbook or Parquet, with or without gzip. Its own media type is accepted too."


class UploadRoute(APIRoute):
    """Sets `request.state.is_json`. Beside a body model, JSON can be a presence report."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        takes_json = self.body_field is not None or self.path.endswith("/attendance")

        async def handle_upload(request: Request) -> Response:
            kind = media_type(request)
            says_json = takes_json and kind.endswith(("/json", "+json"))
            if not (says_json or kind in FILE_TYPES or type_is_unchosen(request)):
                raise UnsupportedMediaError(
                    "Send the file itself as the body, with the header Content-Type: text/csv"
                    + (", or JSON with application/json." if takes_json else ".")
                )
            upload = Request(retyped(request, BYTES), request.receive)  # FastAPI leaves it unparsed
            if not (body := await upload.body()):
                raise bad_file(EMPTY)
            upload.state.is_json = says_json or (kind not in FILE_TYPES and opens_with(body, b"{"))
            return await handle(upload)

        return handle_upload


def csv_body(description: str, example: str) -> dict[str, Any]:
    """The `openapi_extra` of a route that takes a file."""
    content = {"schema": {"type": "string", "format": "binary"}, "example": example}
    body = {"required": True, "description": description, "content": {BYTES: content}}
    return {"requestBody": body}


def max_unpacked(request: Request) -> int:
    """In bytes. A file may unpack to as much as CSV may be."""
    return int(request.app.state.settings.max_csv_mb * MEGABYTE)
