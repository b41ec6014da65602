"""Reads numbers with either decimal mark, and never guesses what `1.250` means."""

import re
from collections.abc import Mapping, Sequence

from schemas.base import MAX_MAGNITUDE
from schemas.files import DecimalMark
from service.readers.cells import fold
from service.readers.faults import bad_file, bad_option, quoted
from service.readers.table import Row, Table

_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ", '’"), "comma": (",", ". '’")}
"""The decimal mark, and what may then group the thousands."""
_FORMS = {
    name: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?",
        re.ASCII,
    )
    for name, (mark, groups) in _MARKS.items()
}
_TO_PYTHON = {name: str.maketrans(mark, ".", groups) for name, (mark, groups) in _MARKS.items()}

Readings = dict[DecimalMark, float]


def readings(cell: str) -> Readings:
    """What a cell means under each decimal mark that it is valid for. Empty for no number."""
    text = fold(cell).replace("−", "-")
    return {
        mark: float(text.translate(_TO_PYTHON[mark]))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def whole_number(cell: str) -> int | None:
    """1 for `1`, `01`, `1.0` and `1E+00`, which is what spreadsheets make of codes."""
    value = min(readings(cell).values(), key=abs, default=0.5)
    return int(value) if value.is_integer() and abs(value) <= MAX_MAGNITUDE else None


def read_columns(
    table: Table, rows: Sequence[Row], columns: Sequence[int], decimal: DecimalMark | None
) -> list[list[float]]:
    """The numbers of these columns.

    A number that could have either mark follows `decimal`, or else the other numbers of its
    column, or else those of the other columns. Between commas, a point is a decimal point.
    """
    found = [{cell: readings(cell) for cell in {cells[c] for _, cells in rows}} for c in columns]
    shown = [
        {mark for each in known.values() if len(each) == 1 for mark in each} for known in found
    ]
    return [
        _read(table, rows, column, known, {decimal} if decimal else own or set().union(*shown))
        for column, known, own in zip(columns, found, shown, strict=True)
    ]


def _read(
    table: Table,
    rows: Sequence[Row],
    column: int,
    known: Mapping[str, Readings],
    marks: set[DecimalMark],
) -> list[float]:
    numbers = []
    for line, cells in rows:
        cell = cells[column]
        options = known[cell]
        values = set(options.values())
        if len(values) > 1 and len(marks) == 1:
            values = {options[mark] for mark in marks}
        elif len(values) > 1 and table.separator == "," and "." in cell:
            values = {options["point"]}
        if len(values) != 1 or abs(number := min(values)) > MAX_MAGNITUDE:
            where = f"Line {line} has {quoted(cell)} in the column {table.names[column]}"
            if len(values) > 1:
                raise bad_option(
                    "decimal",
                    f"{where}, which may mean {min(values):g} or {max(values):g}. "
                    "Add decimal=point or decimal=comma to the query.",
                )
            cause = "is too large" if values else "is not a plain number"
            raise bad_file(f"{where}, which {cause}. Correct it, or remove the row.")
        numbers.append(number + 0.0)  # turns −0 into 0
    return numbers
