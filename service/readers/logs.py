"""Counts the people in a log whose rows are bookings, swipes of a badge, or one person's days."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cache
from operator import itemgetter

from schemas.series import AttendanceOptions
from service.readers import marks, vocabulary
from service.readers.cells import fold, is_missing
from service.readers.dates import MAX_REMEMBERED, DateReader, find_zone
from service.readers.faults import bad_file
from service.readers.filters import RowFilter
from service.readers.marks import Status
from service.readers.roles import Roles
from service.readers.stamps import Stamp
from service.readers.table import Row, Table

MAX_BOOKING_DAYS = 366
# Bounds the work of a small file of long bookings.
MAX_PERSON_DAYS = 10_000_000
MAX_BUNDLES = 1_000_000


@dataclass(slots=True)
class _Bundle:
    """Rows that differ in nothing that matters but the person."""

    first: Row
    start: Stamp
    end: Stamp | None
    came: bool
    people: set[int] = field(default_factory=set)


@dataclass
class Turnout:
    people: set[int] = field(default_factory=set)
    rows: dict[tuple[str, ...], Row] = field(default_factory=dict)
    """One for each spelling of the day's risk and headcount."""


class Log:
    """A name lives only until it has a number, and no reply or error holds one."""

    def __init__(self, table: Table, roles: Roles, query: AttendanceOptions) -> None:
        assert roles.date is not None
        self._table, self._roles, self._start = table, roles, roles.date
        self._times = [roles.date, *([] if roles.end is None else [roles.end])]
        self._dates = DateReader(table, self._times, query)
        self._filter = RowFilter(table, query.where)
        self._zone = next(iter(table.named(vocabulary.ZONE)), None)
        self._figures = [c for c in (roles.risk, roles.headcount) if c is not None]
        facts = [*self._figures, *(c for c in (roles.group, self._zone) if c is not None)]
        taken = {*self._times, *roles.person, *facts, roles.present, *self._filter.columns}
        self._judges = marks.status_columns(table, taken)
        roles.status = next(iter(self._judges), None)
        self._statuses: dict[int, dict[str, Status]] = {column: {} for column in self._judges}
        self._facts, self._bundles = facts, dict[object, _Bundle]()
        self._numbers: dict[object, int] = {}

    def count(self) -> dict[tuple[date, str], Turnout]:
        """Who came on each date, in each group."""
        rows = self._gather()
        self._filter.check()
        for column, statuses in self._statuses.items():
            marks.check_statuses(self._table, column, statuses)
        self._dates.settle(rows_have_zones=self._zone is not None)
        turnouts: dict[tuple[date, str], Turnout] = defaultdict(Turnout)
        stayed_away: dict[date, set[int]] = defaultdict(set)
        for bundle, day in self._days():
            cells = bundle.first[1]
            turnout = turnouts[day, "" if self._roles.group is None else cells[self._roles.group]]
            (turnout.people if bundle.came else stayed_away[day]).update(bundle.people)
            turnout.rows.setdefault(tuple(cells[c] for c in self._figures), bundle.first)
        for (day, _), turnout in turnouts.items():
            if torn := turnout.people & stayed_away[day]:
                self._refuse_both_ways(day, min(torn))

        spans = ", on every day that a booking spans" * (self._roles.end is not None)
        notes = self._table.record.notes
        notes.append(f"{rows:,} rows were summed by date: each person counts once a day{spans}.")
        return turnouts

    def _gather(self) -> int:
        """Put each row's person into a bundle. This loop is where a long log's time goes."""
        roles, leave_out = self._roles, self._table.record.leave_out
        others = [*self._facts, *self._judges, *self._filter.columns]
        key_of = itemgetter(
            *self._times, *others, *([] if roles.present is None else [roles.present])
        )
        name_of = itemgetter(*roles.person)
        fates: dict[object, set[int] | str] = {}
        numbers: dict[object, int] = {}
        counted = 0
        for line, cells in self._table.rows():
            if (fate := fates.get(key := key_of(cells))) is None:
                if len(fates) > MAX_REMEMBERED:
                    fates.clear()
                fate = fates[key] = self._fate(line, cells)
            if isinstance(fate, str):
                if fate:
                    leave_out(fate, line)
                continue
            if (number := numbers.get(name := name_of(cells))) is None:
                number = numbers[name] = self._number(cells)
            if number:
                fate.add(number)
                counted += 1
            else:
                leave_out("they name no person, or are totals", line)
        return counted

    def _number(self, cells: list[str]) -> int:
        """The same for every spelling of a name, and 0 for nobody."""
        parts = [cells[column] for column in self._roles.person]
        if all(map(is_missing, parts)) or self._table.is_total(parts):
            return 0
        return self._numbers.setdefault(tuple(map(fold, parts)), len(self._numbers) + 1)

    def _fate(self, line: int, cells: list[str]) -> set[int] | str:
        """The people of this row's bundle, or why it is left out, if that needs saying."""
        table, roles = self._table, self._roles
        if not self._filter.passes(cells):
            return ""
        if (start := self._dates.read(line, cells[self._start])) is None:
            if table.is_total(cells):
                return "they are totals"
            if is_missing(cells[self._start]) or table.is_decoration(cells):
                return "" if table.is_decoration(cells) else "the date is missing"
            raise self._dates.unreadable(line, cells[self._start], self._start)
        end = None
        if roles.end is not None:
            end = self._dates.read(line, cells[roles.end])
            if end is None and not is_missing(cells[roles.end]):
                raise self._dates.unreadable(line, cells[roles.end], roles.end)
        came = True
        for column, statuses in self._statuses.items():
            if (status := statuses.get(cell := cells[column])) is None:
                status = statuses[cell] = self._judges[column](cell)
            if status == "off":
                return "they were cancelled, refused or never confirmed"
            came = came and status != "absent"
        if roles.present is not None:
            if (mark := marks.read_mark(cells[roles.present])) is None:
                raise marks.no_mark(table, line, cells[roles.present], roles.present)
            came = came and mark
        key = (start, end, came, *[cells[column] for column in self._facts])
        if (bundle := self._bundles.get(key)) is None:
            if len(self._bundles) == MAX_BUNDLES:
                raise bad_file(f"The log has over {MAX_BUNDLES:,} different times. Send less.")
            bundle = self._bundles[key] = _Bundle((line, cells), start, end, came)
        return bundle.people

    def _days(self) -> Iterator[tuple[_Bundle, date]]:
        bundles = [bundle for bundle in self._bundles.values() if bundle.people]
        # Where a booking runs from a midnight to the same midnight, the times mean whole days.
        whole_days = all(not b.start[1].minute and not (b.end and b.end[1].minute) for b in bundles)
        whole_days = whole_days and any(bundle.start == bundle.end for bundle in bundles)
        zone_of, work = cache(find_zone), 0
        for bundle in bundles:
            line, cells = bundle.first
            zone = None if self._zone is None else zone_of(cells[self._zone])
            start = self._dates.local(line, bundle.start, zone)
            end = start if bundle.end is None else self._dates.local(line, bundle.end, zone)
            length = (end.date() - start.date()).days
            if not 0 <= length < MAX_BOOKING_DAYS:
                raise bad_file(
                    f"Line {line} runs from {start.date()} to {end.date()}. A booking must end "
                    "after it starts, and within a year. Correct it, or remove the row."
                )
            is_timed = bundle.end is not None and bundle.end[1].minute is not None
            if length and is_timed and end.time() == time() and not whole_days:
                length -= 1  # it was over when its last day began
            if (work := work + (length + 1) * (len(bundle.people) + 10)) > MAX_PERSON_DAYS:
                raise bad_file("The bookings span too many days in all. Send a part of the log.")
            for later in range(length + 1):
                yield bundle, start.date() + timedelta(later)

    def _refuse_both_ways(self, day: date, number: int) -> None:
        """Someone may book two desks and use one, but a register has one row for each day."""
        if self._roles.end is not None or any(b.start[1].minute for b in self._bundles.values()):
            return
        lines: dict[bool, int] = {}
        for line, cells in self._table.rows():
            if self._number(cells) == number and isinstance(fate := self._fate(line, cells), set):
                bundle = next(each for each in self._bundles.values() if each.people is fate)
                if self._dates.local(line, bundle.start).date() == day:
                    lines.setdefault(bundle.came, line)
        raise bad_file(
            f"Lines {lines[True]} and {lines[False]} disagree about one person on {day}: the first "
            "says present and the second absent. Remove one."
        )
