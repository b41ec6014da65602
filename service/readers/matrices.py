"""Counts the people in a matrix of people by dates, whichever way round it is."""

from collections import Counter
from datetime import date
from functools import cache

from schemas.series import AttendanceOptions
from service.errors import InvalidRequestError
from service.readers import columns, marks, stamps, vocabulary
from service.readers.cells import fold, is_missing, keyword, plain
from service.readers.dates import DateReader
from service.readers.faults import bad_file, option_fault
from service.readers.filters import RowFilter
from service.readers.numbers import readings, whole_number
from service.readers.table import Row, Table

# Under a column that may name people or floors, up to this is one person's bookings in a day.
MAX_BOOKINGS = 4
MIN_PEOPLE = 3


def dates_across(table: Table) -> list[int]:
    return [column for column, cell in enumerate(table.header) if stamps.is_date(cell)]


def people_across(table: Table, query: AttendanceOptions) -> list[int]:
    """The columns of marks, if there is little else beside a date, and no name that we know."""
    known = vocabulary.PERSON + vocabulary.NAME + vocabulary.PRESENT + vocabulary.ALSO_PRESENT
    if query.present_column or query.person_column or table.named(known):
        return []
    beside = {*table.holding("date"), *table.named(vocabulary.TOTAL + vocabulary.WEEKDAY)}
    beside |= {*table.named(vocabulary.DATE + vocabulary.NOTE + vocabulary.RISK)}
    rest = [c for c in range(len(table.header)) if c not in beside and table.title(c)]
    marked = [
        column
        for column in rest
        if marks.holds_marks(table, column)
        and not any(
            marks.read_mark(cells[column]) is None or "." in cells[column]
            for _, cells in table.sample
        )
    ]
    return marked if len(marked) >= max(MIN_PEOPLE, len(rest) / 2) else []


def count_down(table: Table, query: AttendanceOptions) -> dict[date, int]:
    """A row for each person or floor, and a column for each date."""
    dated = dates_across(table)
    labels = [column for column in range(len(table.header)) if column not in dated]
    person = table.named(vocabulary.PERSON)[:1]
    if query.person_column:
        person = [columns.chosen(table, "person_column", query.person_column)]
    naming = person or [column for column in labels if table.holds(column) != "number"] or labels
    rows = _each_once(table, _rows(table, query, labels), naming, dated)

    reader = DateReader(table, [], query)
    found = {c: reader.read(table.header_line, table.header[c]) for c in dated}
    reader.settle()
    is_person = bool(person) or _rows_are_people(table, rows, dated, naming, query)
    value_of = cache(marks.read_mark if is_person else _count)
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


def count_across(table: Table, query: AttendanceOptions, people: list[int]) -> dict[date, int]:
    """A row for each date, and a column for each person. So the header is never repeated."""
    dated = table.holding("date")
    if len(dated) != 1 and not query.date_column:
        raise bad_file("Give the matrix one column of dates, or name it with date_column.")
    column = columns.date_column(table, query.date_column)
    assert column is not None
    reader, mark_of, found = DateReader(table, [column], query), cache(marks.read_mark), []
    for line, cells in _each_once(table, _rows(table, query, [column]), [column], people):
        if (stamp := reader.read(line, cells[column])) is None:
            raise reader.unreadable(line, cells[column], column)
        for person in people:
            if mark_of(cells[person]) is None:
                raise marks.no_mark(table, line, cells[person], person)
        found.append((line, stamp, sum(bool(mark_of(cells[person])) for person in people)))
    reader.settle()
    table.record.columns = {"date": table.title(column)}
    table.record.notes.append(f"The marks of {len(people):,} people were summed in each row.")
    totals = {reader.local(line, stamp).date(): count for line, stamp, count in found}
    if len(totals) < len(found):
        raise bad_file("Several rows are for one date. Give one row for each day.")
    return totals


def _rows(table: Table, query: AttendanceOptions, labels: list[int]) -> list[Row]:
    wanted, rows = RowFilter(table, query.where), []
    for line, cells in table.rows():
        if any(plain(cells[column]) in vocabulary.TOTAL for column in labels):
            table.record.leave_out("they are totals", line)
        elif labels and not any(cells[column].strip() for column in labels):
            if not table.is_decoration(cells):
                table.record.leave_out("they have no name or date", line)
        elif wanted.passes(cells) and any(map(keyword, cells)):
            rows.append((line, cells))
    wanted.check()
    return rows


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
