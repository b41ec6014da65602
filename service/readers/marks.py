"""The marks that say whether one person came in: 1, x, a tick, `yes` or a time of day."""

from collections.abc import Callable, Iterable
from functools import cache

from service.errors import InvalidRequestError
from service.readers import stamps, vocabulary
from service.readers.cells import fold, is_missing, plain
from service.readers.faults import bad_file
from service.readers.numbers import readings
from service.readers.table import Table


def read_mark(cell: str) -> bool | None:
    """Whether someone came, or None for no mark. Any number above 0 is a yes."""
    text = fold(cell).replace("\ufe0f", "")
    if values := readings(cell).values():
        return None if min(values) < 0 else min(values) > 0
    if is_missing(cell) or text in vocabulary.CROSSES or plain(cell) in vocabulary.NO:
        return False
    is_yes = text in vocabulary.TICKS or plain(cell) in vocabulary.YES
    return True if is_yes or stamps.read_time(cell) else None


def mark_reader(cells: Iterable[str]) -> Callable[[str], bool | None]:
    """For a register with these cells. Beside ticks, an x is a cross."""
    has_ticks = any(fold(cell)[:1] in vocabulary.TICKS for cell in cells)
    return cache(lambda cell: False if has_ticks and fold(cell) == "x" else read_mark(cell))


def holds_marks(table: Table, column: int) -> bool:
    """Whether the top of a column has no number above 1, which would be a count."""
    high = {cell for cell in table.values(column) if min(readings(cell).values(), default=0) > 1}
    return all(table.is_total(cells) for _, cells in table.sample if cells[column] in high)


def no_mark(table: Table, line: int, cell: str, column: int) -> InvalidRequestError:
    return bad_file(
        f"Line {line} has {table.quote(cell)} in column {column + 1}, which does not say whether "
        "someone came. Write 1 or x for present, and 0 or nothing for absent."
    )
