"""Counts the people in a log whose rows are bookings, swipes of a badge, or one person's days."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from functools import cache, lru_cache
from operator import itemgetter
from typing import TypeVar

from schemas.series import AttendanceOptions
from service.readers import marks, people, spans, stamps, statuses, vocabulary
from service.readers.cells import fold, is_missing, plain
from service.readers.dates import MAX_REMEMBERED, DateReader, find_zone
from service.readers.faults import bad_file
from service.readers.filters import RowFilter
from service.readers.roles import Roles
from service.readers.stamps import Stamp
from service.readers.statuses import Status
from service.readers.table import Row, Table

MAX_BOOKING_DAYS = 366
# Bounds the work of a small file of long bookings.
MAX_PERSON_DAYS = 10_000_000
MAX_BUNDLES = 1_000_000
# With no more pairs of a start and an end than this, each pair of each day is worth remembering.
MAX_ROUND_PAIRS = 40
# The same for single times, such as every quarter of an hour.
MAX_ROUND_TIMES = 96

CALLED_OFF = "they were cancelled, refused or never confirmed"

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass(slots=True)
class _Bundle:
    """Rows that differ in nothing that matters but the person."""

    first: Row
    start: Stamp
    end: Stamp | None
    came: bool
    people: list[int] = field(default_factory=list)


@dataclass
class Turnout:
    people: set[int] = field(default_factory=set)
    rows: dict[tuple[str, ...], Row] = field(default_factory=dict)
    """One for each spelling of the day's risk and headcount."""
    only_spanned: bool = True
    """Whether no booking starts or ends on the day."""


