"""What is stored of an office's past, and which of it is public. Every function blocks."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from service.caller import current_caller
from service.offices.past import ATTENDANCE_SPAN, Count, Past
from service.offices.tables import attendance, periods
from service.offices.transactions import Reading
from solvers.history import WINDOW


def has_ended(office: Reading) -> sa.ColumnElement[bool]:
    """Return the condition for a period that has ended, by the end that it was given."""
    now = office.now.timestamp()
    return sa.and_(
        periods.c.start < office.calendar.current(office.now),
        sa.func.coalesce(periods.c.valid_until, now) <= now,
    )


def may_see(office: Reading, start: date, row: Any) -> bool:
    """Whether the caller may read this period: any, or only one that has ended."""
    ends = row.valid_until if row and row.valid_until else office.calendar.ends(start).timestamp()
    return current_caller.get().sees_hidden_risks or ends <= office.now.timestamp()


def public_past(office: Reading, start: date) -> Past:
    """Return what a period's rule may use: earlier periods whose risks are public."""
    before = min(start, office.calendar.current(office.now))
    query = office.select(periods.c["start", "risk", "told", "cases", "out_of"]).where(
        periods.c.start < before, periods.c.risk.is_not(None), has_ended(office)
    )
    enough = max(WINDOW, ATTENDANCE_SPAN // office.calendar.length)
    found = office.all(query.order_by(periods.c.start.desc()).limit(enough))
    present = present_between(office, before - ATTENDANCE_SPAN, before, ~attendance.c.ahead)
    return past_of(found, present).before(before)


def present_between(
    office: Reading, first: date, last: date, *conditions: sa.ColumnElement[bool]
) -> dict[date, int]:
    """Return how many were present on each of these days that has a count."""
    query = office.select(attendance.c["day", "present"])
    return dict(office.all(query.where(attendance.c.day.between(first, last), *conditions)))


def attended(office: Reading, before: date, count: int) -> set[date]:
    """Return at least the latest `count` periods before a day that have attendance."""
    query = office.select([attendance.c.day]).where(attendance.c.day < before)
    latest = query.order_by(attendance.c.day.desc()).limit(count * office.calendar.length.days)
    return {office.calendar.start(row.day) for row in office.all(latest)}


def past_of(found: Sequence[Any], present: Mapping[date, int]) -> Past:
    """Return the past that these periods' rows and this attendance make."""
    return Past(
        risks={row.start: row.risk for row in found},
        told={row.start: row.told for row in found if row.told is not None},
        attendance=present,
        counts={row.start: Count(row.cases, row.out_of) for row in found if row.out_of},
    )
