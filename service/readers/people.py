"""Finds the columns that tell people apart, and those whose titles are people's names."""

import re
from collections.abc import Iterator, Sequence

from service.readers import stamps, vocabulary
from service.readers.cells import fold, is_missing, visible, words
from service.readers.marks import holds_marks, read_mark
from service.readers.table import Table

# Fewer columns of marks, or fewer names, may be anything.
MIN_PEOPLE = 3
# A register uses no more kinds of mark than this.
MAX_MARKS = 8

_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+")
_NAME = re.compile(r"[^\W\d_][^\d\s,_]*(,? [^\W\d_][^\d\s,_]*){1,4}")


def person_columns(table: Table) -> list[int]:
    """The column whose title best says that it is the person. A name may take several."""
    for found in _candidates(table):
        if found:
            return found
    return []


def may_be_named_otherwise(table: Table, column: int) -> bool:
    """Whether the title is as good for a floor, or for a count: `Name`, `Staff`."""
    name = table.plain_names[column]
    return name in vocabulary.NAME or (name in vocabulary.STAFF and table.holds(column) == "number")


def holds_names(table: Table, column: int) -> bool:
    """Whether the cells are mostly addresses, or words in capitals that we do not know."""
    cells = [cell for cell in table.values(column) if not is_missing(cell)]
    return len(cells) >= MIN_PEOPLE and 2 * sum(map(is_name, cells)) > len(cells)


def is_name(cell: str) -> bool:
    text = visible(cell)
    if _ADDRESS.fullmatch(text):
        return True
    is_shaped = _NAME.fullmatch(text) and text[0].isupper() and text.split()[-1][0].isupper()
    return bool(is_shaped) and vocabulary.NO_NAME.isdisjoint(words(text))


def is_a_person(cells: Sequence[str]) -> bool:
    """Whether a row is a name and its marks. Taken for a header, it would be shown in errors."""
    first, *rest = [cell for cell in cells if cell.strip()]
    marks = [cell for cell in rest if read_mark(cell) is not None]
    return 2 * len(marks) > len(rest) and (is_name(first) or len(set(marks)) < len(marks))


def is_nobody(cell: str) -> bool:
    """`NA`, `NaN` and `NaT` are marks for nothing, but `Na`, `Nan` and `nat` are names."""
    return is_missing(cell) and visible(cell) not in ("Na", "Nan", "Nat", "nat", "Nil")


def private_columns(table: Table) -> set[int]:
    """Those whose cells no reply may hold."""
    return {
        column
        for found in _candidates(table)
        for column in found
        if not may_be_named_otherwise(table, column) or holds_names(table, column)
    }


def named_after_people(table: Table) -> list[int]:
    """The columns of marks, in a table that has little else beside a column of dates."""
    dated = table.holding("date")
    if not dated or stamps.dates_among(table.header) or table.named(vocabulary.PRESENT):
        return []
    known = vocabulary.TOTAL + vocabulary.NOTE + vocabulary.RISK + vocabulary.ALSO_PRESENT
    # Dag and Dia are first names as well as words for a day.
    days = table.named(vocabulary.WEEKDAY + vocabulary.DATE)
    beside = {*dated, *table.named(known), *(c for c in days if not _holds_only_marks(table, c))}
    rest = [c for c, title in enumerate(table.header) if c not in beside and visible(title)]
    marked = [column for column in rest if _holds_only_marks(table, column)]
    named = [column for column in rest if is_name(table.header[column])]
    if len({fold(cell) for column in named for cell in table.values(column)}) <= MAX_MARKS:
        marked = sorted({*marked, *named})
    is_matrix = len(marked) >= max(MIN_PEOPLE, len(rest) / 2)
    return marked if is_matrix and not person_columns(table) else []


def _holds_only_marks(table: Table, column: int) -> bool:
    cells = table.values(column)
    return holds_marks(table, column) and not any(read_mark(c) is None or "." in c for c in cells)


def _candidates(table: Table) -> Iterator[list[int]]:
    """Identifiers come before names, which two people may share, and whoever booked comes last."""
    person, ids, names = vocabulary.PERSON, vocabulary.IDENTIFIER, vocabulary.NAME
    links = vocabulary.LINKS
    bare = table.named(person)
    with_name = table.titled(person, names + links + ("full", "display"))
    with_id = [c for c in table.titled(person, ids + links) if c not in with_name]
    addresses = [
        column
        for column in table.holding("text")
        if all(_ADDRESS.search(cell) for cell in table.values(column) if not is_missing(cell))
    ]
    ranked = [
        *with_id,
        *table.named(vocabulary.ACCOUNT),
        *(column for column in bare if not may_be_named_otherwise(table, column)),
        *table.titled(vocabulary.CARD, ids + links),
        *(column for column in with_name if column not in bare),
        *table.named(vocabulary.FULL_NAME),
    ]
    ranked = [column for column in ranked if table.holds(column) not in ("date", "nothing")]
    parts = table.titled(vocabulary.NAME_PART, person + links)
    if len(pair := table.named(["first", "last"])) == 2 and table.holds(pair[0]) == "text":
        parts += pair
    parts = [column for column in parts + table.named(names) if table.holds(column) != "nothing"]
    choices = [*([column] for column in ranked), *([parts] if parts else [])]
    # An identifier that visitors lack would leave them out.
    yield from sorted(choices, key=lambda columns: -_filled(table, columns))
    yield from ([column] for column in addresses + bare if table.holds(column) != "nothing")
    yield table.titled(vocabulary.BOOKER, ids + names + links)[:1]


def _filled(table: Table, columns: list[int]) -> int:
    rows = [cells for _, cells in table.sample if any(cells[c].strip() for c in columns)]
    return sum(sum(map(bool, cells)) > 1 and not table.is_total(cells) for cells in rows)
