"""How an office's workers respond: as its settings say, or as its attendance shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from schemas.offices import OfficeRequest
from schemas.periods import Reason
from schemas.preferences import Preference
from schemas.series import AttendanceDay
from schemas.workforce import Workforce
from service.errors import InvalidRequestError
from service.offices.clock import Calendar
from service.offices.past import Past
from service.readers.days import without_closed_days
from service.solving import translate
from service.solving.calibration import MIN_DAYS, calibrate_days
from solvers import shifts

# The days of one week were told one figure, so a curve needs several periods too.
MIN_PERIODS = 6
# A new level may be a holiday. It is relied on once it has lasted this many weeks.
SETTLED_WEEKS = 4
# A fitted curve is relied on up to a little beyond the risk that was reached on this many days.
DAYS_AT_TOP, BEYOND_TOP = 15, 1.1


@dataclass(frozen=True)
class Response:
    preference: Preference
    workforce: Workforce | None = None
    departure: float = 0
    obstacle: tuple[Reason, str] | None = None
    """Why no rule should pool on the strength of this, if there is a reason."""
    known_up_to: float | None = None
    """Above this risk a fitted curve is a guess. Only announcing such risks would test it."""


@dataclass(frozen=True)
class Observed:
    """The open days on which workers had been told something."""

    days: list[date]
    present: list[int]
    told: list[float]
    periods: int


def working_days(settings: OfficeRequest, attendance: Mapping[date, int]) -> dict[date, int]:
    """In date order, without weekends and holidays. None has more than today's headcount."""
    if not (workers := settings.workers):
        return {}
    return without_closed_days({day: min(count, workers) for day, count in attendance.items()})


def observe(settings: OfficeRequest, past: Past) -> Observed:
    calendar, counts = Calendar.of(settings), working_days(settings, past.attendance)
    starts = {day: start for day in counts if (start := calendar.start(day)) in past.told}
    told = [past.told[start] for start in starts.values()]
    return Observed(list(starts), [counts[day] for day in starts], told, len(set(starts.values())))


def offsets_of(settings: OfficeRequest, seen: Observed) -> shifts.Offsets | None:
    """A week's number is the ordinal of its first day."""
    if not (seen.days and (workers := settings.workers)):
        return None
    weeks, told = Calendar("week", settings.week_starts), np.array(seen.told)
    week = np.array([weeks.start(day).toordinal() for day in seen.days])
    weekday = np.array([day.weekday() for day in seen.days])
    share = shifts.without_weekdays(week, weekday, np.array(seen.present) / workers)
    if not settings.workforce:
        return shifts.offsets_around_curve(week, share, told, workers)
    usual, wish = 1 - translate.to_response(settings.workforce).remote(told), settings.preference
    factors = translate.day_factors(wish) if wish.kind == "capacity" else (1.0,)
    expected = np.minimum(np.multiply.outer(factors, usual), 1).mean(axis=0)
    return shifts.offsets_around(week, share, expected, workers)


def response_of(settings: OfficeRequest, past: Past) -> Response:
    seen = observe(settings, past)
    offsets = offsets_of(settings, seen)
    if not settings.workforce:
        return _fitted(settings, seen, offsets)
    if not (offsets and offsets.departure):
        return Response(settings.preference, settings.workforce)
    words = describe_departure(offsets.departure)
    return Response(
        settings.preference, settings.workforce, offsets.departure, ("attendance_shifted", words)
    )


def describe_departure(departure: float) -> str:
    return (
        f"Attendance has lately run {abs(departure) * 100:.0f} points "
        f"{'above' if departure > 0 else 'below'} what the office's settings expect. Correct its "
        "workforce, or remove that so that it is fitted to attendance."
    )


def describe_shift(week: int, change: float) -> str:
    return (
        f"Attendance {'rose' if change > 0 else 'fell'} by {abs(change) * 100:.0f} points around "
        f"{date.fromordinal(week)}, which the risk does not explain."
    )


def _fitted(settings: OfficeRequest, seen: Observed, offsets: shifts.Offsets | None) -> Response:
    wish, workers = settings.preference, settings.workers
    if not (offsets and workers) or len(seen.days) < MIN_DAYS or seen.periods < MIN_PERIODS:
        spread = f" over {MIN_PERIODS} weeks" if settings.period == "week" else ""
        words = (
            f"Seeing how workers respond takes the attendance of {MIN_DAYS} working days{spread}, "
            f"each with a known risk, and there are {len(seen.days)}. "
            + ("Enter attendance." if workers else "Set the headcount, and enter attendance.")
        )
        return Response(wish, obstacle=("too_little_attendance", words))

    # Days before a shift count as they would have gone after it.
    week = offsets.week.searchsorted([day.toordinal() for day in seen.days], "right") - 1
    counts = np.array(seen.present) + workers * (offsets.offset[-1] - offsets.offset[week])
    attendance = [
        AttendanceDay(date=day, present=count)
        for day, count in zip(seen.days, counts.clip(0, workers).round().tolist(), strict=True)
    ]
    try:
        fit = calibrate_days(attendance, dict(zip(seen.days, seen.told, strict=True)), workers)
    except InvalidRequestError:
        words = "The risk has not varied yet, so nothing shows how workers respond to it."
        return Response(wish, obstacle=("too_little_attendance", words))

    if wish.kind == "capacity":
        found = {"correlation": fit.correlation, "days": fit.days}
        wish = wish.model_copy(update={k: v for k, v in found.items() if getattr(wish, k) is None})
    obstacle: tuple[Reason, str] | None = None
    if not fit.fit.responds:
        words = "Attendance shows no sign of falling as the risk rises, so notices cannot steer it."
        obstacle = "no_response", words
    elif offsets.shifts and offsets.weeks_like_now < SETTLED_WEEKS:
        wait = f"The new level is relied on once it has lasted {SETTLED_WEEKS} weeks."
        obstacle = "attendance_shifted", f"{describe_shift(*offsets.shifts[-1])} {wait}"
    top = BEYOND_TOP * sorted(seen.told)[-DAYS_AT_TOP]
    return Response(wish, fit.workforce, obstacle=obstacle, known_up_to=top)
