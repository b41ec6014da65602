"""Reads past days from an attendance file, in whichever layout it has."""

from dataclasses import dataclass, replace
from datetime import date

from schemas.base import MAX_HEADCOUNT, MAX_POINTS
from schemas.calibrations import AttendanceQuery
from schemas.series import AttendanceDay, AttendanceSeries, AttendanceSeriesQuery
from service.errors import InvalidRequestError
from service.readers import columns, marks, matrices, people, registers, spans, stamps, vocabulary
from service.readers.cells import is_missing, keyword
from service.readers.days import WEEKDAYS, Day, open_days
from service.readers.faults import bad_file, bad_option
from service.readers.formats import DEFAULT_MAX_BYTES
from service.readers.headers import has_names, open_table
from service.readers.joining import period_of
from service.readers.logs import Log
from service.readers.parts import one_risk
from service.readers.record import Record
from service.readers.roles import Roles, find_roles
from service.readers.table import Table
from service.readers.totals import NEEDS_HEADCOUNT, Query, describe_rows, read_totals

# So many days of one person each are no office, but a sign of the wrong column.
MIN_LONELY_DAYS = 10


@dataclass(frozen=True)
class Days:
    days: list[Day]
    headcount: int
    """The number of workers today."""
    record: Record


def read_series(
    data: bytes, query: AttendanceSeriesQuery, max_bytes: int = DEFAULT_MAX_BYTES
) -> AttendanceSeries:
    """How many came on each date."""
    dates = columns.wanted(query.date_column, vocabulary.DATE + vocabulary.START)
    with open_table(data, query, query.sheet, has_names(dates, _people(query)), max_bytes) as table:
        days = _kept(table, _read(table, query), query)
    found = sorted((day.date, day.present) for day in days if day.date)
    if len(found) > 1 and max(present for _, present in found) == 1:
        table.record.doubts.append("No day has more than one person. Check reading.columns.")
    if len(found) > 2 and period_of([day for day, _ in found]) == "week":
        table.record.doubts.append(
            "The dates are a week or more apart. Each figure was taken as one day's, not as a sum."
        )
    return AttendanceSeries(
        days=[AttendanceDay(date=day, present=present) for day, present in found],
        reading=table.record.reading([day for day, _ in found]),
        warnings=table.record.warnings(),
    )


def read_attendance(
    data: bytes, query: AttendanceQuery, max_bytes: int = DEFAULT_MAX_BYTES
) -> Days:
    """Days with the risk that workers believed."""
    risks = columns.wanted(query.risk_column, vocabulary.RISK)
    with open_table(data, query, query.sheet, has_names(risks, _people(query)), max_bytes) as table:
        days = _kept(table, _read(table, query), query)
    if keyword(query.group_by or "") == "weekday" and "group" not in table.record.columns:
        days = [replace(day, group=WEEKDAYS[day.date.weekday()]) for day in days if day.date]
    latest = max(reversed(days), key=lambda day: day.date or date.min)
    return Days(days, query.headcount or latest.workers, table.record)


def _people(query: Query) -> list[str]:
    """The names of a column that counts people, or tells them apart."""
    counts = vocabulary.PRESENT + vocabulary.ALSO_PRESENT + vocabulary.OCCUPANCY
    names = counts + vocabulary.PERSON + vocabulary.ACCOUNT + vocabulary.NAME
    return columns.wanted(query.present_column or query.person_column, names)


