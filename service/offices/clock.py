"""When an office's periods begin and end."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Self, get_args
from zoneinfo import ZoneInfo

from schemas.calibrations import Weekday
from schemas.offices import OfficeRequest, PeriodLength


def now() -> datetime:
    return datetime.now(UTC)


@dataclass(frozen=True)
class Calendar:
    """A period goes by its first day. Dates are local, so a day may last 23 or 25 hours."""

    period: PeriodLength
    week_starts: Weekday = "monday"
    timezone: str = "UTC"

    @classmethod
    def of(cls, settings: OfficeRequest) -> Self:
        return cls(settings.period, settings.week_starts, settings.timezone)

    @property
    def length(self) -> timedelta:
        return timedelta(7 if self.period == "week" else 1)

    def start(self, day: date) -> date:
        """Of the period that holds a day."""
        into_week = day.weekday() - get_args(Weekday).index(self.week_starts)
        return day - timedelta(into_week % self.length.days)

    def end(self, start: date) -> date:
        return start + self.length - timedelta(1)

    def number(self, start: date) -> int:
        """It rises by one from each period to the next."""
        return start.toordinal() // self.length.days

    def today(self, moment: datetime) -> date:
        return moment.astimezone(ZoneInfo(self.timezone)).date()

    def current(self, moment: datetime) -> date:
        """The start of the period that a moment is in."""
        return self.start(self.today(moment))

    def begins(self, start: date) -> datetime:
        """Where clocks jump over midnight, this is the moment of the jump."""
        return datetime.combine(start, time(), ZoneInfo(self.timezone)).astimezone(UTC)

    def ends(self, start: date) -> datetime:
        return self.begins(start + self.length)
