"""Joins an office that counts to `solvers.counts`. Risks here are in cases per `per`.

Counts go by the start of the period whose notice takes them, which is `lag` after their own.
"""

from bisect import bisect_left
from collections.abc import Collection, Mapping
from datetime import date

import numpy as np

from schemas.offices import OfficeRequest
from service.offices.clock import Calendar
from solvers.counts.foresight import past_estimates
from solvers.counts.motion import DAILY, WEEKLY, Pace
from solvers.counts.tracking import AVERAGED, Counts

Count = tuple[int, int]


def pace_of(calendar: Calendar) -> Pace:
    """Return the constants for periods of this length."""
    return WEEKLY if calendar.period == "week" else DAILY


def series_of(calendar: Calendar, counts: Mapping[date, Count]) -> Counts:
    """Return the counts as arrays, in date order."""
    starts = sorted(counts)
    cases, out_of = np.array([counts[start] for start in starts], float).reshape(-1, 2).T
    return Counts(np.array([calendar.number(start) for start in starts], np.intp), cases, out_of)


def from_history(
    settings: OfficeRequest, counts: Mapping[date, Count], wanted: Collection[date]
) -> dict[date, float]:
    """Return the estimate that each wanted period's count gave, with the counts before it."""
    if not wanted:
        return {}
    assert settings.measure
    calendar, starts = Calendar.of(settings), sorted(counts)
    first, last = bisect_left(starts, min(wanted)), bisect_left(starts, max(wanted))
    earlier = min(first, AVERAGED)
    series = series_of(
        calendar, {each: counts[each] for each in starts[first - earlier : last + 1]}
    )
    found = past_estimates(series, pace_of(calendar), settings.measure.lag, earlier)
    risks = dict(zip(starts[first:], (settings.measure.per * found).tolist(), strict=False))
    return {start: risks[start] for start in wanted}