def _read(table: Table, query: Query) -> list[Day]:
    across = table.hidden and not (query.present_column or query.person_column)
    if across or stamps.dates_among(table.header):
        table.has_people, table.record.layout = True, "matrix"
        if isinstance(query, AttendanceQuery):
            raise bad_file(
                "This is a matrix of people by dates. Read it with /v1/series/attendance, and "
                "send its days here as attendance, together with risks."
            )
        totals = (matrices.count_across if across else matrices.count_down)(table, query)
        return [Day(day, present, line=table.header_line) for day, present in totals.items()]

    if next(table.rows(), None) is None:
        raise bad_file("The file has no rows under its header. Add the days.")
    roles = find_roles(table, query)
    if isinstance(query, AttendanceQuery) and roles.headcount is None and not query.headcount:
        raise bad_option("headcount", NEEDS_HEADCOUNT)
    named = (c == roles.present or people.holds_names(table, c) for c in table.holding("text"))
    table.has_people = bool(roles.person or people.person_columns(table)) or any(named)
    table.record.layout = "log" if roles.person else "daily totals"
    days = _read_log(table, roles, query) if roles.person else read_totals(table, roles, query)
    table.note_columns(vars(roles) | {"person": next(iter(roles.person), None)})
    return days


def _read_log(table: Table, roles: Roles, query: Query) -> list[Day]:
    if roles.date is None:
        fault = columns.which(table, "date_column", "the date", columns.date_columns(table))
        raise InvalidRequestError.of([fault])
    spans.check_span(table, roles.date, roles.end, query)
    for column in (roles.date, roles.person[0]):
        registers.refuse_headings(table, column)
    by_day = table.named(vocabulary.WEEKDAY)
    if isinstance(query, AttendanceQuery) and roles.group not in (None, *by_day):
        assert roles.group is not None
        if query.group_by:
            cure = (
                f"Fit one at a time, with where={table.title(roles.group)}:VALUE and its headcount."
            )
            raise bad_option("group_by", f"The rows are people, so groups differ in size. {cure}")
        roles.group = None

    rows, counts = [], []
    for (day, _), turnout in Log(table, roles, query).count().items():
        known = [
            (line, cells)
            for line, cells in turnout.rows.values()
            if roles.risk is None or not is_missing(cells[roles.risk])
        ]
        if known:
            rows += known
            counts.append((day, turnout, len(known)))
        else:
            table.record.leave_out("the risk is missing", day)
    _check_told_apart(table, roles, query, [len(turnout.people) for _, turnout, _ in counts])
    described, days = iter(describe_rows(table, rows, roles, query)), []
    for day, turnout, versions in counts:
        present = len(turnout.people)
        same = [replace(next(described), date=day, present=present) for _ in range(versions)]
        one_risk(same)
        days.append(replace(same[0], only_spanned=turnout.only_spanned))
    return days


def _check_told_apart(table: Table, roles: Roles, query: Query, counts: list[int]) -> None:
    if len(counts) >= MIN_LONELY_DAYS and max(counts) == 1 and not query.person_column:
        detail = (
            f"By the column {table.title(roles.person[0])}, no day has more than one person. Name "
            "the column that tells people apart, and give each person a row of their own."
        )
        raise bad_option("person_column", detail, map(table.title, range(len(table.header))))
    for column in table.titled(vocabulary.PARTY, vocabulary.PADDING):
        if column not in roles.person and not marks.holds_marks(table, column):
            table.record.doubts.append(
                f"Each row counted as one person, whatever its {table.title(column)}."
            )


def _kept(table: Table, days: list[Day], query: Query) -> list[Day]:
    for day in days:
        if day.present > (day.workers or MAX_HEADCOUNT):
            raise bad_file(
                f"Line {day.line}: {day.present} were present, but the headcount is "
                f"{day.workers or f'at most {MAX_HEADCOUNT:,}'}. Correct either."
            )
    if len(days) > MAX_POINTS:
        raise bad_file(f"The file has over {MAX_POINTS:,} days. Send a part of it.")
    if table.record.layout != "daily totals" and days and not any(day.present for day in days):
        raise bad_file("Nobody is marked as present on any day. Write 1 or x for those who came.")
    if not (kept := open_days(days, query.keep, table.record)):
        causes = " ".join(table.record.warnings())
        raise bad_file(f"No row under the header gives a day. {causes or 'Add the days.'}")
    return kept
