"""Past days at an office, and which of them it was open on."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median

from schemas.series import Keep
from service.readers.record import Record
from service.readers.stamps import weekday_of

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEKEND = (5, 6)
# An office works on Saturdays if they draw at least this share of what its weekdays do.
WORKING_SHARE = 0.5
# Cleaners and guards come in on a holiday: up to this share of the days around it.
CLOSED_SHARE = 0.1
NEARBY_DAYS = 21
# Where fewer than this come in on a busy day, an empty day may well be chance.
MIN_USUAL = 10
KEEP_ALL = "keep=all_days keeps them"


@dataclass
class Day:
    date: date | None
    present: int
    risk: float = 0
    workers: int = 0
    group: str | None = None
    line: int = 0
    """Its first line, in a file."""

    @property
    def weekday(self) -> int | None:
        """From the date, or else from a group that is named after one. Monday is 0."""
        if self.date is not None:
            return self.date.weekday()
        return weekday_of(self.group) if self.group else None


def open_days(days: Sequence[Day], keep: Keep | None, record: Record) -> list[Day]:
    """The days that say something about risk. The others go into the record."""
    if keep == "all_days":
        return list(days)
    idle = set(WEEKEND) if keep == "monday_to_friday" else _idle_weekends(days)
    closed = _closed_dates([day for day in days if day.weekday not in idle])
    kept = []
    for day in days:
        if day.weekday in idle:
            record.leave_out(f"they fall on a weekend ({KEEP_ALL})", day.date or day.line)
        elif day.date is not None and day.date in closed:
            record.leave_out(f"the office was all but empty, so closed ({KEEP_ALL})", day.date)
        else:
            kept.append(day)
    for weekday in WEEKEND:
        if any(day.weekday == weekday for day in kept):
            record.notes.append(f"The office plainly works on {WEEKDAYS[weekday]}s, so they count.")
    return kept


def _idle_weekends(days: Sequence[Day]) -> set[int]:
    counts = defaultdict(list)
    for day in days:
        counts[day.weekday].append(day.present)
    working = [count for weekday in range(5) for count in counts[weekday]]
    enough = WORKING_SHARE * median(working or [0])
    return {each for each in WEEKEND if counts[each] and median(counts[each]) < enough}


def _closed_dates(days: Sequence[Day]) -> set[date]:
    """Each date is set against a busy day near it, so a slow fall with risk is not a closure."""
    totals: dict[date, int] = defaultdict(int)
    for day in days:
        if day.date is not None:
            totals[day.date] += day.present
    dates = sorted(totals)
    numbers, counts = [each.toordinal() for each in dates], [totals[each] for each in dates]
    low = CLOSED_SHARE * max(counts, default=0)
    closed = set()
    for each, number, count in zip(dates, numbers, counts, strict=True):
        if count <= low:
            start = bisect_left(numbers, number - NEARBY_DAYS)
            nearby = sorted(counts[start : bisect_right(numbers, number + NEARBY_DAYS)])
            usual = nearby[len(nearby) * 3 // 4]
            if usual >= MIN_USUAL and count <= CLOSED_SHARE * usual:
                closed.add(each)
    return closed
