"""Finds the table in a CSV file: its encoding, its separator and its header."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product

from service.readers.cells import keyword
from service.readers.decoding import detect_encoding
from service.readers.faults import bad_file, listed, quoted

SEPARATORS = ",;\t|"
# A title and export details above the header are a few lines, never this many.
MAX_HEADER_LINE = 100
MAX_HEADER_CHARACTERS = 32_000

Row = tuple[int, list[str]]
"""A line number, and one cell for each column."""


@dataclass(frozen=True)
class Table:
    """Rows are decoded anew on each pass, so a big file is held only once, as bytes."""

    data: bytes
    encoding: str
    separator: str
    lines_above: int
    header: list[str]
    names: list[str]
    """The column names, as keywords."""

    def column(self, names: Sequence[str]) -> int | None:
        """The position of the first of these names that the header has."""
        name = next((name for name in names if name in self.names), None)
        if name is None:
            return None
        if self.names.count(name) > 1:
            raise bad_file(f"Two columns are named {quoted(name)}. Remove or rename one.")
        return self.names.index(name)

    def rows(self, start: int | None = None) -> Iterator[Row]:
        """The rows under the header, or from the one on line `start`."""
        lines = _open(self.data, self.encoding)
        first = line = self.lines_above + 1 if start is None else start
        reader = csv.reader(
            islice(lines, first - 1, None),
            delimiter=self.separator,
            skipinitialspace=True,
            strict=True,
        )
        header, width = self.header, len(self.header)
        try:
            for cells in reader:
                # Files that were joined end to end repeat their header.
                if any(cells) and cells != header:
                    yield line, cells if len(cells) == width else _fit(line, cells, width)
                line = first + reader.line_num
        except csv.Error as error:
            raise bad_file(
                f"Line {line} is not valid CSV ({error}). Look for a stray quotation mark."
            ) from None


def find_table(data: bytes, code_page: str | None, required: Mapping[str, Sequence[str]]) -> Table:
    """The table under the first line that has one of the names of every required column."""
    encoding = detect_encoding(data, code_page)
    start = _open(data, encoding).read(MAX_HEADER_CHARACTERS)
    lines = io.StringIO(start, newline="").readlines()
    nearest: list[str] = []
    absent = list(required)
    for above, separator in product(range(min(len(lines), MAX_HEADER_LINE)), SEPARATORS):
        cells = next(csv.reader(lines[above:], delimiter=separator, skipinitialspace=True))
        names = [keyword(cell) for cell in cells]
        lacks = [role for role, known in required.items() if set(known).isdisjoint(names)]
        if not lacks:
            return Table(data, encoding, separator, above, cells, names)
        if (len(lacks), -len(cells)) < (len(absent), -len(nearest)):
            nearest, absent = cells, lacks
    if len(lines) == 1:
        raise bad_file(
            f"The file is one line, {quoted(lines[0])}, and needs a header and rows. "
            "With curl, use --data-binary @FILE: -d removes the line ends."
        )
    wanted = " and ".join(f"{role} (named {' or '.join(required[role])})" for role in absent)
    raise bad_file(
        f"No header has a column for {wanted}. The likeliest header is {listed(nearest, 20)}. "
        "Rename or add the column."
    )


def _open(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, newline="")


def _fit(line: int, cells: list[str], width: int) -> list[str]:
    if any(cell.strip() for cell in cells[width:]):
        raise bad_file(
            f"Line {line} has {len(cells)} cells, but the header has {width}. Put quotation marks "
            "around any cell that holds the separator, such as a number with a decimal comma."
        )
    return cells[:width] + [""] * (width - len(cells))
