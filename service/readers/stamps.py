"""Reads one date or time as people write it, in every way that it could be meant."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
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
# The longest holiday between two columns of days.
MAX_STEP = 21

_MONTH = {name: number for number, names in enumerate(vocabulary.MONTHS, 1) for name in names}
_WEEKDAY = {name: number for number, names in enumerate(vocabulary.WEEKDAYS) for name in names}
_ISO_WEEK = re.compile(r"(\d{4})-?w(\d\d?)", re.ASCII)
_NUMBER = re.compile(r"\d+([.,]\d+)?", re.ASCII)
_TIME = re.compile(
    r"\D?(?P<hour>[01]?\d|2[0-4]):(?P<minute>[0-5]\d)(:(?P<second>[0-6]\d)([.,]\d+)?)?"
    r" ?((?P<half>[ap])\.? ?m\.?)? ?(?P<utc>z|utc|gmt)?"
    r" ?((?P<sign>[+-])(?P<hours>0?\d|1[0-4]):?(?P<minutes>[0-5]\d)?)?"
    r" ?([a-z]{1,5}|[\[(].*[\])]|[a-z]+/[\w/]+)?( ?(-|–|to) \d\d?:\d\d ?([ap]m)?)?",
    re.ASCII,
)
_SERIAL = re.compile(r"[45]\d{4}", re.ASCII)
_DIGIT = re.compile(r"\d")
# 9h30 and 9.30 after a date, 9am, 20260202T0930, the time first, and the year last as Unix has it.
_OTHER_ORDERS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        r"(?P<day>.*\d.*\d{4}.*) (?P<hour>\d\d?)[h.](?P<minute>\d\d)(?:\.\d\d)?(?P<rest>)",
        r"(?P<day>.*\d.*) (?P<hour>\d\d?)(?P<minute>)(?P<rest> ?[ap]m)",
        r"(?P<day>\d{4}-?\d\d-?\d\d)T(?P<hour>\d\d)(?P<minute>\d\d)(?:\d\d)?(?P<rest>Z?)",
        r"(?P<hour>\d\d?):(?P<minute>\d\d)(?P<rest>(:\d\d)?( ?[ap]m)?),? (?P<day>[^:]*\d[^:]*)",
        r"(?P<day>.*) (?P<hour>\d\d):(?P<minute>\d\d)(?P<rest>:.*) (?P<year>\d{4})",
    )
]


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
    if hour > 0 and cell[-5:-2] != " 20":
        return cell[:hour], cell[hour:]
    if len(cell) <= MAX_LENGTH:
        for form in _OTHER_ORDERS:
            if found := form.fullmatch(cell.strip()):
                part = found.groupdict("")
                clock = f"{part['hour']:0>2}:{part['minute'] or '00'}{part['rest']}"
                return f"{part['day']} {part.get('year', '')}", clock
    return (cell[:hour], cell[hour:]) if hour > 0 else (cell, "")


def day_and_time(cell: str) -> tuple[object, object]:
    """To compare cells by, whether they are text or serial numbers. No time is false."""
    if stamp := read_number(cell):
        return stamp[0], stamp[1].minute and cell
    return split(cell)


def dates_among(cells: Sequence[str]) -> list[int]:
    """The positions of the dates in a header. Serial numbers count if they run like days."""
    serials = {n: int(cell) for n, cell in enumerate(cells) if _SERIAL.fullmatch(cell)}
    steps = [later - earlier for earlier, later in pairwise(serials.values())]
    if len(steps) > 2 and all(0 < step <= MAX_STEP for step in steps) and 1 in steps:
        return list(serials)
    return [position for position, cell in enumerate(cells) if is_date(cell)]


def has_digit(text: str) -> bool:
    return _DIGIT.search(text) is not None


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
    elif month is None and len(numbers) == 1 and len(digits := numbers[0]) == 8 and text[-1] == " ":
        return _always(_day(digits[:4], digits[4:6], digits[6:]))  # it stood before a time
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
    if not has_digit(cell):
        return False
    day, time = split(cell)
    return (read_day(day) is not None or lacks_year(day)) and read_time(time) is not None


def lacks_year(text: str) -> bool:
    """Whether this is plainly a day and a month: `Mon 2/2`, `2 Feb` or `2.02.`"""
    numbers, month, weekday = _parts(text) or ([], None, None)
    is_plain = weekday is not None or month is not None or text.count(".") == 2
    return is_plain and len(numbers) + (month is not None) == 2 and max(map(len, numbers)) <= 2


def read_day_between(text: str, first: date, last: date) -> Readings | None:
    """A date without a year or a weekday, if only one year puts it between these days."""
    years = range(first.year, last.year + 1)
    found = [each for year in years if (each := read_day(f"{text} {year}"))]
    days = [[d for each in found if (d := each[n]) and first <= d <= last] for n in range(2)]
    if max(map(len, days)) != 1:
        return None
    return Readings(next(iter(days[0]), None), next(iter(days[1]), None), None)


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


def epiweek_end(cell: str) -> date | None:
    """The Saturday that ends a week such as 202601, as the CDC numbers them."""
    if not (found := re.fullmatch(r"(20\d\d)\D{0,2}([0-4]\d|5[0-3])", fold(cell), re.ASCII)):
        return None
    fourth = date(int(found[1]), 1, 4)  # it is in the first week, which runs from a Sunday
    return fourth + timedelta(days=(5 - fourth.weekday()) % 7, weeks=int(found[2]) - 1)


def _iso_week(year: int, week: int) -> Readings | None:
    """Its Monday."""
    try:
        return _always(date.fromisocalendar(year, week, 1) if year in YEARS else None)
    except ValueError:
        return None


def _always(day: date | None) -> Readings | None:
    return Readings(day, day, day) if day else None
