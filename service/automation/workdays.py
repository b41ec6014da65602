"""Tells a source that has stopped from an office that is shut, so that nobody is nagged."""

from datetime import date, datetime, timedelta

from schemas.offices import OfficeRequest
from service.offices.clock import Calendar
from service.offices.tables import attendance
from service.offices.transactions import Reading

SATURDAY = 5
# A weekly export may lack this many working days.
MAX_MISSING_DAYS = 5
RECENT = timedelta(weeks=8)


def is_open(office: Reading, start: date) -> bool:
    """Whether people may come in on some day of a period.

    A Saturday or a Sunday is taken as shut if recent attendance has other days, and never that one.
    """
    days = _unclosed(office.settings, start, office.calendar.end(start))
    if all(day.weekday() >= SATURDAY for day in days):
        recent = office.select([attendance.c.day]).where(attendance.c.day > start - RECENT)
        attended = {row.day.weekday() for row in office.all(recent.where(attendance.c.present > 0))}
        return any(day.weekday() in attended or not attended for day in days)
    return True


def staleness(settings: OfficeRequest, latest: date, now: datetime) -> str | None:
    """Return what to say of a source of attendance whose latest day is too long ago, if it is."""
    yesterday = Calendar.of(settings).today(now) - timedelta(1)
    since = _unclosed(settings, max(latest, yesterday - RECENT) + timedelta(1), yesterday)
    if sum(day.weekday() < SATURDAY for day in since) <= MAX_MISSING_DAYS:
        return None
    return f"The source has no attendance after {latest}. Its export may have stopped."


def _unclosed(settings: OfficeRequest, first: date, last: date) -> list[date]:
    days = [first + timedelta(offset) for offset in range((last - first).days + 1)]
    closed = settings.closed.dates if settings.closed else ()
    return [day for day in days if day not in closed]
