"""How to read a file that does not say so itself, and what was read."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Reply, Request
from schemas.problems import FieldFault

MAX_QUERY_LENGTH = 200

CodePage = Literal[
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp1258",
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
    "macroman",
]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day_first", "month_first"]
WeekNumbering = Literal["iso", "mmwr"]
QueryText = Annotated[str, Field(min_length=1, max_length=MAX_QUERY_LENGTH)]


class FileOptions(Request):
    """Needed only when an error asks for them."""

    encoding: CodePage | None = None
    """The code page of a file that is neither UTF-8 nor UTF-16. Excel in Western Europe and the
    Americas writes `cp1252`."""
    decimal: DecimalMark | None = None
    """The decimal mark, for a file whose numbers leave it open, such as `1.250`."""


class DatedFileOptions(FileOptions):
    """For a file of figures by date."""

    sheet: QueryText | None = None
    """The name of the sheet, for a workbook in which several hold such a table."""
    date_column: QueryText | None = None
    """The column of dates, or of the starts of bookings, if its name is not recognised."""
    date_order: DateOrder | None = None
    """How to read `03/02/2026`, if no date in the file shows it."""
    timezone: QueryText | None = None
    """The office's time zone, such as `Europe/Berlin`. Times with an offset or in UTC are moved to
    it. Times without one are taken as local already."""
    where: list[QueryText] = Field(default_factory=list, max_length=20)
    """Keeps only some rows. Each condition is `column:value`, such as `building:North`, and several
    for one column keep each of their values. `column:*` keeps every row, and settles the question
    about that column."""


class FileAnswers(FileOptions):
    """A base of its own keeps these last: generated clients pass parameters by position."""

    hidden_rows: Literal["count", "skip"] | None = None
    """Whether rows that a workbook hides or filters out count. Meanwhile they do."""
    unreadable: Literal["skip"] | None = None
    """Leaves out and names the rows whose date or figure cannot be read, instead of refusing."""


class DatedFileAnswers(FileAnswers, DatedFileOptions):
    """The same, for a file of figures by date."""

    week_numbering: WeekNumbering | None = None
    """How weeks are numbered: `iso` from Monday, or `mmwr` from Sunday as the CDC does."""
    dates_from: datetime.date | None = None
    """For dates or weeks without a year: they lie in the twelve months from this day. Weeks beside
    a season, such as 2025-26, lie in the twelve months from this day of its first year. A rota
    whose titles are only the numbers of days is for the month of this day."""
    fill_down: list[QueryText] = Field(default_factory=list, max_length=20)
    """Columns in which an empty cell stands for the one above it, as in a printed report."""


class LeftOut(Reply):
    """Rows or days that were left out for one reason."""

    reason: str
    """Why, in words that follow "because"."""
    count: int
    """How many rows or days."""
    lines: list[int]
    """The first 100 of their line numbers, for rows."""
    dates: list[datetime.date]
    """The first 100 of their dates, for days."""


class Question(FieldFault):
    """Something that a file leaves open, although it could be read.

    Send the file again with one of `choices` as the option that `pointer` names.
    """


class Reading(Reply):
    """What was read, and how. It never holds the name of a person."""

    format: str
    """`csv`, `workbook`, `parquet` or `json`."""
    layout: str
    """The shape of the table, such as `daily totals`, `log`, `matrix` or `hubverse`."""
    sheet: str | None = None
    """The sheet that was read, in a workbook."""
    sheets: list[str]
    """Every sheet of a workbook."""
    columns: dict[str, str]
    """The column that was read for each role, such as `date`, `present` or `risk`."""
    other_columns: list[str]
    """The columns that were not read."""
    first_date: datetime.date | None = None
    """The earliest date that was used."""
    last_date: datetime.date | None = None
    """The latest date that was used."""
    notes: list[str]
    """What was summed, counted once or converted, in plain words."""
    left_out: list[LeftOut]
    """What was left out."""
