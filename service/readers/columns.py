"""Chooses a table's columns, and reads the numbers in them."""

from collections.abc import Iterable, Mapping, Sequence

from schemas.base import MAX_MAGNITUDE
from schemas.files import DecimalMark
from schemas.problems import Choice, FieldFault
from service.readers import stamps, vocabulary
from service.readers.cells import fold, plain
from service.readers.faults import bad_file, bad_option, listed, option_fault, quoted
from service.readers.numbers import Readings, readings
from service.readers.table import Row, Table

MAX_COLUMNS_LISTED = 20
# 45.125 may well be a mean or a percentage, and not 45,125 people.
MAX_GROUPED_COUNT = 10_000
PERCENT_KEPT = "The risk keeps its unit: 1.5% was read as 1.5."


def wanted(given: str | None, names: Iterable[str]) -> list[str]:
    """The names to look for in a header."""
    return list(names) if given is None else [plain(given)]


def chosen(table: Table, option: str, name: str) -> int:
    """The column that the caller named."""
    everything = range(len(table.header))
    found = [column for column in everything if fold(name) in _spellings(table, column)]
    found = found or (table.named([plain(name)]) if plain(name) else [])
    if len(found) > 1:
        raise bad_file(f"Two columns are named {quoted(name)}. Remove or rename one.")
    if not found:
        names = listed([table.title(column) for column in everything], MAX_COLUMNS_LISTED)
        detail = f"The file has no column {quoted(name)}. It has {names}."
        raise bad_option(option, detail, [] if option == "where" else map(table.title, everything))
    return found[0]


def _spellings(table: Table, column: int) -> tuple[str, ...]:
    title = fold(table.header[column])
    return title, title.replace("+", " ").strip(), fold(table.title(column))


def which(table: Table, option: str, role: str, candidates: Sequence[int]) -> FieldFault:
    """Asks which column has a role."""
    titles = [table.title(column) for column in candidates or range(len(table.header))]
    titles = [title for title in titles if title]
    detail = (
        f"No header plainly names the column for {role}. "
        f"Set {option} to one of {listed(titles, MAX_COLUMNS_LISTED)}, or add the column."
    )
    return option_fault(option, detail, titles)


def date_columns(table: Table) -> list[int]:
    """The columns that hold dates: as text, or as numbers under a date's name."""
    names = (*vocabulary.DATE, *vocabulary.START, *vocabulary.END, "ts")
    named = table.titled(names, vocabulary.AROUND_DATES)
    numbered = [
        column
        for column in named
        for cells in [table.values(column)]
        if table.holds(column) == "number"
        and 2 * sum(stamps.read_number(cell) is not None for cell in cells) >= len(cells)
    ]
    return sorted(table.holding("date") + numbered)


def date_column(table: Table, given: str | None) -> int | None:
    """The one that was named, or that has a known name, or that alone holds dates."""
    if given is not None:
        return chosen(table, "date_column", given)
    dated = date_columns(table)
    named = [c for c in table.named((*vocabulary.DATE, *vocabulary.START)) if c in dated]
    return next(iter(named or (dated if len(dated) == 1 else [])), None)


def in_percent(table: Table, rows: Sequence[Row], column: int) -> bool:
    """Whether a column's numbers have % signs. If only some do, its units are mixed."""
    signed = {"%" in fold(cell): cell for cell in _distinct(rows, column) if any(_values(cell))}
    if len(signed) > 1:
        line = next(line for line, cells in rows if cells[column] == signed[True])
        raise bad_file(
            f"Line {line} has {table.quote(signed[True])} in the column {table.names[column]}, "
            "where other numbers have no % sign. Give them all in one unit."
        )
    return True in signed


def read_columns(
    table: Table,
    rows: Sequence[Row],
    columns: Sequence[int],
    decimal: DecimalMark | None,
    people: int | None = None,
) -> list[list[float]]:
    """The numbers of these columns, as they are written: 1.5% is 1.5.

    A number that could have either mark follows `decimal`, or else the other numbers of its
    column, or else those of the other columns. Between commas, a point is a decimal point.
    The column `people` counts them, so 1,320 is no fraction there.
    """
    found = [{cell: readings(cell) for cell in _distinct(rows, column)} for column in columns]
    if people is not None and decimal is None:
        known = found[columns.index(people)]
        known |= {cell: _as_count(each) for cell, each in known.items()}
    shown = [
        {mark for each in known.values() if len(each) == 1 for mark in each} for known in found
    ]
    for column, known in zip(columns, found, strict=True):
        if any("%" in cell for cell in known):
            in_percent(table, rows, column)
    return [
        _read(table, rows, column, known, {decimal} if decimal else own or set().union(*shown))
        for column, known, own in zip(columns, found, shown, strict=True)
    ]


def _as_count(options: Readings) -> Readings:
    low, high = min(options.values(), default=0.0), max(options.values(), default=0.0)
    if not (1 < low < high < MAX_GROUPED_COUNT) or low.is_integer():
        return options
    return {mark: number for mark, number in options.items() if number == high}


def _distinct(rows: Sequence[Row], column: int) -> Iterable[str]:
    return dict.fromkeys(cells[column] for _, cells in rows)


def _values(cell: str) -> Iterable[float]:
    return readings(cell).values()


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
            where = f"Line {line} has {table.quote(cell)} in the column {table.names[column]}"
            if len(values) > 1:
                raise bad_option(
                    "decimal",
                    f"{where}, which may mean {min(values):g} or {max(values):g}. "
                    "Add decimal=point or decimal=comma to the query.",
                    (Choice(value=m, label=f"Decimal {m}: {n:g}") for m, n in options.items()),
                )
            cause = "is too large" if values else "is not a plain number"
            raise bad_file(f"{where}, which {cause}. Correct it, or remove the row.")
        numbers.append(number + 0.0)  # turns −0 into 0
    return numbers
