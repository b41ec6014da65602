"""Tells a row that stops early from one that lost a cell, which shifts the figures after it."""

from collections.abc import Sequence
from functools import lru_cache

from service.readers import vocabulary
from service.readers.cells import is_missing, plain
from service.readers.numbers import readings
from service.readers.stamps import has_digit

# A figure belongs to a column if it is within this factor of that column's others.
LEEWAY = 2
MAX_REMEMBERED = 10_000

_READ = (*vocabulary.RISK, *vocabulary.PRESENT, *vocabulary.HEADCOUNT, *vocabulary.FORECAST)


class ShortRows:
    """Had a row lost a cell, its last one would be of a later column. So that one is tried."""

    def __init__(
        self, names: Sequence[str], kinds: Sequence[str], top: Sequence[list[str]]
    ) -> None:
        """The columns' names and kinds, and the first rows."""
        self._names, self._kinds = names, kinds
        whole = [cells for cells in top if len(cells) >= len(names)]
        self._seen = [{cells[column] for cells in whole} for column in range(len(names))]
        self._numbers = [
            [number for cell in cells for number in readings(cell).values()] for cells in self._seen
        ]
        self.stops_early = lru_cache(MAX_REMEMBERED)(self._stops_early)

    def _stops_early(self, column: int, cell: str) -> bool:
        """Whether a row may end with this cell in this column."""
        later = [c for c in range(column + 1, len(self._names)) if self._names[c]]
        kind = self._kinds[column]
        if not later:
            return True
        is_figure = has_digit(cell) or is_missing(cell) or plain(cell) in vocabulary.CLOSED
        if kind in ("number", "date") and not is_figure:
            return False
        if all(self._names[c] in vocabulary.NOTE for c in later) and not self._has_spare(column):
            return True
        if not self._seen[column]:
            return False
        if kind in ("text", "nothing"):
            is_figure = not is_missing(cell) and bool(readings(cell))
            if not is_figure:
                return is_missing(cell) or not any(self._is_like(c, cell) for c in later)
        return self._is_like(column, cell) and not any(self._is_like(c, cell) for c in later)

    def _has_spare(self, last: int) -> bool:
        """Whether figures that no reader needs, and so none would miss, come before this one."""
        return any(self._kinds[c] == "number" and self._names[c] not in _READ for c in range(last))

    def _is_like(self, column: int, cell: str) -> bool:
        if cell in self._seen[column]:
            return True
        if values := readings(cell).values():
            numbers = self._numbers[column]
            return bool(numbers) and min(numbers) / LEEWAY <= min(values) <= max(numbers) * LEEWAY
        return self._kinds[column] == "date" and has_digit(cell)
