"""The marks that say whether one person came in, and the words that call a booking off."""

from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import Literal

from service.errors import InvalidRequestError
from service.readers import stamps, vocabulary
from service.readers.cells import fold, is_missing, plain, tidy, words
from service.readers.faults import bad_file, bad_option, listed
from service.readers.numbers import readings
from service.readers.table import Table

# Room for the ending of a word that begins like `cancel`.
MAX_ENDING = 7
# A column with more different cells than this is of desks or titles, and of no statuses.
MAX_STATUSES = 20

WITHHELD = "text that may hold a name"

Status = Literal["held", "absent", "off", "unknown"]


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


def status_of(cell: str) -> Status:
    name = plain(cell)
    if name.startswith(vocabulary.CALLED_OFF) or name in vocabulary.NOT_HELD:
        return "off"
    if is_missing(cell) or name in vocabulary.HELD:
        return "held"
    if any(word.startswith(vocabulary.CALLED_OFF) for word in words(cell)):
        return "held" if words(cell)[0] in vocabulary.NOT else "off"
    mark = None if readings(cell) else read_mark(cell)
    return "unknown" if mark is None else "held" if mark else "absent"


def status_columns(table: Table, taken: set[int | None]) -> dict[int, Callable[[str], Status]]:
    """The columns that can keep a row from counting, each with the way to read its cells."""
    found: dict[int, Callable[[str], Status]] = {}
    for column, name in enumerate(table.plain_names):
        if column in taken:
            continue
        values = table.values(column)
        if name in vocabulary.STATUS:
            # A is absent beside P for present, but may be active beside any other letter.
            found[column] = status_of if "p" in map(fold, values) else _status_in_words
        elif _is_flag(table.header[column]):
            found[column] = _flag
        elif name.removeprefix("is") in vocabulary.STANDS and holds_marks(table, column):
            found[column] = _stands
        elif table.holds(column) in ("text", "nothing") and (
            len(values) <= MAX_STATUSES or any(_remark(cell) != "held" for cell in values)
        ):
            found[column] = _remark
    return found


def check_statuses(
    table: Table, column: int, statuses: dict[str, Status], names: Collection[str]
) -> None:
    """A status that we do not know counts, unless it may be the one that calls a booking off."""
    if "unknown" not in statuses.values():
        return
    private = {word for name in names for word in words(name)} | {"by"}
    values = {
        fold(cell): tidy(cell) if private.isdisjoint(words(cell)) and "@" not in cell else WITHHELD
        for cell in statuses
    }
    unknown = sorted({values[fold(c)] for c, status in statuses.items() if status == "unknown"})
    title = table.title(column)
    if len(values) > 1 and {"off", "absent"}.isdisjoint(statuses.values()):
        raise bad_option(
            "where",
            f"The column {title} has {listed(sorted(values.values()), 10)}, and some of them may "
            f"mean cancelled. Add where={title}:VALUE for each that counts.",
            (f"{title}:{value}" for value in sorted(values.values()) if value != WITHHELD),
        )
    table.record.doubts.append(
        f"Rows whose {title} is {listed(unknown, 10)} were counted. If those people did not come, "
        f"add where={title}:VALUE for each value that counts."
    )


def _is_flag(name: str) -> bool:
    """`Cancelled`, `is_deleted` and `cancelled_at`, but not `Cancellation deadline`."""
    core = "".join(word for word in words(name) if word not in vocabulary.AROUND_FLAGS)
    return _is_one_word_for_off(core) and not core.endswith(("able", "fee"))


def _is_one_word_for_off(name: str) -> bool:
    return any(
        name.startswith(start) and len(name) <= len(start) + MAX_ENDING
        for start in vocabulary.CALLED_OFF
    )


def _status_in_words(cell: str) -> Status:
    return "unknown" if fold(cell) in ("a", "f", "t", "p", "x") else status_of(cell)


def _flag(cell: str) -> Status:
    is_clear = is_missing(cell) or plain(cell) in vocabulary.DENIALS or not cell.strip("0-:., ")
    return "held" if is_clear else "off"


def _stands(cell: str) -> Status:
    return "off" if read_mark(cell) is False and not is_missing(cell) else "held"


def _remark(cell: str) -> Status:
    """In a column of any other name, only the plainest words count."""
    name = plain(cell)
    if name in vocabulary.AWAY:
        return "absent"
    opening = words(cell)[:2]
    is_off = any(word in vocabulary.WAS_CALLED_OFF for word in opening)
    is_off |= len(opening) == 1 and _is_one_word_for_off(name)
    return "off" if name == "noshow" or (is_off and opening[0] not in vocabulary.NOT) else "held"
