"""The planner's page, and the files that it loads."""

from pathlib import Path

from fastapi import APIRouter, Request, Response

from service.errors import NotFoundError
from service.web.assets import MEDIA_TYPES, send_file

FOLDER = Path(__file__).parents[1] / "page"
FILES = {
    path.relative_to(FOLDER).as_posix(): path
    for path in FOLDER.rglob("*")
    if path.suffix in MEDIA_TYPES
}

HEADERS = {
    "Cache-Control": "no-cache",  # kept, but checked against its ETag, so an upgrade shows at once
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self'; "
        "style-src 'self'; frame-src 'self'; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
}

router = APIRouter()


@router.get("/", include_in_schema=False)
def get_page(request: Request) -> Response:
    return send_file(request, FOLDER / "index.html", HEADERS)


@router.get("/static/{name:path}", include_in_schema=False)
def get_file(name: str, request: Request) -> Response:
    if name not in FILES:
        raise NotFoundError("The page has no such file. The page itself is at /.")
    return send_file(request, FILES[name], HEADERS)
