"""The table under a header: its rows, and what its columns hold."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import islice
from typing import Literal

from service.errors import InvalidRequestError
from service.readers import vocabulary
from service.readers.cells import ILLEGIBLE, is_missing, keyword, plain, tidy, words
from service.readers.faults import bad_file, quoted
from service.readers.numbers import readings
from service.readers.ragged import ShortRows
from service.readers.record import Record
from service.readers.stamps import has_digit, is_date

SAMPLE_ROWS = 1000
SAMPLE_VALUES = 20

_WORDS_IN_DATES = {"z", "utc", "am", "pm"}.union(
    vocabulary.DATE_FILLERS, *vocabulary.MONTHS, *vocabulary.WEEKDAYS
)

Row = tuple[int, list[str]]
"""A line number, and one cell for each column."""
Kind = Literal["date", "number", "text", "nothing"]


def says_total(cell: str) -> bool:
    """`Sum`, `Total in office` and `Week 6 total`, but not the names `Mean Li` and `Jo All`."""
    found = words(cell)
    return "".join(found) in vocabulary.TOTAL or not vocabulary.SUMS_UP.isdisjoint(found)


def _is_figure(cell: str) -> bool:
    """Whether a cell is a number or tries to be a date, with no words that dates do not have."""
    letters = re.findall(r"[^\W\d]+", " ".join(words(cell.replace("(", " ").replace("[", " "))))
    is_dated = re.search(r"\d\W+\w+\W+\d", cell) and _WORDS_IN_DATES.issuperset(letters)
    return not letters or bool(is_dated)


def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "nothing"
    return "number" if readings(cell) else "date" if is_date(cell) else "text"


@cache
def _title_pattern(names: tuple[str, ...], around: tuple[str, ...]) -> re.Pattern[str]:
    """An s inside a compound joins its words, but a last one makes a plural."""
    others = f"(?:{'|'.join(around)}|s(?=.)){{0,3}}"
    return re.compile(f"{others}?({'|'.join(names)}){others}")


def open_text(data: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(data), encoding, "surrogateescape", newline="")


@dataclass
class Table:
    """Rows are decoded anew on each pass, so a big file is held only once, as bytes."""

    data: bytes
    encoding: str
    separator: str
    header_line: int
    header: list[str]
    units: list[str] = field(default_factory=list)
    """The row under the header, if it only gives units."""
    encoding_fault: InvalidRequestError | None = None
    """To be raised if bytes that are not UTF-8 matter."""
    record: Record = field(default_factory=Record)
    has_people: bool = False
    """Whether a cell may be someone's name, which no reply may hold."""
    hidden: list[int] = field(default_factory=list)
    """The columns whose titles are people's names."""
    _values: dict[int, list[str]] = field(default_factory=dict)
    _kinds: dict[int, Kind] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        """The column names, as keywords."""
        return [keyword(cell) for cell in self.header]

    @cached_property
    def plain_names(self) -> list[str]:
        return [plain(cell) for cell in self.header]

    def preamble(self) -> list[str]:
        """The lines above the header."""
        return list(islice(open_text(self.data, self.encoding), self.header_line - 1))

    def title(self, column: int) -> str:
        return f"column {column + 1}" if column in self.hidden else tidy(self.header[column])

    def named(self, names: Sequence[str]) -> list[int]:
        """The positions of the columns with any of these names, in the order of the names."""
        rank = {name.replace("_", ""): n for n, name in reversed(list(enumerate(names)))}
        found = [column for column, name in enumerate(self.plain_names) if name in rank]
        return sorted(found, key=lambda column: rank[self.plain_names[column]])

    def titled(self, names: tuple[str, ...], around: tuple[str, ...]) -> list[int]:
        """Like `named`, but a few of the words `around` may stand before and after the name."""
        pattern = _title_pattern(names, around)
        found = {
            c: match[1] for c, n in enumerate(self.plain_names) if (match := pattern.fullmatch(n))
        }
        return sorted(found, key=lambda column: names.index(found[column]))

    def column(self, names: Sequence[str]) -> int | None:
        """The position of the first of these names that the header has."""
        if not (found := self.named(names)):
            return None
        if self.plain_names.count(self.plain_names[found[0]]) > 1:
            name = self.names[found[0]]
            raise bad_file(f"Two columns are named {quoted(name)}. Remove or rename one.")
        return found[0]

    def rows(self, start: int | None = None) -> Iterator[Row]:
        """The rows under the header, or from the one on line `start`."""
        return self._rows(start, self._fit)

    @cached_property
    def sample(self) -> list[Row]:
        """The first rows that have about the header's width."""
        width = len(self.header)
        return [(n, (cells + [""] * width)[:width]) for n, cells in self._top if len(cells) > 1]

    def values(self, column: int) -> list[str]:
        """The different cells at the top of a column."""
        if column not in self._values:
            self._values[column] = list(dict.fromkeys(cells[column] for _, cells in self.sample))
        return self._values[column]

    def holds(self, column: int) -> Kind:
        """What most of the cells at the top of a column are."""
        if column not in self._kinds:
            kinds = (kind for kind in map(kind_of, self.values(column)) if kind != "nothing")
            counts = Counter(islice(kinds, SAMPLE_VALUES))
            self._kinds[column] = max(counts, key=counts.__getitem__, default="nothing")
        return self._kinds[column]

    def holding(self, kind: Kind) -> list[int]:
        return [column for column in range(len(self.header)) if self.holds(column) == kind]

    def is_total(self, cells: Sequence[str]) -> bool:
        """Whether this row has no date, and its first cell says that it sums up others."""
        first = next((cell for cell in cells if cell.strip()), "")
        if not says_total(first):
            return False
        dates = [cells[column] for column in self.holding("date") if column < len(cells)]
        if not dates:
            return plain(first) in vocabulary.TOTAL
        return not any(has_digit(cell) and is_date(cell) for cell in dates)

    def is_decoration(self, cells: Sequence[str]) -> bool:
        """Whether this is a rule of dashes, a code fence, a footer, or the header again."""
        filled = [cell for cell in cells if keyword(cell)]
        is_remark = len(filled) == 1 and kind_of(filled[0]) == "text"
        return not filled or is_remark or list(map(keyword, cells)) == self.names

    def quote(self, cell: str) -> str:
        """A cell for an error. Where there are people, only one that is plainly no name."""
        if not self.has_people or _is_figure(cell):
            return quoted(cell)
        return "some text" + ILLEGIBLE * (ILLEGIBLE in tidy(cell))

    def legible(self, text: str) -> str:
        """Text that is part of a result, so must not rest on an unknown code page."""
        if self.encoding_fault and ILLEGIBLE in tidy(text):
            raise self.encoding_fault
        return text

    def note_columns(self, roles: dict[str, int | None]) -> None:
        used = {role: column for role, column in roles.items() if column is not None}
        self.record.columns = {role: self.title(column) for role, column in used.items()}
        others = (self.title(c) for c in range(len(self.header)) if c not in used.values())
        self.record.other_columns = [title for title in others if title]

    @cached_property
    def _top(self) -> list[Row]:
        rows = []
        with suppress(InvalidRequestError):  # it is raised again when the rows are read
            for row in islice(self._rows(None, lambda line, cells: (line, cells)), SAMPLE_ROWS):
                rows.append(row)
        return rows

    def _rows(self, start: int | None, fit: Callable[[int, list[str]], Row]) -> Iterator[Row]:
        """`fit` is given each row that is not as wide as the header."""
        first = line = start or self.header_line
        reader = csv.reader(
            islice(open_text(self.data, self.encoding), first - 1, None),
            delimiter=self.separator,
            skipinitialspace=True,
            strict=True,
        )
        header, width = self.header, len(self.header)
        try:
            for _ in range(0 if start else 1 + bool(self.units)):
                next(reader, None)
                line = first + reader.line_num
            for cells in reader:
                # Files that were joined end to end repeat their header.
                if any(cells) and cells != header:
                    yield (line, cells) if len(cells) == width else fit(line, cells)
                line = first + reader.line_num
        except csv.Error as error:
            raise bad_file(
                f"Line {line} is not valid CSV ({error}). Look for a stray quotation mark."
            ) from None

    @cached_property
    def _short_rows(self) -> ShortRows:
        kinds = [self.holds(column) for column in range(len(self.header))]
        return ShortRows(self.plain_names, kinds, [cells for _, cells in self._top])

    def _fit(self, line: int, cells: list[str]) -> Row:
        width = len(self.header)
        counts = f"Line {line} has {len(cells)} cells, but the header has {width}."
        if any(cell.strip() for cell in cells[width:]):
            raise bad_file(
                f"{counts} Put quotation marks around any cell that holds the separator, such as "
                "a number with a decimal comma."
            )
        if len(cells) < width and not (
            self._short_rows.stops_early(len(cells) - 1, cells[-1])
            or self.is_decoration(cells)
            or self.is_total(cells)
        ):
            raise bad_file(
                f"{counts} Its figures may be under the wrong names. Give it a cell for each "
                "column, even an empty one, or correct the header."
            )
        return line, cells[:width] + [""] * (width - len(cells))
