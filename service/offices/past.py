"""What a period's rule may draw on: periods that came before it, and that have ended."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import mean
from typing import Self

from schemas.offices import OfficeRequest
from schemas.series import AttendanceDay, RiskPoint
from service.errors import InvalidRequestError
from service.offices.clock import Calendar
from solvers.history import WINDOW

# Two winters, so that a fit has seen high risks.
ATTENDANCE_SPAN = timedelta(days=730)


@dataclass(frozen=True)
class Past:
    risks: Mapping[date, float]
    """The true risk of each period, by its start."""
    told: Mapping[date, float]
    """What workers believed in it. A corrected period has no one figure, and is not here."""
    attendance: Mapping[date, int]
    """By day."""

    def before(self, start: date) -> Self:
        """Only as far back as a rule looks, so that a backtest and an office see the same."""
        recent = sorted(each for each in self.risks if each < start)[-WINDOW:]
        since = start - ATTENDANCE_SPAN
        return type(self)(
            {each: self.risks[each] for each in recent},
            {each: risk for each, risk in self.told.items() if since <= each < start},
            {day: count for day, count in self.attendance.items() if since <= day < start},
        )


def by_period(
    calendar: Calendar, points: Sequence[RiskPoint]
) -> tuple[dict[date, float], list[str]]:
    """The risk of each period in date order, and a warning if any is an average."""
    grouped = defaultdict(list)
    for day, risk in sorted({point.date: point.risk for point in points}.items()):
        grouped[calendar.start(day)].append(risk)
    warnings = []
    if several := [start for start, risks in grouped.items() if len(set(risks)) > 1]:
        warnings.append(
            f"Weeks with several risks took their average: {len(several):,} of them, the first "
            f"from {several[0]}. If a week's figure should be a sum, give one risk for each week."
        )
    return {start: mean(risks) for start, risks in grouped.items()}, warnings


def by_day(settings: OfficeRequest, days: Sequence[AttendanceDay]) -> dict[date, int]:
    for index, day in enumerate(days):
        require_possible(settings, day, f"/attendance/{index}/present")
    return {day.date: day.present for day in days}


def require_possible(settings: OfficeRequest, day: AttendanceDay, pointer: str) -> None:
    if not (workers := settings.workers):
        raise InvalidRequestError.at(
            pointer, "A count means nothing without the number of workers. Set the headcount."
        )
    if day.present > workers:
        raise InvalidRequestError.at(
            pointer,
            f"{day.present:,} were present on {day.date}, but the headcount is {workers:,}. "
            "Correct either.",
        )