class Log:
    """A name lives only until it has a number, and no reply or error holds one."""

    def __init__(self, table: Table, roles: Roles, query: AttendanceOptions) -> None:
        assert roles.date is not None
        self._table, self._roles, self._start = table, roles, roles.date
        self._times = [roles.date, *([] if roles.end is None else [roles.end])]
        # Only an end needs its time of day, and a start's says what an end at midnight means.
        beside = {c: spans.clock_beside(table, c) for c in self._times if roles.end is not None}
        self._clocks = {column: clock for column, clock in beside.items() if clock is not None}
        self._filter = RowFilter(table, query.where)
        self._zone = next(iter(table.named(vocabulary.ZONE)), None)
        self._dates = DateReader(table, self._times, query, rows_have_zones=self._zone is not None)
        self._figures = [c for c in (roles.risk, roles.headcount) if c is not None]
        self._facts = [*self._figures, *(c for c in (roles.group, self._zone) if c is not None)]
        taken = {*self._times, *self._clocks.values(), *self._facts, *self._filter.columns}
        taken |= {*roles.person, *people.private_columns(table)}
        self._judges = statuses.status_columns(table, {*taken, roles.present})
        self._statuses: dict[int, dict[str, Status]] = {column: {} for column in self._judges}
        marked = [] if roles.present is None else table.values(roles.present)
        self._mark_of = marks.mark_reader(marked)
        self._booking = _booking_column(table, taken) if self._judges else None
        self._bundles: dict[object, _Bundle] = {}
        self._numbers: dict[tuple[str, ...], int] = {}

    def count(self) -> dict[tuple[date, str], Turnout]:
        """Who came on each date, in each group."""
        rows = self._gather()
        self._filter.check()
        names = [part for name in self._numbers for part in name]
        for column, seen in self._statuses.items():
            statuses.check_statuses(self._table, column, seen, names)
            if self._roles.status is None and set(seen.values()) - {"held"}:
                self._roles.status = column
        self._dates.settle()
        turnouts: dict[tuple[date, str], Turnout] = defaultdict(Turnout)
        stayed_away: dict[date, set[int]] = defaultdict(set)
        for bundle, day, is_inside in self._days():
            cells = bundle.first[1]
            turnout = turnouts[day, "" if self._roles.group is None else cells[self._roles.group]]
            (turnout.people if bundle.came else stayed_away[day]).update(bundle.people)
            turnout.only_spanned &= is_inside
            turnout.rows.setdefault(tuple(cells[c] for c in self._figures), bundle.first)
        for (day, _), turnout in turnouts.items():
            if torn := turnout.people & stayed_away[day]:
                self._refuse_both_ways(day, min(torn))

        spanned = ", on every day that a booking spans" * (self._roles.end is not None)
        notes = self._table.record.notes
        notes.append(f"{rows:,} rows were summed by date: each person counts once a day{spanned}.")
        return turnouts

    def _gather(self) -> int:
        """Put each row's person into a bundle. This loop is where a long log's time goes.

        So a row costs three look-ups: its statuses, its times and its person, each by its text.
        """
        roles, leave_out = self._roles, self._table.record.leave_out
        marked = [] if roles.present is None else [roles.present]
        status_of = _getter([*self._judges, *self._filter.columns, *marked])
        times_of, name_of = self._times_key(), itemgetter(*roles.person)
        came: dict[object, list[int] | str] = {}
        stayed_away: dict[object, list[int] | str] = {}
        verdicts: dict[object, bool | str] = {}
        numbers: dict[object, int] = {}
        counted, booking = 0, self._booking
        standing_ids: list[str] = []
        other_ids: list[str] = []
        for line, cells in self._table.rows():
            if (verdict := verdicts.get(key := status_of(cells))) is None:
                verdict = self._why_no_event(cells)
                if verdict is None:
                    verdict = _remember(verdicts, key, self._verdict(line, cells))
            if booking is not None:
                (standing_ids if verdict is True else other_ids).append(cells[booking])
            fate: list[int] | str | None
            if isinstance(verdict, str):
                fate = verdict
            elif (fate := (came if verdict else stayed_away).get(key := times_of(cells))) is None:
                fate = self._fate(line, cells, came=verdict)
                _remember(came if verdict else stayed_away, key, fate)
            if isinstance(fate, str):
                if fate:
                    leave_out(fate, line)
                continue
            if (number := numbers.get(name := name_of(cells))) is None:
                number = numbers[name] = self._number(cells)
            if number:
                fate.append(number)
                counted += 1
            else:
                leave_out("they name no person, or are totals", line)
        if twice := set(other_ids).intersection(standing_ids):
            self._refuse_changed_bookings(twice)
        return counted

    def _times_key(self) -> Callable[[list[str]], object]:
        """What tells bundles apart. Where few rows share a time, it is made coarser."""
        table = self._table
        coarse: Callable[[str], str] = self._dates.coarse
        others = [*self._clocks.values(), *self._facts]
        clocks = {tuple(stamps.split(row[c])[1] for c in self._times) for _, row in table.sample}
        if len(clocks) <= MAX_ROUND_PAIRS:
            return _getter([*self._times, *others])
        if len({clock for pair in clocks for clock in pair}) <= MAX_ROUND_TIMES:
            coarse = lru_cache(MAX_REMEMBERED)(coarse)
        start, end, rest_of = self._times[0], self._times[-1], _getter(others)
        if others:
            return lambda cells: (coarse(cells[start]), coarse(cells[end]), rest_of(cells))
        if end != start:
            return lambda cells: (coarse(cells[start]), coarse(cells[end]))
        if plain_form := self._dates.one_local_form(start):
            width, day = plain_form
            return lambda cells: cell[:day] if len(cell := cells[start]) == width else coarse(cell)
        return lambda cells: coarse(cells[start])

    def _number(self, cells: list[str]) -> int:
        """The same for every spelling of a name, and 0 for nobody."""
        parts = [cells[column] for column in self._roles.person]
        if all(map(people.is_nobody, parts)) or plain(" ".join(parts)) in vocabulary.TOTAL:
            return 0
        return self._numbers.setdefault(tuple(map(fold, parts)), len(self._numbers) + 1)

    def _why_no_event(self, cells: list[str]) -> str | None:
        if self._table.is_total(cells):
            return "they are totals"
        return "" if self._table.is_decoration(cells) else None

    def _verdict(self, line: int, cells: list[str]) -> bool | str:
        """Whether the person came, or why the row is left out, if that needs saying."""
        table, present = self._table, self._roles.present
        if not self._filter.passes(cells):
            return ""
        came = True
        for column, seen in self._statuses.items():
            if (status := seen.get(cell := cells[column])) is None:
                status = seen[cell] = self._judges[column](cell)
            if status == "off":
                return CALLED_OFF
            came = came and status != "absent"
        if present is not None:
            if (mark := self._mark_of(cells[present])) is None:
                raise marks.no_mark(table, line, cells[present], present)
            came = came and mark
        return came

    def _fate(self, line: int, cells: list[str], *, came: bool) -> list[int] | str:
        """The people of this row's bundle, or why it is left out, if that needs saying."""
        roles = self._roles
        if (start := self._stamp(line, cells, self._start)) is None:
            if (why := self._why_no_event(cells)) is not None:
                return why
            if is_missing(cells[self._start]):
                return "the date is missing"
            raise self._dates.unreadable(line, cells[self._start], self._start)
        end = None
        if roles.end is not None:
            end = self._stamp(line, cells, roles.end)
            if end is None and not is_missing(cells[roles.end]):
                raise self._dates.unreadable(line, cells[roles.end], roles.end)
        key = (start, end, came, *[cells[column] for column in self._facts])
        if (bundle := self._bundles.get(key)) is None:
            if len(self._bundles) == MAX_BUNDLES:
                raise bad_file(f"The log has over {MAX_BUNDLES:,} different times. Send less.")
            bundle = self._bundles[key] = _Bundle((line, cells), start, end, came)
        return bundle.people

    def _stamp(self, line: int, cells: list[str], column: int) -> Stamp | None:
        cell, clock = cells[column], self._clocks.get(column)
        timed = None if clock is None else self._dates.read(line, f"{cell} {cells[clock]}")
        return timed or self._dates.read(line, cell)

    def _days(self) -> Iterator[tuple[_Bundle, date, bool]]:
        """Each day of each bundle, and whether it lies between the first and the last."""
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
            if length:
                bundle.people = list(set(bundle.people))
            if (work := work + (length + 1) * (len(bundle.people) + 10)) > MAX_PERSON_DAYS:
                raise bad_file("The bookings span too many days in all. Send a part of the log.")
            for later in range(length + 1):
                yield bundle, start.date() + timedelta(later), 0 < later < length

    def _refuse_changed_bookings(self, ids: set[str]) -> None:
        """A series of bookings may share an id, so the person and the start must be equal too."""
        assert self._booking is not None
        lines: dict[object, dict[bool | str, int]] = defaultdict(dict)
        for line, cells in self._table.rows():
            if (booking := cells[self._booking]) in ids and not is_missing(booking):
                found = lines[booking, self._number(cells), cells[self._start]]
                found[self._verdict(line, cells)] = line
                if True in found and CALLED_OFF in found:
                    raise bad_file(
                        f"Lines {found[True]} and {found[CALLED_OFF]} disagree about one booking: "
                        "it stands in the first, and not in the second. Keep only the latest row "
                        "of each booking."
                    )

    def _refuse_both_ways(self, day: date, number: int) -> None:
        """Someone may book two desks and use one, but a register has one row for each day."""
        is_timed = any(bundle.start[1].minute for bundle in self._bundles.values())
        if self._roles.end is not None or is_timed or spans.clock_beside(self._table, self._start):
            return
        lines: dict[bool, int] = {}
        for line, cells in self._table.rows():
            if self._number(cells) == number and (start := self._stamp(line, cells, self._start)):
                came = self._verdict(line, cells)
                if isinstance(came, bool) and self._dates.local(line, start).date() == day:
                    lines.setdefault(came, line)
        raise bad_file(
            f"Lines {lines[True]} and {lines[False]} disagree about one person on {day}: the first "
            "says present and the second absent. Remove one."
        )


def _booking_column(table: Table, taken: set[int]) -> int | None:
    found = table.titled(vocabulary.BOOKING, vocabulary.IDENTIFIER) + table.named(["id"])
    return next((column for column in found if column not in taken), None)


def _getter(columns: list[int]) -> Callable[[list[str]], object]:
    return itemgetter(*columns) if columns else len


def _remember(memory: dict[Key, Value], key: Key, value: Value) -> Value:
    if len(memory) > MAX_REMEMBERED:
        memory.clear()
    memory[key] = value
    return value
