"""Tells which column of an attendance table says what."""

from dataclasses import dataclass

from schemas.calibrations import AttendanceQuery
from schemas.problems import FieldFault
from schemas.series import AttendanceOptions
from service.errors import InvalidRequestError
from service.readers import columns, people, registers, spans, stamps, units, vocabulary
from service.readers.cells import keyword, words
from service.readers.faults import bad_option, listed, option_fault
from service.readers.marks import holds_marks, read_mark
from service.readers.table import Table

# In fewer rows, a count may stay the same, and people may each come on another day, by chance.
MIN_ROWS = 4
# With more names than this under an unknown title, they are hardly floors.
MAX_PLACES = 8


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
    date, end = spans.find_span(table, query)
    roles = Roles(date, end, people.person_columns(table), None, table.column(vocabulary.HEADCOUNT))
    if query.person_column:
        roles.person = [columns.chosen(table, "person_column", query.person_column)]
    elif roles.person and _counts_staff(table, roles):
        roles.person = []
    if isinstance(query, AttendanceQuery):
        roles.risk = (
            columns.chosen(table, "risk_column", query.risk_column)
            if query.risk_column
            else table.column(vocabulary.RISK)
        )
        roles.group = _group(table, query.group_by, roles)
    elif date is None:
        roles.date = next(iter(table.named(vocabulary.DATE[:1])), None)  # to say why it is none
    taken = {roles.date, end, roles.risk, roles.group, *roles.person, *table.named(vocabulary.RISK)}
    figures = [column for column in table.holding("number") if column not in taken]

    faults = []
    if isinstance(query, AttendanceQuery) and roles.risk is None:
        faults.append(columns.which(table, "risk_column", "the risk", figures))
    elif not isinstance(query, AttendanceQuery) and roles.date is None:
        faults.append(columns.which(table, "date_column", "the date", columns.date_columns(table)))
    faults += _find_people(table, roles, query, figures, taken)
    if roles.person and roles.present is None and not faults:
        faults += _find_absences(table, roles, query)
    if faults:
        raise InvalidRequestError.of(faults)
    if roles.headcount == roles.present:
        roles.headcount = None
    if not roles.person:
        roles.end = None
    return roles


def _find_people(
    table: Table, roles: Roles, query: AttendanceOptions, figures: list[int], taken: set[int | None]
) -> list[FieldFault]:
    """Settle the column that counts people, or the one that tells them apart, or ask."""
    counts = [column for column in figures if _may_count(table, column)]
    named = [column for column in _named_present(table, counts) if column not in taken]
    if query.present_column:
        roles.present = columns.chosen(table, "present_column", query.present_column)
    elif len(named) == 1:
        roles.present = named[0]
    if query.person_column:
        return []

    if roles.present is not None:
        is_register = holds_marks(table, roles.present)
        if is_register and not roles.person and _dates_repeat(table, roles):
            roles.person = _unknown_person(table, taken | {roles.present}, by_shape=False)
        # Beside a count, a `user` is whoever counted, unless the count is of their own swipes.
        elif not (is_register or roles.end is not None or _counts_events(table, roles)):
            roles.person = []
        return []

    is_log = _has_events(table) or roles.end is not None
    if not roles.person and (is_log or not counts) and _dates_repeat(table, roles):
        roles.person = _unknown_person(table, taken, by_shape=True)
    if roles.person:
        is_vague = people.may_be_named_otherwise(table, roles.person[0])
        is_daily = len(table.sample) >= MIN_ROWS and not _dates_repeat(table, roles)
        if is_log or not counts or not (is_vague or is_daily):
            return []
        if not is_daily:
            return _ask(table, counts, roles.person)
        roles.person = []
    named_many = [
        column
        for column in table.holding("text")
        if len(table.values(column)) > MAX_PLACES and people.holds_names(table, column)
    ]
    if is_log or (_dates_repeat(table, roles) and (named_many or not counts)):
        others = [c for c in table.holding("text") + figures if c not in taken]
        return _ask(table, counts, named_many or others)
    if len(counts) == 1 and not isinstance(query, AttendanceQuery):
        roles.present = counts[0]
        table.record.doubts.append(
            f"{table.title(counts[0])} was taken as the number present. If it is not, add that."
        )
        return []
    return [columns.which(table, "present_column", "the number present", named or figures)]


def _find_absences(table: Table, roles: Roles, query: AttendanceOptions) -> list[FieldFault]:
    """Where rows are people's days, settle the column that shows who stayed away, or ask."""
    if roles.date is None or roles.end is not None or _has_events(table):
        return []
    taken = {roles.date, roles.risk, roles.headcount, roles.group, *roles.person}
    sure, possible = registers.absence_columns(table, roles.date, roles.person, taken)
    if sure:
        roles.present = sure[0]
    elif possible and not query.person_column:
        titles = [table.title(column) for column in possible]
        detail = (
            "Everyone has a row on every date. If a column says who came, set present_column to "
            f"one of {listed(titles)}. If all came, give person_column."
        )
        return [option_fault("present_column", detail, titles)]
    return []


