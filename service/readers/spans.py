"""Tells which columns say when: a date, or the start and the end of a booking."""

import re
from statistics import median

from schemas.series import AttendanceOptions
from service.errors import InvalidRequestError
from service.readers import columns, stamps, vocabulary
from service.readers.cells import fold, is_missing, words
from service.readers.faults import bad_file, bad_option
from service.readers.numbers import whole_number
from service.readers.table import Table

MAX_USUAL_DAYS = 31


def find_span(table: Table, query: AttendanceOptions) -> tuple[int | None, int | None]:
    """The column of dates or starts, and that of ends."""
    dated = columns.date_columns(table)
    starts = [c for c in _titled(table, vocabulary.START) if c in dated or _is_garbled(table, c)]
    ends = [c for c in _titled(table, vocabulary.END) if c in dated or _is_garbled(table, c)]
    if query.end_column:
        ends = [columns.chosen(table, "end_column", query.end_column)]
    start = columns.date_column(table, query.date_column)
    if starts and not query.date_column and (ends or start is None):
        start = starts[0]
    others = [c for c in dated if c not in ends and not is_bookkeeping(table, c)]
    if start is None and len(others) == 1:
        start = others[0]
    # In a language that we do not know, a start and an end stand side by side.
    for first in others if start is None else [start]:
        if not ends and first + 1 in others and _may_end(table, first, first + 1):
            days = _day_texts(table, first, first + 1)
            if 2 * sum(begins == over for begins, over in days) >= len(days):
                return first, first + 1
    return start, next((column for column in ends if column != start), None)


def check_span(table: Table, start: int, end: int | None, query: AttendanceOptions) -> None:
    """For a log. Ask if another column may be the one that says when people came."""
    if query.end_column:
        return
    if end is not None:
        if _is_far_off(table, start, end):
            _check_long_span(table, start, end)
        return
    for column in table.titled(vocabulary.DAYS + vocabulary.DURATION, vocabulary.AROUND_DURATION):
        if any(_days_long(table.header[column], cell) > 1 for cell in table.values(column)):
            title = table.title(column)
            raise bad_file(f"The column {title} gives bookings a length. Add their last dates.")
    for column in columns.date_columns(table):
        days = _day_texts(table, start, column)
        is_alike = all(stamps.read_day(one) == stamps.read_day(other) for one, other in days)
        if is_alike or is_bookkeeping(table, column):
            continue
        if table.plain_names[start] in vocabulary.STAMP and not query.date_column:
            fault = columns.which(table, "date_column", "the date", [column, start])
            raise InvalidRequestError.of([fault])
        if column > start and _may_end(table, start, column):
            raise _ask_end(table, start, column)


def _check_long_span(table: Table, start: int, end: int) -> None:
    """Months may be those of a contract or of a badge, beside the day on which someone came."""
    if start not in _titled(table, vocabulary.START):
        raise _ask_end(table, start, end)
    if days := [c for c in table.named(vocabulary.DATE[:1]) if table.holds(c) == "date"]:
        day, begins, ends = (table.title(column) for column in (days[0], start, end))
        raise bad_option(
            "date_column",
            f"From {begins} to {ends} is months. If {day} says when people came, add "
            f"date_column={day}. If those are bookings, add end_column={ends}.",
            [day],
        )


def _ask_end(table: Table, start: int, end: int) -> InvalidRequestError:
    titles = [table.title(end), table.title(start)]
    detail = "If {0} is when a booking ends, add end_column={0}. If not, end_column={1}."
    return bad_option("end_column", detail.format(*titles), titles)


def _days_long(title: str, cell: str) -> int:
    """3 for `3 days`, and for `3` under `Duration (days)`."""
    is_in_days = not set(re.findall(r"[^\W_]+", fold(f"{title} {cell}"))).isdisjoint(
        vocabulary.DAYS
    )
    length = whole_number(cell.strip().partition(" ")[0])
    return length if length and is_in_days else 0


def _is_far_off(table: Table, start: int, end: int) -> bool:
    """Whether most rows end over a month after they start, in any order of day and month."""
    pairs = [tuple(map(stamps.read_day, pair)) for pair in _day_texts(table, start, end)]
    lengths = [
        min((abs(b - a).days for a, b in zip(one, other, strict=True) if a and b), default=0)
        for one, other in pairs
        if one and other
    ]
    return bool(lengths) and median(lengths) > MAX_USUAL_DAYS


def clock_beside(table: Table, column: int) -> int | None:
    """The next column, if it has the times of day that this one lacks."""
    if column + 1 == len(table.header) or any(stamps.split(c)[1] for c in table.values(column)):
        return None
    title = "".join(words(table.header[column + 1]))
    is_named = column + 1 in _titled(table, vocabulary.START + vocabulary.END)
    cells = [cell for cell in table.values(column + 1) if not is_missing(cell)]
    is_clock = cells and all(map(stamps.read_time, cells))
    return column + 1 if is_clock and (is_named or title in vocabulary.STAMP) else None


def _titled(table: Table, names: tuple[str, ...]) -> list[int]:
    return table.titled(names, vocabulary.AROUND_DATES + vocabulary.LINKS)


def _is_garbled(table: Table, column: int) -> bool:
    """Whether it seems to hold dates in a form that we cannot read. No other may stand in."""
    cells = [cell for cell in table.values(column) if not is_missing(cell)]
    return table.holds(column) == "text" and all(
        stamps.split(cell)[1] and not stamps.read_time(cell) for cell in cells
    )


def is_bookkeeping(table: Table, column: int) -> bool:
    is_named = any(word.startswith(vocabulary.BOOKKEEPING) for word in words(table.header[column]))
    return is_named or table.plain_names[column] in vocabulary.BOOKED_ON


def _day_texts(table: Table, first: int, second: int) -> list[tuple[str, str]]:
    days = (
        [stamps.split(cells[c])[0].strip() for c in (first, second)] for _, cells in table.sample
    )
    return [
        (one, other) for one, other in days if stamps.has_digit(one) and stamps.has_digit(other)
    ]


def _may_end(table: Table, start: int, end: int) -> bool:
    """Whether, in some order of day and month, no row's end is before its start."""
    pairs = [tuple(map(stamps.read_day, pair)) for pair in set(_day_texts(table, start, end))]
    orders = zip(
        *(zip(one, other, strict=True) for one, other in pairs if one and other), strict=True
    )
    fits = [all(one and other and one <= other for one, other in order) for order in orders]
    return any(fits) or not fits
