"""The columns and words that keep a row of a log from counting, such as `cancelled`."""

from collections.abc import Callable, Collection
from itertools import pairwise
from typing import Literal

from service.readers import vocabulary
from service.readers.cells import fold, is_missing, plain, tidy, words
from service.readers.faults import bad_option, listed
from service.readers.marks import holds_marks, read_mark
from service.readers.numbers import readings
from service.readers.table import Table

# Room for the ending of a word that begins like `cancel`.
MAX_ENDING = 7
# A column with more different cells than this is of desks or titles, and of no statuses.
MAX_STATUSES = 20

# `Did not check in` is a status. A longer text may be about anything.
MAX_WORDS = 4

WITHHELD = "text that may hold a name"

Status = Literal["held", "absent", "off", "unknown"]
"""`off` is a booking or a swipe that came to nothing. `absent` is a day spent elsewhere."""
Judge = Callable[[str], Status]


def status_columns(table: Table, taken: Collection[int | None]) -> dict[int, Judge]:
    """The columns that can keep a row from counting, each with the way to read its cells."""
    free = (column for column in range(len(table.header)) if column not in taken)
    return {column: judge for column in free if (judge := _judge(table, column))}


def is_plainly_status(table: Table, column: int) -> bool:
    return _judge(table, column) not in (None, _remark)


def _judge(table: Table, column: int) -> Judge | None:
    name, values = table.plain_names[column].removeprefix("is"), table.values(column)
    is_few = len(values) <= MAX_STATUSES
    is_note = name in vocabulary.NOTE + vocabulary.SUBJECT
    is_titled = is_few and column in table.titled(vocabulary.STATUS, vocabulary.AROUND_STATUS)
    if (is_titled or name in (*vocabulary.STATUS, "access")) and table.holds(column) != "date":
        # A is absent beside P for present, but may be active beside any other letter.
        return _status if "p" in map(fold, values) else _status_in_words
    if _is_flag(table.header[column]):
        return _flag
    if name in vocabulary.STANDS and holds_marks(table, column):
        return _stands
    if name in vocabulary.AWAY and all(read_mark(cell) is not None for cell in values):
        return _away
    if table.holds(column) not in ("text", "nothing"):
        return None
    # Under any title, a column with `Approved` or `Access granted` is one of statuses.
    if is_few and not is_note and any(map(_confirms, values)):
        return _status_in_words
    return _remark if is_few or any(_remark(cell) != "held" for cell in values) else None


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


def _status(cell: str) -> Status:
    name, found = plain(cell), words(cell)
    if name.startswith(vocabulary.CALLED_OFF) or name in vocabulary.NOT_HELD:
        return "off"
    if is_missing(cell) or name in vocabulary.HELD:
        return "held"
    if any(word.startswith(vocabulary.CALLED_OFF) for word in found):
        return "held" if found[0] in vocabulary.NOT else "off"
    if _denies_coming(cell) or not set(found).isdisjoint(vocabulary.NOT_HELD):
        return "off"
    if _confirms(cell):
        return "held"
    mark = None if readings(cell) else read_mark(cell)
    return "unknown" if mark is None else "held" if mark else "absent"


def _confirms(cell: str) -> bool:
    found = words(cell)
    return len(found) <= 2 and not {*found, "".join(found)}.isdisjoint(vocabulary.CONFIRMED)


def _denies_coming(cell: str) -> bool:
    """`Did not attend` and `Kein Zutritt`, but not `Not required` or `No check-out`."""
    found = words(cell)
    return "out" not in found and any(
        first in vocabulary.NOT and second.startswith(vocabulary.COMING)
        for first, second in pairwise(found)
    )


def _status_in_words(cell: str) -> Status:
    return "unknown" if fold(cell) in ("a", "f", "t", "p", "x") else _status(cell)


def _flag(cell: str) -> Status:
    is_clear = is_missing(cell) or plain(cell) in vocabulary.DENIALS or not cell.strip("0-:., ")
    return "held" if is_clear else "off"


def _stands(cell: str) -> Status:
    return "off" if read_mark(cell) is False and not is_missing(cell) else "held"


def _away(cell: str) -> Status:
    return "absent" if read_mark(cell) else "held"


def _remark(cell: str) -> Status:
    """In a column of any other name, only the plainest words count."""
    name = plain(cell)
    if name in vocabulary.AWAY:
        return "absent"
    opening = words(cell)[:2]
    is_off = any(word in vocabulary.WAS_CALLED_OFF for word in opening)
    is_off |= len(opening) == 1 and _is_one_word_for_off(name)
    is_off = is_off and opening[0] not in vocabulary.NOT
    is_denial = len(words(cell)) <= MAX_WORDS and _denies_coming(cell)
    return "off" if name == "noshow" or is_off or is_denial else "held"