def _ask(table: Table, counts: list[int], persons: list[int]) -> list[FieldFault]:
    """Either a person or a count would do."""
    faults = [columns.which(table, "person_column", "the person", persons)]
    if counts:
        faults.append(columns.which(table, "present_column", "the number present", counts))
    return faults


def _named_present(table: Table, counts: list[int]) -> list[int]:
    """The columns whose titles say that they count people. The plainest rule out the rest."""
    plainest = table.named(vocabulary.PRESENT)
    padded = table.titled(
        vocabulary.PRESENT + vocabulary.ALSO_PRESENT + vocabulary.OCCUPANCY,
        vocabulary.PADDING + vocabulary.LINKS + vocabulary.PERCENT + vocabulary.SHARE,
    )
    vague = vocabulary.COUNT + (vocabulary.STAFF if len(counts) == 1 else ())
    found = (
        [c for c in plainest if table.plain_names[c] == table.plain_names[plainest[0]]]
        or [column for column in padded if table.holds(column) != "date"]
        or [column for column in table.named(vague) if column in counts]
        or _total_of_parts(table, counts)
    )
    return [column for column in found if not units.says_share(table, column)] or found


def _total_of_parts(table: Table, counts: list[int]) -> list[int]:
    """`Total` beside `Floor 1` and `Floor 2`. Beside anything else it may include the absent."""
    totals = table.named(sorted(vocabulary.SUMS_UP))
    others = [c for c in table.holding("number") if c not in totals + table.named(vocabulary.RISK)]
    are_parts = all(set(words(table.header[c])) & set(vocabulary.PART) for c in others)
    return [column for column in totals if column in counts] if others and are_parts else []


def _may_count(table: Table, column: int) -> bool:
    """Not the desks, the hours or the absent, nor a figure that never changes."""
    title = words(table.header[column])
    is_other = not vocabulary.NOT_PRESENT.isdisjoint(title)
    is_other |= column in table.titled(vocabulary.PART + vocabulary.SEAT, vocabulary.IDENTIFIER)
    is_fixed = len(table.values(column)) == 1 and len(table.sample) >= MIN_ROWS
    return not (is_other or (is_fixed and len(table.header) > 2))


def _counts_staff(table: Table, roles: Roles) -> bool:
    """Whether numbers under a title such as `Staff` say how many, and not who."""
    column = roles.person[0]
    if table.holds(column) != "number" or _has_events(table):
        return False
    if people.may_be_named_otherwise(table, column) and table.named(vocabulary.PART):
        return True
    return len(table.sample) >= MIN_ROWS and not _dates_repeat(table, roles)


def _counts_events(table: Table, roles: Roles) -> bool:
    """Whether each person has a row a day, with a bare `count`."""
    assert roles.present is not None
    if not roles.person or people.may_be_named_otherwise(table, roles.person[0]):
        return False
    is_bare = table.plain_names[roles.present] in vocabulary.COUNT
    return is_bare and _dates_repeat(table, roles) and not table.named(vocabulary.PART)


def _unknown_person(table: Table, taken: set[int | None], *, by_shape: bool) -> list[int]:
    """The one column that holds names. Beside marks, whichever has the most different cells."""
    free = [c for c in table.holding("text") + table.holding("number") if c not in taken]
    free = [c for c in free if c not in table.titled(vocabulary.PART, vocabulary.NAME)]
    found = [column for column in free if people.holds_names(table, column)]
    if not by_shape and not found:
        varied = [c for c in free if table.holds(c) == "text" and len(table.values(c)) > 1]
        found = [c for c in varied if all(read_mark(cell) is None for cell in table.values(c))]
    if len(found) != 1 or table.named(vocabulary.SEAT) == found:
        return []
    table.record.doubts.append(
        f"{table.title(found[0])} was taken to tell people apart. If not, give person_column."
    )
    return found


def _dates_repeat(table: Table, roles: Roles) -> bool:
    """Whether most dates have rows that differ."""
    if roles.date is None:
        return False
    rows = {tuple(cells) for _, cells in table.sample}
    return len(rows) > 1.5 * len({stamps.day_and_time(cells[roles.date])[0] for cells in rows})


def _has_events(table: Table) -> bool:
    """Whether the rows have times of day that differ, other than those of an export."""
    dated = columns.date_columns(table)
    dated = [column for column in dated if not spans.is_bookkeeping(table, column)] or dated
    times = {stamps.day_and_time(cell)[1] for column in dated for cell in table.values(column)}
    return sum(map(bool, times)) > 2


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
    if column in people.private_columns(table):
        raise bad_option("group_by", "A person's name is never repeated. Group by a team instead.")
    return column
