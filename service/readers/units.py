"""Tells shares and percentages from counts of people."""

import re
from collections.abc import Sequence

from schemas.series import PresentUnit
from service.readers import columns, vocabulary
from service.readers.cells import fold, words
from service.readers.faults import bad_file, bad_option
from service.readers.table import Row, Table

_PLAIN = vocabulary.PRESENT + vocabulary.ALSO_PRESENT
_PERCENT = re.compile(r"%|per ?cent|(of|per|von|sur|/) ?100\b|\b0 ?[-–] ?1(00)?\b")
_PER_THOUSAND = re.compile(r"‰|per ?(mille|thousand|1[,. ]?000)")


def says_share(table: Table, column: int) -> bool:
    """Whether the title or the cells say that this is a part of the workforce."""
    heading = _heading(table, column)
    named = words(heading)
    return bool(
        _PERCENT.search(fold(heading))
        or any(word in vocabulary.PERCENT + vocabulary.SHARE for word in named)
        or any(word.endswith(vocabulary.SHARE_ENDINGS) for word in named)
        or any("%" in fold(cell) for cell in table.values(column))
    )


def find_unit(
    table: Table, rows: Sequence[Row], column: int, figures: Sequence[float], workers: int
) -> PresentUnit:
    if _PER_THOUSAND.search(fold(_heading(table, column))):
        raise bad_file(f"The column {table.title(column)} is a rate. Give people, or percentages.")
    if columns.in_percent(table, rows, column):
        return "percent"
    highest, fractions = max(figures), sum(not figure.is_integer() for figure in figures)
    if says_share(table, column):
        # A spreadsheet keeps 73% as 0.73. An overbooked day may pass 1, but only by a little.
        return "share" if highest < 2 else "percent"
    if fractions and highest <= 1:
        return "share"
    if highest > 100:
        return "people"
    named, title = set(words(_heading(table, column))), table.title(column)
    is_count = not named.isdisjoint(vocabulary.COUNT + vocabulary.STAFF)
    is_vague = not is_count and not named.isdisjoint(vocabulary.OCCUPANCY)
    if is_vague or 2 * fractions > len(rows) or _hints_at_percent(table, named):
        raise bad_option(
            "present_unit",
            f"The column {title} goes up to {highest:g}, and may count people or be a percentage. "
            "Add present_unit=people or present_unit=percent.",
            ["people", "percent"],
        )
    if workers > 100 and not is_count and "".join(words(_heading(table, column))) not in _PLAIN:
        table.record.doubts.append(
            f"{title} never passes 100, and was read as people. If it is a percentage, add "
            "present_unit=percent."
        )
    return "people"


def _hints_at_percent(table: Table, named: set[str]) -> bool:
    """Whether a column of units does, or a line above the header that speaks of this column."""
    cells = [cell for column in table.named(vocabulary.UNIT) for cell in table.values(column)]
    lines = [line for line in table.preamble() if not named.isdisjoint(words(line))]
    return any(_PERCENT.search(fold(text)) for text in cells + lines)


def _heading(table: Table, column: int) -> str:
    """The title and the unit under it, without brackets, which `words` would drop."""
    heading = " ".join([table.header[column], *table.units[column : column + 1]])
    return heading.translate(str.maketrans("()[]（）", " " * 6))
