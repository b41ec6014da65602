"""Tells which column of an attendance table says what."""

from dataclasses import dataclass

from schemas.calibrations import AttendanceQuery
from schemas.problems import FieldFault
from schemas.series import AttendanceOptions
from service.errors import InvalidRequestError
from service.readers import columns, stamps, vocabulary
from service.readers.cells import keyword, plain, words
from service.readers.faults import bad_option
from service.readers.marks import holds_marks
from service.readers.table import Table

_BESIDE_THE_POINT = {*vocabulary.PADDING, *vocabulary.PERCENT, *vocabulary.SHARE}
_PRESENT = {*vocabulary.PRESENT, *vocabulary.ALSO_PRESENT, *vocabulary.OCCUPANCY}


@dataclass
class Roles:
    """The position of each column, or None."""

    date: int | None
    """The date, or the start of a booking."""
    end: int | None
    person: list[int]
    """Empty unless each row is about one person. A name may take two columns."""
    present: int | None
    headcount: int | None
    risk: int | None = None
    group: int | None = None
    status: int | None = None


def find_roles(table: Table, query: AttendanceOptions) -> Roles:
    date, end = _dates(table, query)
    roles = Roles(date, end, _person(table, query), None, table.column(vocabulary.HEADCOUNT))
    faults = []
    if isinstance(query, AttendanceQuery):
        roles.risk = (
            columns.chosen(table, "risk_column", query.risk_column)
            if query.risk_column
            else table.column(vocabulary.RISK)
        )
        roles.group = _group(table, query.group_by, roles)
    taken = {date, end, roles.risk, roles.group, *roles.person, *table.named(vocabulary.RISK)}
    figures = [column for column in table.holding("number") if column not in taken]
    if isinstance(query, AttendanceQuery) and roles.risk is None:
        faults.append(columns.which(table, "risk_column", "the risk", figures))
    elif not isinstance(query, AttendanceQuery) and date is None:
        faults.append(columns.which(table, "date_column", "the date", columns.date_columns(table)))

    named = [column for column in _present(table, query) if column not in taken]
    if query.present_column or len(named) == 1:
        given = query.present_column
        roles.present = columns.chosen(table, "present_column", given) if given else named[0]
    if not (query.person_column or _is_about_people(table, roles, figures)):
        roles.person, roles.end = [], None
    if roles.present is None and not roles.person:
        if len(figures) == 1 and not isinstance(query, AttendanceQuery) and not _has_events(table):
            roles.present = figures[0]
        else:
            faults += _ask_for_people(table, roles, named or figures)
    if faults:
        raise InvalidRequestError.of(faults)
    if roles.headcount == roles.present:
        roles.headcount = None
    return roles


def _dates(table: Table, query: AttendanceOptions) -> tuple[int | None, int | None]:
    dated = columns.date_columns(table)
    starts = [column for column in table.named(vocabulary.START) if column in dated]
    ends = [column for column in table.named(vocabulary.END) if column in dated]
    if query.end_column:
        ends = [columns.chosen(table, "end_column", query.end_column)]
    if starts and ends and not query.date_column:
        return starts[0], ends[0]
    start = columns.date_column(table, query.date_column)
    # In a language that we do not know, a start and an end stand side by side.
    for first in dated if start is None else [start]:
        if not ends and first + 1 in dated and _mostly_one_day(table, first, first + 1):
            return first, first + 1
    if start is None and len(others := [c for c in dated if c not in ends]) == 1:
        start = others[0]
    return start, next((column for column in ends if column != start), None)


def _mostly_one_day(table: Table, start: int, end: int) -> bool:
    if any(word.startswith(vocabulary.BOOKKEEPING) for word in words(table.header[end])):
        return False
    days = [[stamps.split(cells[c])[0].strip() for c in (start, end)] for _, cells in table.sample]
    return 2 * sum(first == last for first, last in days) >= len(days)


def _person(table: Table, query: AttendanceOptions) -> list[int]:
    if query.person_column:
        return [columns.chosen(table, "person_column", query.person_column)]

    def filled(found: list[int]) -> list[int]:
        """Those that nearly every row has."""
        rows = [cells for _, cells in table.sample if not table.is_decoration(cells)]
        counts = {c: sum(bool(cells[c].strip()) for cells in rows) for c in found}
        return [c for c in found if counts[c] and counts[c] == max(counts.values())]

    addresses = [c for c in table.holding("text") if all("@" in v for v in table.values(c) if v)]
    if found := filled(table.named(vocabulary.PERSON) + addresses):
        return found[:1]
    return table.named(vocabulary.NAME_PART + vocabulary.NAME)


def _present(table: Table, query: AttendanceOptions) -> list[int]:
    """The columns whose names say that they count people. The plainest names rule out the rest."""
    if query.present_column:
        return []
    if found := table.named(vocabulary.PRESENT):
        return [c for c in found if table.plain_names[c] == table.plain_names[found[0]]]
    cores = {
        column: "".join(word for word in words(name) if word not in _BESIDE_THE_POINT)
        for column, name in enumerate(table.header)
        if table.holds(column) != "date"
    }
    counts = [c for c in table.named(vocabulary.COUNT) if table.holds(c) == "number"]
    return [column for column, core in cores.items() if core in _PRESENT] or counts


def _is_about_people(table: Table, roles: Roles, figures: list[int]) -> bool:
    """A `name` may be a floor's, and a `user` may be whoever counted the day's people."""
    if not roles.person:
        return False
    if roles.present is not None:
        return roles.end is not None or holds_marks(table, roles.present)
    is_vague = table.plain_names[roles.person[0]] in vocabulary.NAME
    return not (is_vague and figures) or _has_events(table)


def _has_events(table: Table) -> bool:
    """Whether the rows have times of day that differ."""
    times = {stamps.split(cell)[1] for c in table.holding("date") for cell in table.values(c)}
    return len(times - {""}) > 2 or bool(table.named(vocabulary.END))


def _ask_for_people(table: Table, roles: Roles, figures: list[int]) -> list[FieldFault]:
    """Either a count or a person would do. Ask for the likelier."""
    if figures and not _has_events(table):
        return [columns.which(table, "present_column", "the number present", figures)]
    others = [c for c in range(len(table.header)) if table.holds(c) in ("text", "number")]
    if _has_events(table) or (roles.risk is None and others):
        return [columns.which(table, "person_column", "the person", others)]
    return [columns.which(table, "present_column", "the number present", [])]


def _group(table: Table, group_by: str | None, roles: Roles) -> int | None:
    if group_by is None:
        return table.column(vocabulary.GROUP)
    if keyword(group_by) == "weekday" and not table.named(["weekday"]):
        if roles.date is not None:
            return None
        if unreadable := table.named(vocabulary.DATE):
            roles.date = unreadable[0]
            return None
    column = columns.chosen(table, "group_by", group_by)
    if column in roles.person and plain(group_by) not in vocabulary.NAME:
        raise bad_option("group_by", "A person's name is never repeated. Group by a team instead.")
    return column
