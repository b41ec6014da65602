"""What workers may read of an office without a key, at addresses that never change."""

from collections.abc import Mapping
from hashlib import blake2b

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse

from schemas.periods import PublicNotice
from service.errors import InvalidRequestError, NotFoundError
from service.notices.rendering import render_missing
from service.offices import clock, public, rows, views
from service.routes.common import Cursor, Database
from service.routes.periods import ONE_OFFICE, OfficeId
from service.routes.public import HEADERS
from service.web.problems import documented, problem_response

PERIODS_ON_A_PAGE, PERIODS_IN_A_FEED = 30, 60
BANNER_SECONDS = 300
# A notice can be corrected or withdrawn at any moment, so a cache asks each time, and the ETag
# makes that cheap.
SHARED = HEADERS | {
    "Cache-Control": "max-age=0, must-revalidate",
    "Access-Control-Allow-Origin": "*",
    "Access-Control-Expose-Headers": "ETag",
    "Cross-Origin-Resource-Policy": "cross-origin",
}
PREFLIGHT = SHARED | {
    "Access-Control-Allow-Methods": "GET, HEAD",
    "Access-Control-Allow-Headers": "*",
    "Access-Control-Max-Age": "86400",
}
HTML = "text/html; charset=utf-8"

router = APIRouter(
    prefix="/public/offices", tags=["public"], responses=documented(InvalidRequestError)
)


@router.get(
    "/{id}/notice",
    operation_id="getPublicNotice",
    response_model=PublicNotice,
    responses=ONE_OFFICE,
)
def read_notice(id: OfficeId, engine: Database, request: Request) -> Response:
    """Give the notice that holds now, to any origin and without a key.

    Beside it are `notice.svg`, `banner` and `calendar.ics`. Each has an ETag, and a private office
    is a 404.
    """
    try:
        notice = public.current_notice(engine, id, clock.now())
    except NotFoundError as error:
        return problem_response(error.problem(), SHARED)
    return _tagged(request, notice.model_dump_json(), "application/json")


@router.options("/{id}/notice", include_in_schema=False)
async def allow_any_origin() -> Response:
    """A script that sends If-None-Match by itself makes its browser ask first."""
    return Response(status_code=204, headers=PREFLIGHT)


@router.get("/{id}/notice.svg", include_in_schema=False)
def read_badge(id: OfficeId, engine: Database, request: Request) -> Response:
    try:
        notice = public.current_notice(engine, id, clock.now())
    except NotFoundError as error:
        return problem_response(error.problem(), SHARED)
    return _tagged(request, views.render_badge(notice), "image/svg+xml; charset=utf-8")


@router.get("/{id}/banner", include_in_schema=False)
def read_banner(id: OfficeId, engine: Database, request: Request) -> Response:
    """It reloads itself, so a tab that is left open drops a notice when that runs out."""
    now = clock.now()
    try:
        notice = public.current_notice(engine, id, now)
    except NotFoundError:
        return HTMLResponse(render_missing(), 404, SHARED)
    left = (notice.valid_until - now).total_seconds() if notice.valid_until else BANNER_SECONDS
    reload = {"Refresh": str(min(int(left) + 1, BANNER_SECONDS))}
    return _tagged(request, views.render_banner(id, notice), HTML, reload)


@router.get("/{id}/calendar.ics", include_in_schema=False)
def read_calendar(id: OfficeId, engine: Database, request: Request) -> Response:
    try:
        board = public.board(engine, id, clock.now(), PERIODS_IN_A_FEED, rows.start_of(None))
    except NotFoundError as error:
        return problem_response(error.problem(), SHARED)
    return _tagged(request, views.render_calendar(board), "text/calendar; charset=utf-8")


@router.get("/{id}", include_in_schema=False)
def read_page(id: OfficeId, engine: Database, request: Request, cursor: Cursor = None) -> Response:
    now = clock.now()
    try:
        notice = public.current_notice(engine, id, now)
        board = public.board(engine, id, now, PERIODS_ON_A_PAGE, rows.start_of(cursor))
    except NotFoundError:
        return HTMLResponse(render_missing(), 404, SHARED)
    return _tagged(request, views.render_page(board, notice, now, newest=cursor is None), HTML)


def _tagged(
    request: Request, content: str | bytes, media_type: str, more: Mapping[str, str] | None = None
) -> Response:
    """The ETag is made from the body alone, so it tells nothing that the body does not."""
    body = content.encode() if isinstance(content, str) else content
    tag = f'"{blake2b(body, digest_size=16).hexdigest()}"'
    headers = {**SHARED, "ETag": tag, **(more or {})}
    known = request.headers.get("if-none-match", "")
    if tag in known or known == "*":
        return Response(status_code=304, headers=headers)
    return Response(body, headers=headers, media_type=media_type)
