"""Finds the table in a file: its sheet, its separator and its header. Every route starts here."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import islice, product

from schemas.files import FileOptions
from service.errors import InvalidRequestError
from service.readers.cells import fold, plain
from service.readers.decoding import EMPTY, detect_encoding
from service.readers.faults import bad_file, bad_option, listed, quoted
from service.readers.formats import unpack
from service.readers.people import is_a_person, named_after_people
from service.readers.record import Record
from service.readers.stamps import dates_among, is_date
from service.readers.table import Table, kind_of, open_text

SEPARATORS = ",;\t|"
# A title and export details above the header are a few lines, never this many.
MAX_HEADER_LINE = 100
# Below the csv module's limit on one cell, which a stray quotation mark could otherwise reach.
MAX_HEADER_CHARACTERS = 128_000
ROWS_COMPARED = 5

_UNITS = re.compile(r"|[(\[].*[)\]]|%|percent|people|persons|count|per .*|[ymd]{2,4}\W.*")

IsHeader = Callable[[Sequence[str]], bool]
"""Whether a line's cells are plainly the titles that a reader needs."""


def has_names(*wanted: Collection[str]) -> IsHeader:
    """For each column that a reader needs, the names that it goes by."""
    names, name_of = [{name.replace("_", "") for name in each} for each in wanted], cache(plain)
    return lambda cells: not any(each.isdisjoint(map(name_of, cells)) for each in names)


@contextmanager
def open_table(
    data: bytes, options: FileOptions, sheet: str | None, is_header: IsHeader, max_bytes: int
) -> Iterator[Table]:
    """The table under the first line with every wanted column, or else under the likeliest header.

    If an error or a warning then shows text of an unknown code page, that is asked for instead.
    """
    kind, sheets = unpack(data, max_bytes)
    code_page = options.encoding if kind == "csv" else None
    tables = {
        name: _find(sheets[name], code_page, SEPARATORS if kind == "csv" else ",", is_header)
        for name in _sheets_named(sheet, sheets)
    }
    name, table = _choose(tables, sheets)
    table.record = Record(format=kind, sheet=name or None, sheets=[each for each in sheets if each])
    table.hidden = named_after_people(table)
    try:
        yield table
    except InvalidRequestError as error:
        table.legible(error.problem().model_dump_json())
        raise
    table.legible(" ".join(table.record.doubts))


def _sheets_named(name: str | None, sheets: Collection[str]) -> list[str]:
    if name is None:
        return list(sheets)
    if "" in sheets:
        raise bad_option("sheet", "Only a workbook has sheets. Drop sheet.")
    found = [each for each in sheets if each == name]
    if found := found or [each for each in sheets if plain(each) == plain(name)]:
        return found
    detail = f"The workbook has no sheet {quoted(name)}. Set sheet to one of {listed(sheets)}."
    raise bad_option("sheet", detail, sheets)


def _choose(
    tables: dict[str, tuple[Table, bool] | None], sheets: dict[str, bytes]
) -> tuple[str, Table]:
    found = {name: each for name, each in tables.items() if each}
    filled = {name: each for name, each in found.items() if each[0].sample} or found
    dated = {name: each for name, each in filled.items() if _has_dates(each[0])}
    best = {name: each for name, each in filled.items() if each[1]} or dated or filled
    if len(best) > 1:
        detail = f"Several sheets hold a table. Set sheet to one of {listed(best)}."
        raise bad_option("sheet", detail, best)
    for name, (table, _) in best.items():
        return name, table
    text = b"\n".join(sheets[name][:MAX_HEADER_CHARACTERS] for name in tables)
    text = text.strip(b" \t\r\n\x00\xef\xbb\xbf\xfe\xff")
    if not text:
        raise bad_file(EMPTY)
    if len(text.splitlines()) == 1:
        raise bad_file(
            "The file is one line, and needs a header and rows. "
            "With curl, use --data-binary @FILE: -d removes the line ends."
        )
    raise bad_file(
        "No header has a column for the figures. Put a line of column names above the rows, "
        "with commas, semicolons or tabs between them."
    )


def _has_dates(table: Table) -> bool:
    return len(table.sample) > 1 and bool(table.holding("date") or dates_among(table.header))


def _find(
    data: bytes, code_page: str | None, separators: str, is_header: IsHeader
) -> tuple[Table, bool] | None:
    """A sheet's table, and whether its header has every wanted name."""
    encoding, fault = detect_encoding(data, code_page)
    start = open_text(data, encoding).read(MAX_HEADER_CHARACTERS)
    lines = io.StringIO(start, newline="").readlines()
    places = list(product(range(min(len(lines), MAX_HEADER_LINE)), separators))
    kind = cache(kind_of)

    def rows_from(above: int, separator: str) -> Iterator[list[str]]:
        return csv.reader(lines[above:], delimiter=separator, skipinitialspace=True)

    def table_at(above: int, separator: str) -> Table:
        if fault and separator == "|":  # which is also the second byte of some Asian characters
            raise fault
        header, *below = islice(rows_from(above, separator), 2)
        units = below[0] if below and _are_units(below[0]) else []
        return Table(data, encoding, separator, above + 1, header, units, fault)

    for place in places:
        cells = next(rows_from(*place))
        # A line of export details may have the names too, beside a date.
        if is_header(cells) and not any(map(is_date, cells)):
            return table_at(*place), True

    likeliest, most = None, 1
    for place in places:
        rows = rows_from(*place)
        cells = next(rows)
        if (filled := len({cell for cell in cells if cell.strip()})) > most:
            below = [row for row in islice(filter(any, rows), ROWS_COMPARED) if not _are_units(row)]
            dated = set(dates_among(cells))
            kinds = ["date" if n in dated else kind(cell) for n, cell in enumerate(cells)]
            if _heads(kinds, [list(map(kind, row)) for row in below]) and not is_a_person(cells):
                likeliest, most = place, filled
    return likeliest and (table_at(*likeliest), False)


def _are_units(cells: Sequence[str]) -> bool:
    return any(cells) and all(_UNITS.fullmatch(fold(cell)) for cell in cells)


def _heads(kinds: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a row names the columns of those below: words over figures, or dates over marks."""
    if below and "date" not in kinds and below[0].count("text") == len(below[0]) > 1:
        return False  # it is a title or names groups of columns, and the header is next
    under = {(over, kind) for row in below for over, kind in zip(kinds, row, strict=False)}
    if "number" in kinds or not under:
        return False
    if "date" in kinds:
        return not any(kind == "date" for _, kind in under)
    return not under.isdisjoint({("text", "number"), ("text", "date")})
