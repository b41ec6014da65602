"""Counts the people in a matrix of people by dates, whichever way round it is."""

from collections import Counter
from datetime import date
from functools import cache

from schemas.series import AttendanceOptions
from service.errors import InvalidRequestError
from service.readers import columns, marks, people, stamps, vocabulary
from service.readers.cells import fold, is_missing, keyword, plain
from service.readers.dates import DateReader
from service.readers.faults import bad_file, option_fault
from service.readers.filters import RowFilter
from service.readers.numbers import readings, whole_number
from service.readers.table import Row, Table, says_total

# Under a column that may name people or floors, up to this is one person's bookings in a day.
MAX_BOOKINGS = 4

_PRESENT = vocabulary.PRESENT + vocabulary.ALSO_PRESENT
_SUMMARY = {*_PRESENT, *vocabulary.OCCUPANCY, *vocabulary.MEASURE, *vocabulary.AWAY}


def count_down(table: Table, query: AttendanceOptions) -> dict[date, int]:
    """A row for each person or floor, and a column for each date."""
    dated = stamps.dates_among(table.header)
    labels = [column for column in range(len(table.header)) if column not in dated]
    person = people.person_columns(table)
    person = [] if any(people.may_be_named_otherwise(table, c) for c in person[:1]) else person
    if query.person_column:
        person = [columns.chosen(table, "person_column", query.person_column)]
    naming = person or [column for column in labels if table.holds(column) != "number"] or labels
    rows = _without_sums(table, _rows(table, query, labels, naming), dated)
    rows = _each_once(table, rows, naming, dated)
    # A row of counts may stand among others, such as the desks.
    counted = [row for row in rows if any(plain(row[1][c]) in _PRESENT for c in naming)]
    rows = counted if len(counted) == 1 and not person else _without_summaries(table, rows, naming)

    reader = DateReader(table, [], query)
    found = {c: reader.read(table.header_line, table.header[c]) for c in dated}
    reader.settle()
    is_person = bool(person) or _rows_are_people(table, rows, dated, naming, query)
    mark_of = marks.mark_reader({cells[column] for _, cells in rows for column in dated})
    value_of = mark_of if is_person else cache(_count)
    totals: dict[date, int] = {}
    for column, stamp in found.items():
        if stamp is None:
            raise reader.unreadable(table.header_line, table.header[column], column)
        if (day := reader.local(table.header_line, stamp).date()) in totals:
            raise bad_file(f"Two columns are for {day}. Remove one.")
        totals[day] = 0
        for line, cells in rows:
            if (value := value_of(cells[column])) is None:
                raise marks.no_mark(table, line, cells[column], column)
            totals[day] += value
    table.record.columns = {"person" if is_person else "part": table.title(c) for c in naming[:1]}
    table.record.other_columns = [table.title(c) for c in labels if c not in naming[:1]]
    how = "each person counts once a day" if is_person else "each is a count of people"
    table.record.notes.append(f"{len(rows):,} rows were summed under each date: {how}.")
    return totals


def count_across(table: Table, query: AttendanceOptions) -> dict[date, int]:
    """A row for each date, and a column for each person. So the header is never repeated."""
    dated = table.holding("date")
    if len(dated) != 1 and not query.date_column:
        raise bad_file("Give the matrix one column of dates, or name it with date_column.")
    column = columns.date_column(table, query.date_column)
    assert column is not None
    persons, reader, found = table.hidden, DateReader(table, [column], query), []
    mark_of = marks.mark_reader(cell for person in persons for cell in table.values(person))
    rows = _rows(table, query, [column], [column])
    for line, cells in _each_once(table, rows, [column], persons):
        if (stamp := reader.read(line, cells[column])) is None:
            raise reader.unreadable(line, cells[column], column)
        for person in persons:
            if mark_of(cells[person]) is None:
                raise marks.no_mark(table, line, cells[person], person)
        found.append((line, stamp, sum(bool(mark_of(cells[person])) for person in persons)))
    reader.settle()
    table.record.columns = {"date": table.title(column)}
    table.record.notes.append(f"The marks of {len(persons):,} people were summed in each row.")
    totals = {reader.local(line, stamp).date(): count for line, stamp, count in found}
    if len(totals) < len(found):
        raise bad_file("Several rows are for one date. Give one row for each day.")
    return totals


