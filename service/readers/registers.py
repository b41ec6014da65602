"""Tables about people in which a row alone does not show that someone came."""

from collections.abc import Collection, Sequence

from service.readers import stamps, statuses, vocabulary
from service.readers.cells import is_missing
from service.readers.faults import bad_file
from service.readers.marks import read_mark
from service.readers.table import Table

# A register has a row for at least this share of its people and dates.
MIN_FULLNESS = 0.9
# With fewer dates or people, each may stand in only one row by chance.
MIN_GROUPS = 3


def absence_columns(
    table: Table, date: int, person: Sequence[int], taken: Collection[int | None]
) -> tuple[list[int], list[int]]:
    """The columns in which a zero or a blank surely says that someone stayed away, and may say so.

    Zero hours are an absence anywhere. A blank time of arrival is one only in a register, which
    lists everyone on every date: among bookings, people forget to check in.
    """
    rows = [cells for _, cells in table.sample if not table.is_total(cells)]
    mixed = [
        column
        for column in range(len(table.header))
        if column not in taken and {read_mark(cells[column]) for cells in rows} == {True, False}
    ]
    around = (*vocabulary.PADDING, *vocabulary.ALSO_PRESENT, "present", "worked", "badge", "time")
    spent = [
        column
        for column in table.titled(vocabulary.TIME_SPENT, around)
        if column in mixed and not any(is_missing(cells[column]) for cells in rows)
    ]
    pairs = {(stamps.day_and_time(row[date])[0], tuple(row[c] for c in person)) for row in rows}
    dates, people = (len({pair[side] for pair in pairs}) for side in (0, 1))
    if dates < 2 or people < MIN_GROUPS or len(pairs) < MIN_FULLNESS * dates * people:
        return spent, []
    free = (column for column in range(len(table.header)) if column not in taken)
    if any(statuses.is_plainly_status(table, column) for column in free):
        return spent, []
    titled = table.titled(vocabulary.TIME_SPENT + vocabulary.ARRIVAL, around)
    judges = statuses.status_columns(table, taken)
    if any(judges[c](cell) != "held" for c in judges for cell in table.values(c)):
        mixed = [column for column in mixed if column in titled]
    return [column for column in titled if column in mixed], mixed


def refuse_headings(table: Table, column: int) -> None:
    """A printed report gives each date or name once, for all the rows below it."""
    given = [cells[column] for _, cells in table.sample if cells[column].strip()]
    blank = [line for line, cells in table.sample if not cells[column].strip()]
    if (
        MIN_GROUPS <= len(given) == len(set(given)) < len(blank)
        and table.sample[0][1][column].strip()
        and not any(stamps.split(cell)[1] for cell in given)
    ):
        raise bad_file(
            f"Line {blank[0]} has no {table.title(column)}, and nor have most others. If each "
            "stands for the rows below it, fill it into them."
        )
