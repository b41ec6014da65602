"""Reads a table whose rows count people: those of a day, or of one floor or team on a day."""

from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from statistics import median

from schemas.base import MAX_HEADCOUNT, MAX_POINTS
from schemas.calibrations import MAX_GROUP_LENGTH, AttendanceQuery
from schemas.series import AttendanceSeriesQuery, PresentUnit
from service.errors import InvalidRequestError
from service.readers import columns, marks, stamps, vocabulary
from service.readers.cells import is_missing, keyword, plain, tidy, words
from service.readers.dates import DateReader
from service.readers.days import WORKING_SHARE, Day
from service.readers.faults import bad_file, bad_option
from service.readers.filters import RowFilter
from service.readers.parts import sum_parts
from service.readers.roles import Roles
from service.readers.table import Row, Table
from service.readers.units import find_unit, says_share

NEEDS_HEADCOUNT = "Give the number of workers: add headcount=N, or a headcount column."
# More rows than this without a date are no slips: a pivot table names each date only once.
MAX_UNDATED_SHARE = 0.2
# Fewer may be other words: `Mar`, `Do` and `Sam` are all weekdays somewhere.
MIN_WEEKDAYS = 4

Query = AttendanceQuery | AttendanceSeriesQuery


def read_totals(table: Table, roles: Roles, query: Query) -> list[Day]:
    assert roles.present is not None
    rows, incomplete = _rows(table, roles, query)
    days = describe_rows(table, rows, roles, query)
    (figures,) = read_figures(table, rows, roles, query, [roles.present])
    unit = query.present_unit or find_unit(table, rows, roles.present, figures, days[-1].workers)
    is_closed, weekday_of = _closure_reader(table, roles), _weekday_reader(table)
    quiet = WORKING_SHARE * median(figures)
    for day, figure, (_, cells) in zip(days, figures, rows, strict=True):
        day.present = _people(day, figure, unit)
        day.closed, day.named_weekday = is_closed(cells, figure < quiet), weekday_of(cells)
    if unit != "people":
        title = table.title(roles.present)
        table.record.notes.append(f"{title} was read as a {unit} of the headcount.")

    dates = _dates(table, rows + incomplete, days, roles, query)
    if dates is None:
        return days
    for day in days:
        if (found := dates.get(day.line)) is None:
            table.record.leave_out("the date is missing", day.line)
        day.date = found
    dated = [(day, cells) for day, (_, cells) in zip(days, rows, strict=True) if day.date]
    gaps = [(dates[line], cells) for line, cells in incomplete if line in dates]
    return sum_parts(table, roles, query, dated, gaps, are_shares=unit != "people")


def describe_rows(table: Table, rows: Sequence[Row], roles: Roles, query: Query) -> list[Day]:
    """Each row's risk, headcount and group, with nobody present yet."""
    for _, cells in rows if roles.headcount is not None and query.headcount else ():
        assert roles.headcount is not None
        if is_missing(cells[roles.headcount]):
            cells[roles.headcount] = str(query.headcount)
    risks, staff = read_figures(table, rows, roles, query, [roles.risk, roles.headcount])
    days = []
    for (line, cells), risk, workers in zip(rows, risks, staff, strict=True):
        if risk < 0:
            raise bad_file(f"Line {line}: the risk is {risk:g}. Give 0 or more.")
        if roles.headcount is None:
            workers = query.headcount or 0
        elif not (workers.is_integer() and 1 <= workers <= MAX_HEADCOUNT):
            cure = f"Give a whole number from 1 to {MAX_HEADCOUNT:,}."
            raise bad_file(f"Line {line}: the headcount is {workers:g}. {cure}")
        group = "" if roles.group is None else cells[roles.group]
        if len(group) > MAX_GROUP_LENGTH:
            cure = f"shorten the group's name to {MAX_GROUP_LENGTH} characters."
            raise bad_file(f"Line {line}: {cure}")
        name = table.legible(tidy(group)) if group else ""
        days.append(Day(None, 0, risk, int(workers), name or None, line))
    if roles.risk is not None and columns.in_percent(table, rows, roles.risk):
        table.record.notes.append(columns.PERCENT_KEPT)
    return days


def read_figures(
    table: Table, rows: Sequence[Row], roles: Roles, query: Query, wanted: Sequence[int | None]
) -> list[list[float]]:
    """Zeros for a column that is absent. Every column of figures helps to tell the decimal mark."""
    counts = None if roles.person else roles.present
    used = [column for column in (roles.risk, counts, roles.headcount) if column is not None]
    is_share = (
        counts is None or query.present_unit not in (None, "people") or says_share(table, counts)
    )
    figures = columns.read_columns(table, rows, used, query.decimal, None if is_share else counts)
    read = dict(zip(used, figures, strict=True))
    return [[0.0] * len(rows) if column is None else read[column] for column in wanted]


