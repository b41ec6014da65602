"""Reads past days from an attendance file."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from schemas.base import MAX_HEADCOUNT, MAX_POINTS
from schemas.calibrations import MAX_GROUP_LENGTH, AttendanceQuery
from service.readers.cells import fold, is_missing, keyword, tidy
from service.readers.faults import bad_file, bad_option, listed, quoted
from service.readers.numbers import read_columns
from service.readers.table import Row, Table, find_table

RISK = ("risk", "believed_risk", "belief", "posterior_mean")
PRESENT = ("present", "attendance", "attended", "people_present")
HEADCOUNT = ("headcount", "head_count")
GROUP = ("group", "weekday", "day_of_week")
DATE = ("date", "day", "occasion")
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
SUMMARY_WORDS = {"total", "totals", "grand total", "subtotal", "sum", "average", "mean"}
MAX_LINES_NAMED = 10


@dataclass(frozen=True)
class Days:
    """Each list has one entry for each day."""

    risk: list[float]
    present: list[int]
    workers: list[int]
    group: list[str | None]
    headcount: int
    """The number of workers today."""
    warnings: list[str]


def read_attendance(data: bytes, query: AttendanceQuery) -> Days:
    table = find_table(data, query.encoding, {"the risk": RISK, "the number present": PRESENT})
    columns = [c for c in map(table.column, (RISK, PRESENT, HEADCOUNT)) if c is not None]
    if len(columns) == 2 and query.headcount is None:
        raise bad_option(
            "headcount", "Give the number of workers: add headcount=N, or a headcount column."
        )
    rows, warnings = _days(table, columns[:2])
    if len(columns) == 3 and query.headcount is not None:
        for _, cells in rows:
            if is_missing(cells[columns[2]]):
                cells[columns[2]] = str(query.headcount)

    risks, counts, *column = read_columns(table, rows, columns, query.decimal)
    workers = column[0] if column else [float(query.headcount or 0)] * len(rows)
    for (line, _), risk, present, staff in zip(rows, risks, counts, workers, strict=True):
        if fault := _fault(risk, present, staff):
            raise bad_file(f"Line {line}: {fault}")
    return Days(
        risk=risks,
        present=[int(count) for count in counts],
        workers=[int(count) for count in workers],
        group=_groups(table, rows, query.group_by),
        headcount=query.headcount or int(workers[-1]),
        warnings=warnings,
    )


def _days(table: Table, needed: Sequence[int]) -> tuple[list[Row], list[str]]:
    """The rows that are days, and a warning about the others."""
    rows: list[Row] = []
    skipped: dict[str, list[int]] = {"the risk or the count is missing": [], "they are totals": []}
    incomplete, totals = skipped.values()
    for count, (line, cells) in enumerate(table.rows()):
        if count == MAX_POINTS:
            raise bad_file(f"The file has over {MAX_POINTS:,} rows. Give one row for each day.")
        first = fold(next((cell for cell in cells if cell.strip()), ""))
        if first.rstrip(":") in SUMMARY_WORDS:
            totals.append(line)
        elif not any(is_missing(cells[column]) for column in needed):
            rows.append((line, cells))
        elif any(keyword(cell) for cell in cells):  # not a rule of dashes, or a code fence
            incomplete.append(line)
    if not rows:
        raise bad_file(
            "No row under the header has both a risk and a number present. Add the days."
        )
    return rows, [
        f"Some lines were left out because {reason}: {listed(lines, MAX_LINES_NAMED)}."
        for reason, lines in skipped.items()
        if lines
    ]


def _fault(risk: float, present: float, workers: float) -> str | None:
    if risk < 0:
        return f"the risk is {risk:g}. Give 0 or more."
    if not (workers.is_integer() and 1 <= workers <= MAX_HEADCOUNT):
        return f"the headcount is {workers:g}. Give a whole number from 1 to {MAX_HEADCOUNT:,}."
    if present < 0 or not present.is_integer():
        return f"{present:g} were present. Give a whole number of people, not a share."
    if present > workers:
        return f"{present:.0f} were present, but the headcount is {workers:.0f}. Correct either."
    return None


def _groups(table: Table, rows: Sequence[Row], group_by: str | None) -> list[str | None]:
    name = None if group_by is None else keyword(group_by)
    column = table.column(GROUP if name is None else [name])
    if column is not None:
        return [_name(line, cells[column]) for line, cells in rows]
    if group_by is None:
        return [None] * len(rows)
    if name == "weekday" and (column := table.column(DATE)) is not None:
        return [_weekday(line, cells[column]) for line, cells in rows]
    raise bad_option(
        "group_by", f"The file has no column {quoted(group_by)}. It has {listed(table.names)}."
    )


def _name(line: int, cell: str) -> str | None:
    if len(cell) > MAX_GROUP_LENGTH:
        raise bad_file(f"Line {line}: shorten the group's name to {MAX_GROUP_LENGTH} characters.")
    return tidy(cell) or None


def _weekday(line: int, cell: str) -> str:
    try:
        return WEEKDAYS[date.fromisoformat(fold(cell)[:10].replace("/", "-")).weekday()]
    except ValueError:
        raise bad_file(
            f"Line {line} has the date {quoted(cell)}. Write dates year first, as 2026-01-31, "
            "or add a weekday column."
        ) from None