def _rows(
    table: Table, query: AttendanceOptions, labels: list[int], naming: list[int]
) -> list[Row]:
    wanted, rows = RowFilter(table, query.where), []
    for line, cells in table.rows():
        if table.is_total(cells) or any(says_total(cells[column]) for column in naming):
            table.record.leave_out("they are totals", line)
        elif labels and not any(cells[column].strip() for column in labels):
            if not table.is_decoration(cells):
                table.record.leave_out("they have no name or date", line)
        elif wanted.passes(cells) and any(map(keyword, cells)):
            rows.append((line, cells))
    wanted.check()
    return rows


def _without_sums(table: Table, rows: list[Row], dated: list[int]) -> list[Row]:
    """Leave out a first or last row that is the sum of the others, whatever it is called."""
    worth = cache(lambda cell: _count(cell) or bool(marks.read_mark(cell)))
    for line, cells in rows[:1] + rows[-1:] if len(rows) > people.MIN_PEOPLE else ():
        if max(worth(cells[column]) for column in dated) > 1 and all(
            2 * worth(cells[column]) == sum(worth(other[column]) for _, other in rows)
            for column in dated
        ):
            table.record.leave_out("they are totals", line)
            return [row for row in rows if row[0] != line]
    return rows


def _without_summaries(table: Table, rows: list[Row], naming: list[int]) -> list[Row]:
    """Leave out rows such as `Desks` and `In office`, where most rows are of people or floors."""
    found = {line for line, cells in rows if plain(" ".join(cells[c] for c in naming)) in _SUMMARY}
    if len(found) == len(rows):
        return rows
    for line in sorted(found):
        table.record.leave_out("they count no one who came, or are totals", line)
    return [row for row in rows if row[0] not in found]


def _each_once(table: Table, rows: list[Row], naming: list[int], marked: list[int]) -> list[Row]:
    if not naming:
        return rows
    first: dict[tuple[str, ...], Row] = {}
    for line, cells in rows:
        earlier, known = first.setdefault(tuple(fold(cells[c]) for c in naming), (line, cells))
        for column in marked if earlier != line else ():
            if fold(known[column]) != fold(cells[column]):
                raise bad_file(
                    f"Lines {earlier} and {line} have the same {table.title(naming[0])}, but "
                    f"{table.quote(known[column])} and {table.quote(cells[column])} in column "
                    f"{column + 1}. Remove one, or tell them apart with a column of ids."
                )
    if repeats := len(rows) - len(first):
        table.record.notes.append(f"{repeats:,} rows repeated others, and count once.")
    return list(first.values())


def _rows_are_people(
    table: Table, rows: list[Row], dated: list[int], naming: list[int], query: AttendanceOptions
) -> bool:
    cells = Counter(cells[column] for _, cells in rows for column in dated)
    highest = max((min(readings(cell).values(), default=0) for cell in cells), default=0)
    is_part = any(table.plain_names[c] in vocabulary.PART + vocabulary.PRESENT for c in naming[:1])
    is_part |= any(plain(row[c]) in _PRESENT for _, row in rows[:1] for c in naming)
    if query.present_unit == "people" or (is_part and highest > 1):
        return False
    if highest <= MAX_BOOKINGS:
        return True
    titles = [table.title(column) for column in naming]
    raise InvalidRequestError.of(
        [
            option_fault(
                "present_unit",
                f"The matrix has numbers up to {highest:g}. If they count people, add "
                "present_unit=people. If each row is one person, give person_column.",
                ["people"],
            ),
            option_fault("person_column", "Name the column that tells people apart.", titles),
        ]
    )


def _count(cell: str) -> int | None:
    count = 0 if is_missing(cell) else whole_number(cell)
    return None if count is None or count < 0 else count
