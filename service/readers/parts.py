"""Makes one day of the rows that share a date: parts are summed, and repeats count once."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import cache

from schemas.calibrations import AttendanceQuery
from schemas.series import AttendanceSeriesQuery
from service.readers import vocabulary
from service.readers.cells import fold, plain, tidy, words
from service.readers.days import Day
from service.readers.faults import bad_file, bad_option, listed
from service.readers.people import private_columns
from service.readers.roles import Roles
from service.readers.table import Table

# A column of an unknown name holds parts if each of its values is on about this share of dates.
MIN_REGULARITY = 0.6
# With fewer dates or parts, one part may equal the sum of the others by chance.
MIN_EVIDENCE = 3

Entry = tuple[Day, list[str]]
"""What one row says, and its cells."""
Parts = dict[tuple[str, ...], Day]
"""The rows of one day, by their labels."""


def sum_parts(
    table: Table,
    roles: Roles,
    query: AttendanceQuery | AttendanceSeriesQuery,
    entries: Sequence[Entry],
    gaps: Sequence[tuple[date, list[str]]],
    *,
    are_shares: bool,
) -> list[Day]:
    """`gaps` are the rows that lack a figure."""
    labels = _part_columns(table, roles, entries)
    # Groups that share dates are offices in their own right only if each has a headcount.
    is_asked = isinstance(query, AttendanceQuery) and query.group_by is not None
    if roles.group in labels and not (is_asked or roles.headcount is not None):
        roles.group, entries = None, [(replace(day, group=None), cells) for day, cells in entries]
    apart = roles.group if roles.group in labels else None
    labels = [column for column in labels if column != apart]
    folded = cache(lambda cell: fold(cell).rstrip("."))

    def place(day: date | None, cells: list[str]) -> tuple[tuple[object, str], tuple[str, ...]]:
        group = "" if apart is None else folded(cells[apart])
        return (day, group), tuple(folded(cells[column]) for column in labels)

    entries = _at_the_office(table, labels, entries)
    days: dict[object, Parts] = defaultdict(dict)
    for day, cells in entries:
        key, part = place(day.date, cells)
        _check_agree(days[key].setdefault(part, day), day)
    if repeats := len(entries) - sum(map(len, days.values())):
        _check_not_people(table, entries)
        table.record.notes.append(f"{repeats:,} rows repeated others, and count once.")
    if not labels:
        return [parts[()] for parts in days.values()]

    if are_shares and roles.headcount is None:
        raise bad_file(
            f"Shares for each {table.title(labels[0])} cannot be summed. Give counts, or add a "
            "headcount column with the workers of each."
        )
    totals = _drop_totals(table, days.values())
    for day_date, cells in gaps:
        key, part = place(day_date, cells)
        if any(plain(label) in vocabulary.AWAY for label in part):
            continue
        if key in days and part not in days[key] and part not in totals:
            del days[key]
            table.record.leave_out("a part of each has no figure", day_date)
    _describe(table, labels, days.values())
    own_staff = roles.headcount is not None and _have_own_staff(days.values(), query.headcount)
    return [_sum(list(parts.values()), own_staff) for parts in days.values() if parts]


def one_risk(days: Sequence[Day]) -> None:
    """Refuse rows of one day that differ in their risk."""
    if other := next((day for day in days if day.risk != days[0].risk), None):
        raise bad_file(
            f"Lines {days[0].line} and {other.line} disagree about {other.date}: the risk is "
            f"{days[0].risk:g} in one and {other.risk:g} in the other. Correct one, or keep one "
            "site with where=column:value."
        )


def _part_columns(table: Table, roles: Roles, entries: Sequence[Entry]) -> list[int]:
    """The columns that tell apart the rows of a date, and that name floors, teams or the like."""
    dates = len({day.date for day, _ in entries})
    if dates == len(entries):
        return []
    used = {roles.date, roles.present, roles.risk, roles.headcount, *private_columns(table)}
    known, unknown = [], []
    for column, name in enumerate(table.header):
        if column in used:
            continue
        seen = {(day.date, cells[column]) for day, cells in entries}
        values = {cell for _, cell in seen}
        if len({(day, fold(cell)) for day, cell in seen}) == dates:
            continue
        if column == roles.group or not set(words(name)).isdisjoint(vocabulary.PART):
            known += [column] if _names_parts(table, column, values, len(seen), dates) else []
        elif set(words(name)).isdisjoint(vocabulary.VIEW) and not any(":" in v for v in values):
            is_regular = len(seen) >= MIN_REGULARITY * len(values) * dates
            figures = {(day.date, day.present) for day, _ in entries}
            # Two exports agree on most of the dates that they share, and two floors do not.
            differ = 2 * (len(figures) - dates) > len(seen) - dates
            if is_regular and differ and table.holds(column) != "date":
                unknown.append(column)
    return known + unknown


def _names_parts(table: Table, column: int, values: set[str], pairs: int, dates: int) -> bool:
    """`Floor` does, but not `Team meetings`, whose numbers come and go."""
    is_exact = table.plain_names[column] in vocabulary.PART or table.holds(column) == "text"
    return is_exact or pairs >= MIN_REGULARITY * len(values) * dates


def _at_the_office(table: Table, labels: Sequence[int], entries: Sequence[Entry]) -> list[Entry]:
    """Leave out a part such as `Remote`, and refuse to sum measures such as `Booked`."""
    for column in labels:
        values = sorted({tidy(cells[column]) for _, cells in entries})
        is_part = table.plain_names[column] in vocabulary.PART
        if not is_part and any(plain(value) in vocabulary.MEASURE for value in values):
            title = table.title(column)
            raise bad_option(
                "where",
                f"The rows of a date differ in {title}, and may count the same people. Add "
                f"where={title}:VALUE for the one to read.",
                (f"{title}:{value}" for value in values if not table.has_people),
            )
    is_away, kept = cache(lambda cell: plain(cell) in vocabulary.AWAY), []
    for day, cells in entries:
        if any(is_away(cells[column]) for column in labels):
            table.record.leave_out("they count those who were away", day.line)
        else:
            kept.append((day, cells))
    return kept


def _check_agree(first: Day, day: Day) -> None:
    if first.present != day.present or first.workers != day.workers:
        shown = [
            f"{each.present} present" + f" of {each.workers}" * (first.workers != day.workers)
            for each in (first, day)
        ]
        raise bad_file(
            f"Lines {first.line} and {day.line} disagree about {day.date}: {shown[0]} in one and "
            f"{shown[1]} in the other. Remove one, or choose with where=column:value. Parts to be "
            "summed need a column such as floor, and rows about one person need person_column."
        )
    one_risk([first, day])


def _check_not_people(table: Table, entries: Sequence[Entry]) -> None:
    if all(day.present <= 1 for day, _ in entries):
        raise bad_option(
            "person_column",
            "Each row seems to be about one person. Name the column that tells people apart, so "
            "that each counts once a day.",
            map(table.title, range(len(table.header))),
        )


def _drop_totals(table: Table, days: Collection[Parts]) -> set[tuple[str, ...]]:
    """Leave out a part that is called a total, or is the sum of the others every day."""
    seen: Counter[tuple[str, ...]] = Counter()
    sums: Counter[tuple[str, ...]] = Counter()
    for parts in days:
        seen.update(parts.keys())
        total = sum(day.present for day in parts.values())
        if len(parts) >= MIN_EVIDENCE:
            sums.update(part for part, day in parts.items() if 2 * day.present == total)
    totals = {
        part
        for part, count in seen.items()
        if MIN_EVIDENCE <= count == sums[part] or any(plain(c) in vocabulary.TOTAL for c in part)
    }
    for parts in days:
        for part in [part for part in parts if part in totals and len(parts) > 1]:
            table.record.leave_out("they are totals", parts.pop(part).line)
    return totals


def _describe(table: Table, labels: Sequence[int], days: Collection[Parts]) -> None:
    titles = " and ".join(table.title(column) for column in labels)
    sizes = [len(parts) for parts in days]
    table.record.notes.append(f"The rows for each {titles} were summed by date.")
    if not any(set(words(table.header[c])) & set(vocabulary.PART) for c in labels):
        table.record.doubts.append(
            f"Rows that differ in {titles} were summed. If they count the same people, choose "
            "among them with where=column:value."
        )
    most = max(sizes, default=0)
    if short := [next(iter(parts.values())).date for parts in days if len(parts) < most]:
        table.record.doubts.append(
            f"Some days have fewer than {most} rows, and the rest were taken as empty: "
            f"{listed(short, 10)}."
        )


def _have_own_staff(days: Collection[Parts], headcount: int | None) -> bool:
    """Whether a row's headcount is its part's, and not the whole office's again."""
    rows = [list(parts.values()) for parts in days if len(parts) > 1]
    for parts in rows:
        if len({d.workers for d in parts}) > 1 or sum(d.present for d in parts) > parts[0].workers:
            return True
    if not rows or headcount == rows[-1][0].workers:
        return False
    each, parts = rows[-1][0].workers, rows[-1]
    if headcount is None:
        raise bad_option(
            "headcount",
            f"Each row of a date has the headcount {each}, which may be the office's or that "
            "part's. Give the office's with headcount=N.",
            [str(each), str(each * len(parts))],
        )
    return abs((headcount or 0) - each * len(parts)) < abs((headcount or 0) - each)


def _sum(parts: Sequence[Day], own_staff: bool) -> Day:
    one_risk(parts)
    workers = sum(day.workers for day in parts) if own_staff else parts[0].workers
    present, closed = sum(day.present for day in parts), all(day.closed for day in parts)
    return replace(parts[0], present=present, workers=workers, closed=closed)
