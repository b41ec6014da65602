"""Reads one date or time as people write it, in every way that it could be meant."""

import re
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from service.readers import vocabulary
from service.readers.cells import fold, words

MAX_LENGTH = 80
YEARS = range(1900, 2200)
# Two digits from here on are a year of the last century.
PIVOT_YEAR = 70
# Spreadsheets count days from here. Only 1982 to 2091 are taken for dates.
SERIAL_EPOCH, SERIALS = datetime(1899, 12, 30), (30_000, 70_000)
# Unix seconds from 2001 to 2096.
UNIX_SECONDS = (1e9, 4e9)
# Every zone's offset is a multiple of this many minutes.
QUARTER = 15

_MONTH = {name: number for number, names in enumerate(vocabulary.MONTHS, 1) for name in names}
_WEEKDAY = {name: number for number, names in enumerate(vocabulary.WEEKDAYS) for name in names}
_ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d?)", re.ASCII)
_NUMBER = re.compile(r"\d+([.,]\d+)?", re.ASCII)
_TIME = re.compile(
    r"\D?(?P<hour>[01]?\d|2[0-4]):(?P<minute>[0-5]\d)(:(?P<second>[0-6]\d)([.,]\d+)?)?"
    r" ?((?P<half>[ap])\.? ?m\.?)? ?(?P<utc>z|utc|gmt)?"
    r" ?((?P<sign>[+-])(?P<hours>0?\d|1[0-4]):?(?P<minutes>[0-5]\d)?)?"
    r" ?([a-z]{1,5}|[\[(].*[\])])?",
    re.ASCII,
)


class Readings(NamedTuple):
    """The day under each order of its numbers, or None where that order gives no day."""

    day_first: date | None
    month_first: date | None
    year_first: date | None


class Time(NamedTuple):
    """No more of a time than can bear on its date, so that most times of a day are equal."""

    minute: int | None = None
    """Of the day. Without an offset, 0 for midnight and 1 for any other. With one, the last quarter
    of an hour, plus 1 if the time is past it."""
    offset: int | None = None
    """Minutes ahead of UTC."""


Stamp = tuple[Readings, Time]


def split(cell: str) -> tuple[str, str]:
    """The text of the day, and that of the time."""
    hour = cell.find(":") - 2
    return (cell[:hour], cell[hour:]) if hour > 0 else (cell, "")


def read_time(text: str, *, utc: bool = False) -> Time | None:
    """With `utc`, a time without an offset is in UTC."""
    if not text:
        return Time()
    if not (found := _TIME.fullmatch(fold(text))):
        return None
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "p")
    offset = 0 if utc or found["utc"] else None
    if found["sign"]:
        offset = int(found["sign"] + "1") * (60 * int(found["hours"]) + int(found["minutes"] or 0))
    return _time(3600 * hour + 60 * int(found["minute"]) + int(found["second"] or 0), offset)


def read_day(text: str, near_year: int | None = None) -> Readings | None:
    """A date without a year, as LibreBooking writes it, gets the near one that fits its weekday."""
    if week := _ISO_WEEK.fullmatch(fold(text)):
        return _iso_week(int(week[1]), int(week[2]))
    if (parts := _parts(text)) is None:
        return None
    numbers, month, weekday = parts
    if month is None and len(numbers) == 3:
        first, second, third = numbers
        if len(first) == 4:
            return _always(_day(first, second, third))
        year_first = _day(first, second, third) if len(third) == 2 else None
        found = Readings(_day(third, second, first), _day(third, first, second), year_first)
    elif month is not None and len(numbers) == 2:
        day, year = numbers if len(numbers[0]) != 4 else numbers[::-1]
        return _always(_day(year, month, day))
    elif near_year and weekday is not None and len(numbers) + (month is not None) == 2:
        first, second = numbers[0], month or numbers[1]
        day_first = _near(near_year, second, first, weekday)
        month_first = day_first if month else _near(near_year, first, second, weekday)
        found = Readings(day_first, month_first, None)
    else:
        return None
    if weekday is not None:
        found = Readings(*(day if day and day.weekday() == weekday else None for day in found))
    return found if any(found) else None


def read_number(cell: str) -> Stamp | None:
    """20260202, a spreadsheet's serial number, or Unix time in seconds or milliseconds."""
    if len(cell) > MAX_LENGTH or not _NUMBER.fullmatch(text := fold(cell)):
        return None
    if len(text) == 8 and text.isdigit():
        readings = _always(_day(text[:4], text[4:6], text[6:]))
        return readings and (readings, Time())
    number = float(text.replace(",", "."))
    seconds = number / 1000 if number > UNIX_SECONDS[1] else number
    if SERIALS[0] <= number <= SERIALS[1]:
        moment, offset = SERIAL_EPOCH + timedelta(seconds=round(number * 86_400)), None
    elif UNIX_SECONDS[0] <= seconds <= UNIX_SECONDS[1]:
        moment, offset = datetime.fromtimestamp(seconds, UTC), 0
    else:
        return None
    day, clock = moment.date(), 3600 * moment.hour + 60 * moment.minute + moment.second
    is_date = offset is None and text.isdigit()
    return Readings(day, day, day), Time() if is_date else _time(clock, offset)


def is_date(cell: str) -> bool:
    day, time = split(cell)
    return (read_day(day) is not None or lacks_year(day)) and read_time(time) is not None


def lacks_year(text: str) -> bool:
    """Whether this is a weekday, a day and a month."""
    numbers, month, weekday = _parts(text) or ([], None, None)
    return weekday is not None and len(numbers) + (month is not None) == 2


def weekday_of(name: str) -> int | None:
    """Monday is 0."""
    return _WEEKDAY.get("".join(words(name)).removesuffix("feira"))


def _parts(text: str) -> tuple[list[str], str | None, int | None] | None:
    """The numbers, the month if it is named, and the weekday. None if it has other words."""
    if len(text) > MAX_LENGTH:
        return None
    tokens = re.findall(r"[0-9]+|[^ 0-9]+", " ".join(words(text)))
    numbers = [token for token in tokens if token.isascii() and token.isdigit()]
    names = [each for each in tokens if each not in numbers and each not in vocabulary.DATE_FILLERS]
    month = weekday = None
    # From the right, as `mar` is a Tuesday in French only before a month or three numbers.
    for name in reversed(names):
        if name in _MONTH and month is None and len(numbers) < 3:
            month = str(_MONTH[name])
        elif name in _WEEKDAY and weekday is None:
            weekday = _WEEKDAY[name]
        else:
            return None
    return numbers, month, weekday


def _time(seconds: int, offset: int | None) -> Time:
    if offset is None:
        return Time(min(seconds, 1))
    quarters, past = divmod(seconds, 60 * QUARTER)
    return Time(QUARTER * quarters + bool(past), offset)


def _day(year: str, month: str, day: str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number >= PIVOT_YEAR else 2000
    if number not in YEARS or max(len(month), len(day)) > 2:
        return None
    try:
        return date(number, int(month), int(day))
    except ValueError:
        return None


def _near(year: int, month: str, day: str, weekday: int) -> date | None:
    """A date falls on another weekday in each of five years running."""
    days = (_day(str(each), month, day) for each in range(year - 2, year + 3))
    return next((each for each in days if each and each.weekday() == weekday), None)


def _iso_week(year: int, week: int) -> Readings | None:
    """Its Monday."""
    try:
        return _always(date.fromisocalendar(year, week, 1) if year in YEARS else None)
    except ValueError:
        return None


def _always(day: date | None) -> Readings | None:
    return Readings(day, day, day) if day else None
