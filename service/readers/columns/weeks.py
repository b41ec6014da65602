"""Dates a series whose rows give a week's number, or a year, a month and a day."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date

from schemas.files import WeekNumbering
from schemas.problems import FieldFault
from service.readers.columns import choosing, spans
from service.readers.faults import bad_option, labelled
from service.readers.tables.source import Source
from service.readers.tables.table import Column, Table, first, heads, together
from service.readers.values import stamps, vocabulary
from service.readers.values.calendar import date_of_week
from service.readers.values.cells import Cell, fold, is_missing
from service.readers.values.numbers import whole_number

# Of several versions of a figure, these date the version.
VERSION = ("as_of", "issue", "issue_date")

_YEAR_AND_WEEK = re.compile(r"((?:19|20)\d\d)\W{0,2}(?:w|wk|kw|ew|s)? ?(\d\d?)", re.ASCII)
_WEEK_WORD = re.compile(rf"^({'|'.join(vocabulary.WEEK)}|w)\W*(?=\d)")
_WEEK_FIRST = re.compile(r"^(\d\d?)\W+(\d{4})$")
_NUMBERINGS: dict[WeekNumbering, tuple[str, ...]] = {
    "iso": ("iso", "kw", "kalender", "melde", "settimana"),
    "mmwr": ("mmwr", "epi", "cdc"),
}
_AROUND = (*_NUMBERINGS["iso"], *_NUMBERINGS["mmwr"], "number", "no", "calendar", "of", "report")
_BEGINS = ("start", "starting", "starts", "beginning", "begin", "commencing", "from", "ab")


def series_dates(source: Source) -> tuple[Column, list[Column]] | None:
    """Return a column of the dates of a series, and the columns that it was made from."""
    table, given = source.table, source.options.date_column
    dated = [each for each in spans.date_columns(table) if each not in table.named(VERSION)]
    column = spans.date_column(table, given)
    if not given and column not in dated:
        ends = [each for each in dated if each.mentions(vocabulary.END)]
        titled = [each for each in dated if each.mentions(("date",))]
        column = first(each[0] for each in (dated, ends, titled) if len(each) == 1)
    weeks = table.titled(vocabulary.WEEK, _AROUND + vocabulary.YEAR)
    week = column or (None if dated else first(weeks))
    if week and _holds_years_and_weeks(week) and (week in weeks or week.holds == "date"):
        return _weeks(source, [week]), [week]
    year = first(table.titled(vocabulary.YEAR, _AROUND))
    if year and week in weeks and week not in dated:
        return _weeks(source, [year, week]), [year, week]
    month, day = first(table.named(vocabulary.MONTH)), first(table.named(("day", "tag", "jour")))
    if column is None and year and month and day:
        return _derive([year, month, day], "-".join), [year, month, day]
    return (column, [column]) if column else None


def ask_for_dates(table: Table) -> FieldFault:
    """Return the question of which column dates a series."""
    return choosing.which(table, "date_column", "the date", spans.date_columns(table))


def begins_its_week(column: Column) -> bool:
    """Tell whether the title says that each date is the first of its week."""
    return column.mentions(_BEGINS) or column.name.removesuffix("date") in ("weekof", "wc", "wb")


def ends_its_week(column: Column) -> bool:
    """Tell whether the title says that each date is the last of its week."""
    return column.mentions(("end", "ending", "ended", "ende")) or column.name in ("we", "weekend")


def _holds_years_and_weeks(column: Column) -> bool:
    fitting = [cell for cell in column.top if _YEAR_AND_WEEK.fullmatch(_text(cell))]
    return 2 * len(fitting) > len(column.top)


def _text(cell: Cell) -> str:
    """`Week 5` as 5, and `KW 05/2026` as 2026-05."""
    text = _WEEK_WORD.sub("", fold(whole_number(cell) or cell))
    return _WEEK_FIRST.sub(r"\2-\1", text)


def _weeks(source: Source, columns: Sequence[Column]) -> Column:
    numbering = source.options.week_numbering or _numbering(columns)
    named = "ISO week is dated by its Monday"
    if numbering == "mmwr":
        named = "MMWR week is dated by the Saturday that ends it"
    source.findings.notes.append(f"Each {named}.")

    def day_of(texts: Sequence[str]) -> str | date:
        found = _YEAR_AND_WEEK.fullmatch("-".join(texts))
        day = found and date_of_week(int(found[1]), int(found[2]), numbering)
        return day or "week " + " ".join(texts)

    return _derive(columns, day_of)


def _numbering(columns: Sequence[Column]) -> WeekNumbering:
    for numbering, signs in _NUMBERINGS.items():
        if any(sign in fold(column.heading) for sign in signs for column in columns):
            return numbering
    if any(map(stamps.is_date, columns[-1].top)):  # 2026-W05 is ISO's own way to write one
        return "iso"
    raise bad_option(
        "week_numbering",
        "which_weeks",
        "The file numbers its weeks, which countries do differently.",
        "Add week_numbering=iso or week_numbering=mmwr.",
        labelled(iso="ISO weeks, from Monday", mmwr="MMWR weeks, from Sunday, as in the US"),
    )


def _derive(columns: Sequence[Column], make: Callable[[Sequence[str]], Cell]) -> Column:
    """One column from the texts of several."""
    codes = together(*(column.codes for column in columns))
    cells: list[Cell] = []
    for row in heads(codes):
        parts = [column.cell(row) for column in columns]
        cells.append("" if any(map(is_missing, parts)) else make(list(map(_text, parts))))
    return replace(columns[-1], cells=cells, codes=codes)
