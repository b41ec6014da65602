"""Settles what a file's dates mean: the order of day and month, and the time zone."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, time, timedelta
from functools import cache, cached_property, lru_cache, partial
from string import digits
from zoneinfo import ZoneInfo, available_timezones

from schemas.files import DatedFileOptions
from schemas.problems import Choice
from service.errors import InvalidRequestError
from service.readers import stamps, vocabulary
from service.readers.cells import fold
from service.readers.faults import bad_file, bad_option, quoted
from service.readers.stamps import QUARTER, Readings, Stamp, Time
from service.readers.table import Row, Table

# More than the seconds of a day.
MAX_REMEMBERED = 100_000
# Events between these minutes of the day in UTC are on that date in any office that works by day.
UTC_DAYTIME = (5 * 60, 20 * 60)
# From this minute on, a time in UTC is the next day's midnight somewhere.
FIRST_MIDNIGHT = 10 * 60
DAY = 24 * 60
# From this minute on, a day in UTC may as well be the next morning in New Zealand.
LATEST_ARRIVAL = 15 * 60
# How far a date without a year may lie outside the other dates of its file.
BOOKED_LATE, BOOKED_AHEAD = timedelta(7), timedelta(120)
GIVE_ZONE = "Give the office's time zone, such as timezone=Europe/Berlin."
_DOTTED = re.compile(r"\d\. ?\d+\. ?\d")


class DateReader:
    """`read` every cell, then `settle`, and only then ask for the `local` time of each."""

    def __init__(
        self,
        table: Table,
        columns: Sequence[int],
        options: DatedFileOptions,
        *,
        rows_have_zones: bool = False,
    ) -> None:
        self._table, self._columns, self._options = table, columns, options
        self._zone = zone_named(options.timezone) if options.timezone else None
        in_utc = any("utc" in re.findall("[a-z]+", fold(table.header[c])) for c in columns)
        self._day = lru_cache(MAX_REMEMBERED)(self._read_day)
        self._time = lru_cache(MAX_REMEMBERED)(partial(stamps.read_time, utc=in_utc))
        self._kind_of = lru_cache(MAX_REMEMBERED)(self._time_as_text)
        self._first: dict[Stamp, tuple[int, str]] = {}
        self._times_seen: set[Time] = set()
        self._order, self._as_written, self._rows_have_zones = 0, False, rows_have_zones

    def read(self, line: int, cell: str) -> Stamp | None:
        day, clock = stamps.split(cell)
        readings, moment = self._day(day), self._time(clock)
        stamp = (readings, moment) if readings and moment else stamps.read_number(cell)
        if stamp is not None and stamp not in self._first:
            self._first[stamp] = line, cell
        return stamp

    def coarse(self, cell: str) -> str:
        """The same for cells that `read` takes alike, and far quicker to find."""
        hour = cell.find(":") - 2
        if hour <= 0:
            return cell
        # Seconds matter only on the hour or a quarter, and without them few clocks differ.
        clock = cell[hour:]
        if clock[5:6] == ":" and clock[4] not in "05":
            clock = clock[:5] + clock[8:].lstrip(".0123456789")
        elif clock[8:9] == ".":
            clock = clock[:8] + clock[9:].lstrip(digits)
        return cell[:hour] + self._kind_of(clock)

    def one_local_form(self, column: int) -> tuple[int, int] | None:
        """The length of a cell and of its day, if the first rows agree in them and have no offset.

        The day of such a cell is all that matters about an event.
        """
        forms = set()
        for cell in self._table.values(column):
            day, clock = stamps.split(cell)
            moment = self._time(clock)
            if moment is None or moment.offset is not None or day + clock != cell:
                return None
            forms.add((len(cell), len(day)))
        return forms.pop() if len(forms) == 1 else None

    def unreadable(self, line: int, cell: str, column: int) -> InvalidRequestError:
        cause = "has no year" if stamps.is_date(cell) else "is no date"
        return bad_file(
            f"Line {line} has {self._table.quote(cell)} in the column {self._table.title(column)}, "
            f"which {cause}. Write it as 2026-01-31, or name another column with date_column."
        )

    def settle(self) -> None:
        self._order = self._settle_order()
        times = self._times_seen | {moment for _, moment in self._first}
        zoned = {moment for moment in times if moment.offset is not None}
        # Programs write a plain date as midnight in UTC.
        self._as_written = zoned <= {(0, 0)}
        if self._as_written:
            return
        if self._zone or self._rows_have_zones:
            where = self._zone.key if self._zone else "the time zone of their row"
            self._table.record.notes.append(f"Times were moved to {where}.")
        elif not any(offset for _, offset in zoned):
            self._check_utc([minute or 0 for minute, _ in zoned])

    def local(self, line: int, stamp: Stamp, zone: ZoneInfo | None = None) -> datetime:
        """The time on the office's clock, as coarse as `stamps.Time`. `zone` is the row's own."""
        readings, (minute, offset) = stamp
        day = readings[self._order]
        assert day is not None, "settle chose an order that fits every date"
        # 24:00 stays on its day: as an end it is that day's, and browsers write it for 00:00.
        moment = datetime.combine(day, time()) + timedelta(minutes=min(minute or 0, DAY - 1))
        zone = self._zone or zone
        if offset is None or self._as_written:
            return moment
        if zone is None:
            if offset == 0 and self._rows_have_zones:
                detail = f"Line {line} is in UTC, and names no time zone that we know. {GIVE_ZONE}"
                raise bad_option("timezone", detail, sorted(_zones().values()))
            return moment
        in_utc = (moment - timedelta(minutes=offset)).replace(tzinfo=UTC)
        return in_utc.astimezone(zone).replace(tzinfo=None)

    def _time_as_text(self, clock: str) -> str:
        """One text for all times that fall on the same day at the office, and not at midnight."""
        if (moment := self._time(clock)) is None:
            return clock
        self._times_seen.add(moment)
        minute, offset = moment
        if minute and offset is not None and not self._rows_have_zones:
            local = [divmod(minute - offset + each, DAY) for each in self._offsets or [offset]]
            if len({days for days, _ in local}) == 1 and all(rest for _, rest in local):
                return f"@day {local[0][0]} {offset}"
        return f"@{minute} {offset}"

    @cached_property
    def _offsets(self) -> set[int]:
        """Those of the office's zone, in minutes."""
        months = (datetime(year, month, 1) for year in range(1970, 2100) for month in range(1, 13))
        found = map(self._zone.utcoffset, months) if self._zone else ()
        return {each // timedelta(minutes=1) for each in found if each is not None}

    def _read_day(self, text: str) -> Readings | None:
        found = stamps.read_day(text)
        if found is not None or not stamps.lacks_year(text) or not self._other_dates:
            return found
        years = sorted(day.year for each in self._other_dates for day in each if day)
        return stamps.read_day(text, years[len(years) // 2]) or self._read_day_in_span(text)

    def _read_day_in_span(self, text: str) -> Readings | None:
        first, last = self._span_of_others
        return stamps.read_day_between(text, first - BOOKED_LATE, last + BOOKED_AHEAD)

    @cached_property
    def _span_of_others(self) -> tuple[date, date]:
        """The first and the last of all the dates that are not read, in the first order to fit."""
        found = self._dates_beside(self._table.rows())
        order = next((n for n in range(3) if all(each[n] for each in found)), 0)
        days = [each[order] or next(filter(None, each)) for each in found]
        return min(days), max(days)

    @cached_property
    def _other_dates(self) -> list[Readings]:
        """Those at the top of the columns that are not read, such as when a booking was made."""
        return self._dates_beside(self._table.sample)

    def _dates_beside(self, rows: Iterable[Row]) -> list[Readings]:
        others = [c for c in self._table.holding("date") if c not in self._columns]
        texts = {stamps.split(cells[c])[0] for _, cells in rows for c in others}
        return [found for text in texts if (found := stamps.read_day(text))]

    def _settle_order(self) -> int:
        """The position in `Readings` of the order that the file is in."""
        seen = {stamp[0]: where for stamp, where in reversed(self._first.items())}
        open_dates = {each: where for each, where in seen.items() if len(set(each)) > 1}
        if not open_dates:
            return 0
        fitting = [order for order in range(3) if all(each[order] for each in open_dates)]
        if given := self._options.date_order:
            order = Readings._fields.index(given)
            if order not in fitting:
                line, cell = min(where for each, where in open_dates.items() if not each[order])
                detail = f"Line {line} has the date {quoted(cell)}, which cannot be {given}."
                raise bad_option("date_order", f"{detail} Drop date_order, or correct the date.")
            return order

        def span(order: int) -> timedelta:
            days = [day for each in open_dates if (day := each[order])]
            return max(days) - min(days)

        # 26-02-03 is taken as year first only if the other orders scatter the file over the years.
        if 2 in fitting and all(span(2) * 30 < span(order) for order in fitting[:-1]):
            fitting = [2]
        elif not (fitting := [order for order in fitting if order < 2]):
            first, second = (min(w for d, w in open_dates.items() if not d[o]) for o in (0, 1))
            raise bad_file(
                f"Line {first[0]} has the date {quoted(first[1])} and line {second[0]} has "
                f"{quoted(second[1])}, so no order of day and month fits. Write them as 2026-01-31."
            )
        doubtful = {where: each for each, where in open_dates.items() if each[0] != each[1]}
        if len(fitting) > 1 and doubtful:
            line, cell = min(doubtful)
            # No country writes the month first between dots.
            dotted = _DOTTED.search(cell) and span(0) <= span(1)
            fitting = [0] if dotted else [o for o in fitting if all(self._hints(o))]
            if len(fitting) != 1:
                raise _ask_order(line, cell, doubtful[line, cell])
        if doubtful:
            name = Readings._fields[fitting[0]].replace("_", " ")
            self._table.record.notes.append(f"Dates were read {name}.")
        return fitting[0]

    def _hints(self, order: int) -> Iterator[bool]:
        """Whether the other columns of dates, and a column of weekdays, agree with this order."""
        yield from (each[order] is not None for each in self._other_dates)
        for column in self._table.named((*vocabulary.WEEKDAY, "day", "wochentag", "tag", "jour")):
            for _, cells in self._table.sample if self._columns else ():
                readings = self._day(stamps.split(cells[self._columns[0]])[0])
                weekday = stamps.weekday_of(cells[column])
                if readings and (day := readings[order]) and weekday is not None:
                    yield day.weekday() == weekday

    def _starts_early(self) -> bool:
        """Whether the first column, which has the starts, has a time before `LATEST_ARRIVAL`."""
        cells = self._table.values(self._columns[0]) if self._columns else self._table.header
        found = (stamps.read_number(cell) for cell in cells)
        times = [stamp[1] for stamp in found if stamp]
        times += filter(None, (self._time(stamps.split(cell)[1]) for cell in cells))
        return any(each.minute and each.minute < LATEST_ARRIVAL for each in times)

    def _check_utc(self, minutes: Sequence[int]) -> None:
        """Ask for the zone, unless every likely one leaves these times on their dates."""
        first, last = min(minutes), max(minutes)
        if last - first > 60:
            safe = UTC_DAYTIME[0] <= first and last <= UTC_DAYTIME[1] and self._starts_early()
        else:  # one time of day, but for summer time: probably a local midnight
            round_times = not any(minute % QUARTER for minute in minutes)
            safe = last < FIRST_MIDNIGHT and round_times and len(self._columns) < 2
        if safe:
            self._table.record.notes.append("Times in UTC kept their dates; timezone moves them.")
            return
        stamp = max(self._first, key=lambda each: each[1].offset == 0 and bool(each[1].minute))
        line, cell = self._first[stamp]
        zones = sorted(name for name in _zones().values() if "/" in name or name == "UTC")
        if last - first <= 60:  # the zones in which it is midnight come first
            zones.sort(key=lambda name: self.local(line, stamp, ZoneInfo(name)).time() != time())
        raise bad_option(
            "timezone",
            f"Line {line} has {quoted(cell)}, which is in UTC and may be another day at the "
            f"office. {GIVE_ZONE}",
            zones,
        )


def find_zone(name: str) -> ZoneInfo | None:
    found = _zones().get(_zone_key(name))
    return ZoneInfo(found) if found else None


def zone_named(name: str) -> ZoneInfo:
    if zone := find_zone(name):
        return zone
    detail = f"There is no time zone {quoted(name)}. Give an IANA name, such as Europe/Berlin."
    raise bad_option("timezone", detail, sorted(_zones().values()))


@cache
def _zones() -> dict[str, str]:
    return {_zone_key(name): name for name in available_timezones() - {"localtime"}}


def _zone_key(name: str) -> str:
    """A + that is typed into a query arrives as a space."""
    return re.sub("[+_]", " ", fold(name))


def _ask_order(line: int, cell: str, readings: Readings) -> InvalidRequestError:
    def spelt(day: date | None) -> str:
        return f"{day.day} {day:%B %Y}" if day else ""

    day_first, month_first = spelt(readings.day_first), spelt(readings.month_first)
    return bad_option(
        "date_order",
        f"Line {line} has the date {quoted(cell)}, which may be {day_first} or {month_first}. "
        "Add date_order=day_first or date_order=month_first to the query.",
        [
            Choice(value="day_first", label=f"Day first: {day_first}"),
            Choice(value="month_first", label=f"Month first: {month_first}"),
        ],
    )
