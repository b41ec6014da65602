"""Joins an office's ledger to the solver processes, which make its rules."""

from datetime import date, datetime

from fastapi.concurrency import run_in_threadpool

from schemas.periods import OfficeNotice, Period
from service.errors import BusyError, ConflictError
from service.offices import clock, planning
from service.offices.ledger import Draft, Ledger
from service.processes.pool import SolverPool

ATTEMPTS = 3


async def read_period(ledger: Ledger, pool: SolverPool, day: date) -> Period:
    period = found = await run_in_threadpool(ledger.look_up, day)
    if isinstance(found, Draft):
        period = await pool.run(_plan, found)
        period.risk = found.risk
    assert isinstance(period, Period)
    period.attendance = await run_in_threadpool(ledger.days, period.start, period.end)
    return period


async def give_notice(ledger: Ledger, pool: SolverPool, day: date, risk: float) -> OfficeNotice:
    """The solve holds no lock. Of the callers who race for a period, one draw is kept."""
    for _ in range(ATTEMPTS):
        found = await run_in_threadpool(ledger.look_up, day)
        if isinstance(found, Period):
            return _notice_for(found, risk)
        drawn = await pool.run(_draw, found, risk, clock.now())
        if stored := await run_in_threadpool(ledger.fix, found, drawn):
            return _notice_for(stored, risk)
    raise BusyError("The office's settings or forecast keep changing. Try again.")


def _plan(draft: Draft) -> Period:
    return planning.plan(draft.settings, draft.start, draft.forecast, draft.past)


def _draw(draft: Draft, risk: float, now: datetime) -> Period:
    return planning.announce(draft.settings, _plan(draft), risk, now)


def _notice_for(period: Period, risk: float) -> OfficeNotice:
    """A late retry of the first figure gets the corrected notice, and does not undo it."""
    assert period.notice
    first = period.corrections[0].replaced if period.corrections else period.notice
    if risk not in (first.risk, period.notice.risk):
        raise ConflictError(
            f"This period's notice was given for the risk {period.notice.risk!r}, and is drawn "
            "only once. If that figure was wrong, POST a correction."
        )
    return period.notice
