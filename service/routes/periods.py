"""An office's periods: the forecast, the notice, corrections and attendance."""

from typing import Annotated

from fastapi import Path, Request
from fastapi.concurrency import run_in_threadpool

from schemas.announcements import AnnouncementRequest
from schemas.offices import Day
from schemas.periods import (
    AttendanceRequest,
    CorrectionRequest,
    ForecastRequest,
    OfficeNotice,
    Period,
    PeriodForecast,
    PeriodPage,
)
from schemas.series import AttendanceDay
from service.errors import BusyError, ConflictError, NotFoundError, UnavailableError
from service.offices import announcing
from service.offices.ledger import Ledger
from service.offices.priors import expected_risk
from service.processes.pool import pool_of
from service.routes.common import Cursor, Database, Limit
from service.web.problems import documented
from service.web.routing import api_router

router = api_router("offices")

OfficeId = Annotated[str, Path(description="The office's id.")]
InPeriod = Annotated[
    Day,
    Path(description="Any day of the period, in the office's time zone.", examples=["2026-01-12"]),
]
ONE_OFFICE = documented(NotFoundError, UnavailableError)
PERIOD = "/offices/{id}/periods/{date}"


@router.get("/offices/{id}/periods", operation_id="listPeriods", responses=ONE_OFFICE)
def list_periods(
    id: OfficeId, engine: Database, limit: Limit = 50, cursor: Cursor = None
) -> PeriodPage:
    """List the periods that have a risk or a forecast, latest first."""
    return Ledger(engine, id).page(limit, cursor)


@router.get(PERIOD, operation_id="getPeriod", responses=ONE_OFFICE | documented(BusyError))
async def get_period(id: OfficeId, date: InPeriod, engine: Database, request: Request) -> Period:
    """Give a period's rule, its prior and its notice.

    Before the notice, the rule is the one that it would be drawn by now, and nothing is stored.
    """
    return await announcing.read_period(Ledger(engine, id), pool_of(request), date)


@router.put(
    f"{PERIOD}/forecast",
    operation_id="putForecast",
    responses=ONE_OFFICE | documented(ConflictError, BusyError),
)
async def put_forecast(
    id: OfficeId, date: InPeriod, body: ForecastRequest, engine: Database, request: Request
) -> PeriodForecast:
    """Give a period a prior, in place of one from the history. After its notice this is a 409."""
    await pool_of(request).run(expected_risk, body.prior)  # refuses what cannot be a prior
    return await run_in_threadpool(Ledger(engine, id).put_forecast, date, body.prior)


@router.put(
    f"{PERIOD}/notice",
    operation_id="putNotice",
    responses=ONE_OFFICE | documented(ConflictError, BusyError),
)
async def put_notice(
    id: OfficeId, date: InPeriod, body: AnnouncementRequest, engine: Database, request: Request
) -> OfficeNotice:
    """Fix the period's rule, and draw the notice for its measured risk, once.

    A repeat gives the same reply, from any replica. Another risk for the same period is a 409.
    """
    return await announcing.give_notice(Ledger(engine, id), pool_of(request), date, body.risk)


@router.post(
    f"{PERIOD}/corrections",
    operation_id="correctNotice",
    responses=ONE_OFFICE | documented(ConflictError),
)
def correct_notice(
    id: OfficeId, date: InPeriod, body: CorrectionRequest, engine: Database
) -> OfficeNotice:
    """Replace a notice with the exact risk. Workers see that it was corrected, and why."""
    return Ledger(engine, id).correct(date, body)


@router.put("/offices/{id}/attendance/{date}", operation_id="putAttendance", responses=ONE_OFFICE)
def put_attendance(
    id: OfficeId,
    date: Annotated[Day, Path(description="The day.", examples=["2026-01-12"])],
    body: AttendanceRequest,
    engine: Database,
) -> AttendanceDay:
    """Record how many came in on a day, in place of any earlier count."""
    day = AttendanceDay(date=date, present=body.present)
    Ledger(engine, id).put_attendance(day)
    return day