def _rows(table: Table, roles: Roles, query: Query) -> tuple[list[Row], list[Row]]:
    """Those that have their figures, and those that lack one."""
    needed = [column for column in (roles.risk, roles.present) if column is not None]
    what = "the count" if roles.risk is None else "the risk or the count"
    wanted, whole, incomplete = RowFilter(table, query.where), [], []
    for count, (line, cells) in enumerate(table.rows()):
        if count == MAX_POINTS:
            raise bad_file(f"The file has over {MAX_POINTS:,} rows. Give one row for each day.")
        if not wanted.passes(cells):
            continue
        if table.is_total(cells):
            table.record.leave_out("they are totals", line)
        elif any(is_missing(cells[c]) or plain(cells[c]) in vocabulary.CLOSED for c in needed):
            if not table.is_decoration(cells):
                table.record.leave_out(f"{what} is missing", line)
                incomplete.append((line, cells))
        elif not table.is_decoration(cells):
            whole.append((line, cells))
    wanted.check()
    if not whole:
        figures = "a number present" if roles.risk is None else "both a risk and a number present"
        raise bad_file(f"No row under the header has {figures}. Add the days.")
    return whole, incomplete


def _closure_reader(table: Table, roles: Roles) -> Callable[[list[str], bool], bool]:
    """Whether a row says that the office was closed: in a remark, or under `Holiday` or `Open`.

    `Canteen closed` is no closure, so a longer remark counts only on a quiet day.
    """
    flags = table.titled(vocabulary.CLOSED, ("is", "name", "public"))
    flags = [column for column in flags if marks.holds_marks(table, column)]
    opens = table.titled(vocabulary.OPEN, ("is",))
    remarks = [c for c in table.holding("text") + table.holding("nothing") if c != roles.group]

    @cache
    def says(column: int, cell: str, is_quiet: bool) -> bool:
        if column in flags:
            return marks.read_mark(cell) is not False
        if column in opens and not is_missing(cell) and marks.read_mark(cell) is False:
            return True
        return not {plain(cell), *(words(cell) if is_quiet else ())}.isdisjoint(vocabulary.CLOSED)

    telling = [*flags, *opens, *remarks]
    return lambda cells, is_quiet: any(says(c, cells[c], is_quiet) for c in telling)


def _weekday_reader(table: Table) -> Callable[[list[str]], int | None]:
    """From a column of their names, which matters only where rows have no dates."""
    weekday_of = cache(stamps.weekday_of)
    for column in table.holding("text"):
        if sum(weekday_of(cell) is not None for cell in table.values(column)) >= MIN_WEEKDAYS:
            return lambda cells: weekday_of(cells[column])
    return lambda cells: None


def _people(day: Day, figure: float, unit: PresentUnit) -> int:
    if unit == "people":
        if not (figure.is_integer() and 0 <= figure <= MAX_HEADCOUNT):
            cure = "Give a whole number of people, or set present_unit."
            raise bad_file(f"Line {day.line}: {figure:g} were present. {cure}")
        return int(figure)
    if not day.workers:
        raise bad_option("headcount", f"The file gives each day as a {unit}. {NEEDS_HEADCOUNT}")
    whole = 100 if unit == "percent" else 1
    if not 0 <= figure <= whole:
        cure = f"Give 0 to {whole}, or set present_unit."
        raise bad_file(f"Line {day.line}: the {unit} present is {figure:g}. {cure}")
    return round(figure / whole * day.workers)


def _dates(
    table: Table, rows: Sequence[Row], days: Sequence[Day], roles: Roles, query: Query
) -> dict[int, date] | None:
    """The date of each line that has one. None if each row is a day, and can do without."""
    parts = [c for c in table.named(vocabulary.PART) if c != roles.group]
    parts = [column for column in parts if len(table.values(column)) > 1]
    if roles.date is None:
        if parts:
            fault = columns.which(table, "date_column", "the date", [])
            cause = f"Rows for each {table.title(parts[0])} must be summed by date."
            raise InvalidRequestError(f"{cause} {fault.detail}", [fault])
        return None
    try:
        return _read_dates(table, rows, roles.date, query)
    except InvalidRequestError as error:
        if not isinstance(query, AttendanceQuery) or parts or _needs_dates(query, roles, days):
            raise
        cells = [cells[roles.date] for _, cells in rows]
        if error.errors[0].pointer and len(set(cells)) < len(cells):  # real dates, repeated
            raise
        table.record.doubts.append(
            f"The dates were not used, so each row was taken as a day. {error.errors[0].detail}"
        )
        roles.date = None
        return None


def _needs_dates(query: AttendanceQuery, roles: Roles, days: Sequence[Day]) -> bool:
    """Whether the caller relies on them, or some days are so empty that they may be weekends."""
    by_weekday = keyword(query.group_by or "") == "weekday" and roles.group is None
    counts = [day.present for day in days]
    has_empty_days = min(counts) < WORKING_SHARE * median(counts) and roles.group is None
    is_asked = query.date_column or query.date_order or query.keep == "monday_to_friday"
    return bool(by_weekday or is_asked or (has_empty_days and query.keep != "all_days"))


def _read_dates(table: Table, rows: Sequence[Row], column: int, query: Query) -> dict[int, date]:
    reader, found = DateReader(table, [column], query), {}
    for line, cells in rows:
        if stamp := reader.read(line, cells[column]):
            found[line] = stamp
        elif not is_missing(cells[column]):
            raise reader.unreadable(line, cells[column], column)
    if len(rows) - len(found) > max(1, MAX_UNDATED_SHARE * len(rows)):
        line = next(line for line, _ in rows if line not in found)
        raise bad_file(f"Line {line} has no date, and nor have many others. Give each row its own.")
    reader.settle()
    return {line: reader.local(line, stamp).date() for line, stamp in found.items()}
