"""The conditions of `where`, and how their values are matched."""

from collections import defaultdict
from collections.abc import Sequence

from schemas.problems import Choice
from service.readers import columns, vocabulary
from service.readers.cells import fold, is_missing, keyword, tidy
from service.readers.faults import bad_option, listed, quoted
from service.readers.numbers import whole_number
from service.readers.table import Table

Condition = tuple[str, str]
"""A column's name, and the value that it must have."""


def parse_where(where: Sequence[str]) -> list[Condition]:
    found = []
    for condition in where:
        column, colon, value = condition.partition(":")
        if not colon or not keyword(column):
            raise bad_option(
                "where", f"Write {quoted(condition)} as column:value, such as age_group:0-130."
            )
        found.append((keyword(column), value))
    return found


def lost_its_plus(typed: str, cell: str) -> bool:
    """Whether this is the cell as a query delivers it, with a space for each +."""
    return "+" in cell and fold(cell).replace("+", " ") == typed.casefold()


def meaning(value: str) -> str | int:
    if (number := whole_number(value)) is not None:
        return number
    return "" if is_missing(value) else fold(value)


class RowFilter:
    """A row passes if, in each column with conditions, it has one of their values."""

    def __init__(self, table: Table, where: Sequence[str]) -> None:
        self._table = table
        self._wanted: dict[int, list[str]] = defaultdict(list)
        for name, value in parse_where(where):
            self._wanted[columns.chosen(table, "where", name)].append(value)
        self.columns = list(self._wanted)
        self._verdicts: dict[int, dict[str, bool]] = {column: {} for column in self.columns}

    def passes(self, cells: Sequence[str]) -> bool:
        passed = True
        for column, verdicts in self._verdicts.items():
            if (cell := cells[column]) not in verdicts:
                verdicts[cell] = any(_matches(value, cell) for value in self._wanted[column])
            passed &= verdicts[cell]
        return passed

    def check(self) -> None:
        """Once every row was tried: refuse a value that none had."""
        table = self._table
        for column, values in self._wanted.items():
            cells, title = self._verdicts[column], table.title(column)
            for value in values:
                if any(_matches(value, cell) for cell in cells):
                    continue
                table.legible("".join(cells))
                # Any other column may hold names.
                is_safe = table.plain_names[column] in vocabulary.PART + vocabulary.STATUS
                offered = sorted({tidy(cell) or "NA" for cell in cells if is_safe})
                cure = f"The file offers {listed(offered)}." if offered else "Check the spelling."
                raise bad_option(
                    "where",
                    f"No row has that {title}. {cure}",
                    (Choice(value=f"{title}:{each}", label=each) for each in offered),
                )
            table.record.notes.append(f"Only the rows with the given {title} were read.")


def _matches(value: str, cell: str) -> bool:
    return lost_its_plus(value, cell) or meaning(value) == meaning(cell)
