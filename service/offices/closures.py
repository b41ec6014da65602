"""The days on which an office's settings say that it is shut."""

from collections.abc import Collection
from datetime import date
from functools import lru_cache

from schemas.offices import OfficeRequest


def closed_among(settings: OfficeRequest, days: Collection[date]) -> set[date]:
    """Return those of these days that are public holidays, or the office's own closed dates."""
    if not (closed := settings.closed):
        return set()
    found = set(closed.dates)
    if closed.country:
        for year in {day.year for day in days}:
            found |= _holidays(closed.country, closed.subdivision, year)
    return found.intersection(days)


@lru_cache(256)
def _holidays(country: str, subdivision: str | None, year: int) -> frozenset[date]:
    import holidays  # slow to load, and seldom needed

    return frozenset(holidays.country_holidays(country, subdivision, years=year))
