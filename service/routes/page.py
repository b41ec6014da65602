"""The planner's page, the files that it loads, and the curves that it draws."""

from importlib.metadata import distribution
from pathlib import Path

from fastapi import APIRouter, Request, Response

from schemas.designs import DesignRequest
from schemas.previews import Preview
from service.errors import BusyError, NotFoundError, UnavailableError
from service.solving.pool import pool_of
from service.solving.preview import preview
from service.web.assets import MEDIA_TYPES, send_file
from service.web.problems import documented
from service.web.routing import api_router

FOLDER = Path(__file__).parents[1] / "page"
# Found without importing plotly, which the server never needs.
PLOTLY = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
FILES = {
    path.relative_to(FOLDER).as_posix(): path
    for path in FOLDER.rglob("*")
    if path.suffix in MEDIA_TYPES
} | {PLOTLY.name: PLOTLY}

HEADERS = {
    "Cache-Control": "no-cache",  # kept, but checked against its ETag, so an upgrade shows at once
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src 'self'; "
        "style-src 'self' 'unsafe-inline'; "  # Plotly writes its own styles
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
}

router = APIRouter()
previews = api_router("designs")


@router.get("/", include_in_schema=False)
def get_page(request: Request) -> Response:
    return send_file(request, FOLDER / "index.html", HEADERS)


@router.get("/static/{name:path}", include_in_schema=False)
def get_file(name: str, request: Request) -> Response:
    if name not in FILES:
        raise NotFoundError("The page has no such file. The page itself is at /.")
    return send_file(request, FILES[name], HEADERS)


@previews.post(
    "/previews", operation_id="createPreview", responses=documented(BusyError, UnavailableError)
)
async def create_preview(body: DesignRequest, request: Request) -> Preview:
    """Sample a request's prior and response curve for drawing, without solving it."""
    return await pool_of(request).run(preview, body)


router.include_router(previews)
