"""Reads a series of risks from a hub's target data, or from any table of dates and values."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date

from schemas.series import RiskPoint, RiskSeries, RiskSeriesQuery
from service.errors import InvalidRequestError
from service.readers import columns, people, priors, selection, stamps, vocabulary
from service.readers.catalogue import SELECTORS, Catalogue
from service.readers.cells import is_missing, plain, words
from service.readers.dates import DateReader
from service.readers.days import WEEKDAYS, period_of, usual_gap
from service.readers.faults import bad_file, listed
from service.readers.filters import meaning
from service.readers.formats import DEFAULT_MAX_BYTES
from service.readers.headers import has_names, open_table
from service.readers.numbers import whole_number
from service.readers.selection import Selection
from service.readers.table import Row, Table

# Rows that differ in one of these are never parts of the same series.
DETAILS = ("age_group", "pathogen", "disease", "indicator", "signal", "metric")
# Nor are those that differ in one of these, even if they report on different days.
SITES = ("site", "site_id", "plant", "sewershed", "hospital", "county", "city", "district")
# Of several versions of a figure, the latest is taken.
VERSION = ("as_of", "issue", "issue_date")

WEEK_START = ("start", "starting", "beginning", "commencing")
CUMULATIVE = ("cum", "cumul", "cumulative", "kumuliert")
MAX_WEEKLY_GAP = 10
MAX_PLACES = 10_000

Figure = tuple[float, Row]


def read_risks(
    data: bytes, query: RiskSeriesQuery, max_bytes: int = DEFAULT_MAX_BYTES
) -> RiskSeries:
    names = has_names(
        columns.wanted(query.date_column, vocabulary.DATE + vocabulary.ISO_WEEK),
        columns.wanted(query.risk_column, vocabulary.PUBLISHED_RISK),
    )
    with open_table(data, query, query.sheet, names, max_bytes) as table:
        table.has_people = bool(people.private_columns(table))
        query = _with_place_as_column(table, query)
        wanted = selection.conditions(query)
        details = (*DETAILS, *(name for name, _ in wanted))
        # A hub's oracle output repeats each figure for every horizon, so that tells none apart.
        place = _place_column(table, query.location)
        file = Catalogue(table, details, place=place, selectors=("target", "location"))
        if not (entries := file.entries()):
            raise bad_file("The file has no rows under its header. Add the figures.")
        dating = _dating(table, query)
        value = _value_column(file, query, dating)
        choice = Selection(file, "series", ["location"])
        entry = choice.only(choice.matching(entries, wanted))
        rows = file.rows(entry, "row")
        for column in table.named(SITES):
            if len({meaning(cells[column]) for _, cells in rows}) > 1:
                raise choice.parted_by(column, (cells[column] for _, cells in rows))
        figures = _figures(table, rows, dating, value, query)
        points = [
            RiskPoint(
                date=day, risk=priors.scaled(_one(table, choice, day, figures[day]), query.scale)
            )
            for day in sorted(figures)
        ]
        selected = file.shown(entry)
    table.record.doubts += _doubts(table, dating[-1], value, figures)
    table.record.layout = "series"
    table.note_columns({"date": dating[-1], "risk": value, **file.columns})
    return RiskSeries(
        points=points,
        period=period_of(figures),
        selected=selected,
        scale=query.scale,
        reading=table.record.reading(figures),
        warnings=table.record.warnings(),
    )


def _with_place_as_column(table: Table, query: RiskSeriesQuery) -> RiskSeriesQuery:
    """Where each place has a column of its own, the location chooses that."""
    if query.location and not query.risk_column and not table.named(SELECTORS["location"]):
        for column in table.named([plain(query.location)]):
            return query.model_copy(update={"location": None, "risk_column": table.title(column)})
    return query


def _place_column(table: Table, location: str | None) -> int | None:
    """The column that holds the location, unless the usual one does, or none."""
    usual, private = table.column(SELECTORS["location"]), people.private_columns(table)
    others = [c for c in table.holding("text") if c != usual and c not in private]
    if location is None or not others:
        return None
    searched = others if usual is None else [usual, *others]
    cells: dict[int, set[str]] = {column: set() for column in searched}
    for _, row in table.rows():
        for column, seen in cells.items():
            if len(seen) < MAX_PLACES:
                seen.add(row[column])
    key = plain(location)
    found = [column for column in searched if key in map(plain, cells[column])]
    is_alias = usual is not None and found and len(cells[found[0]]) <= len(cells[usual])
    return None if is_alias else next(iter(found), None)


def _doubts(table: Table, dated: int, value: int, dates: Collection[date]) -> Iterator[str]:
    """The ways in which the figures may not be the risks of the days that they would join."""
    is_start = not set(words(table.header[dated])).isdisjoint(WEEK_START)
    if is_start and period_of(dates) == "week" and (weekday := min(dates).weekday()):
        name = WEEKDAYS[weekday]
        yield (
            f"Each date is the {name} that starts its week. Use these risks with week_starts "
            f"{name.lower()}."
        )
    if usual_gap(dates) > MAX_WEEKLY_GAP:
        yield "The dates are over a week apart, and each figure serves only the week of its date."
    weeks = [c for c in columns.date_columns(table) if "week" in words(table.header[c])]
    if weeks and dated not in weeks:
        yield (
            f"The figures were dated by {table.title(dated)}. If that is when they were published, "
            f"add date_column={table.title(weeks[0])}."
        )
    if not set(words(table.header[value])).isdisjoint(CUMULATIVE):
        yield f"{table.title(value)} seems to be a running total. Give each period's own figure."


def _dating(table: Table, query: RiskSeriesQuery) -> list[int]:
    """A column of dates, or those of a year and its ISO week."""
    dated = [c for c in columns.date_columns(table) if c not in table.named(VERSION)]
    column = columns.date_column(table, query.date_column)
    if column is not None and (query.date_column or column in dated):
        return [column]
    if len(dated) == 1:
        return dated
    for names in (vocabulary.END, ("date",)):
        if len(found := [c for c in dated if set(words(table.header[c])) & set(names)]) == 1:
            return found
    if not dated and (found := table.named(vocabulary.EPIWEEK)):
        table.record.notes.append("Each epiweek is dated by the Saturday that ends it.")
        return found[:1]
    year, week = table.column(vocabulary.ISO_YEAR), table.column(vocabulary.ISO_WEEK)
    if year is not None and week is not None:
        table.record.notes.append("Each ISO week is dated by its Monday.")
        return [year, week]
    if stamps.dates_among(table.header):
        raise bad_file("The dates run along the header. Transpose the table: give each a row.")
    if not dated and table.named(["week"]):
        raise bad_file(
            "The file numbers its weeks, which countries do differently. Add a column of dates, "
            "or title them iso_year and iso_week, or give an epiweek such as 202601."
        )
    raise InvalidRequestError.of([columns.which(table, "date_column", "the date", dated)])


def _value_column(file: Catalogue, query: RiskSeriesQuery, dating: Sequence[int]) -> int:
    table = file.table
    if query.risk_column:
        return columns.chosen(table, "risk_column", query.risk_column)
    labels = {*dating, *file.columns.values(), *table.named(vocabulary.CALENDAR)}
    numeric = [column for column in table.holding("number") if column not in labels]
    column = table.column(vocabulary.PUBLISHED_RISK)
    if column is None and len(numeric) != 1:
        raise InvalidRequestError.of([columns.which(table, "risk_column", "the risk", numeric)])
    column = numeric[0] if column is None else column
    if others := [table.title(each) for each in numeric if each != column]:
        table.record.notes.append(f"risk_column can choose {listed(others, 10)} instead.")
    return column


def _figures(
    table: Table, rows: Sequence[Row], dating: Sequence[int], column: int, query: RiskSeriesQuery
) -> dict[date, list[Figure]]:
    reader, dated = DateReader(table, dating[-1:], query), []
    for line, cells in rows:
        text = cells[dating[0]]
        if len(dating) == 2:
            text = "{}-W{}".format(*(whole_number(cells[each]) for each in dating))
        elif table.plain_names[dating[0]] in vocabulary.EPIWEEK:
            text = str(stamps.epiweek_end(text) or text)
        if stamp := reader.read(line, text):
            dated.append((stamp, (line, cells)))
        elif table.is_total(cells):
            table.record.leave_out("they are totals", line)
        elif not table.is_decoration(cells):
            if not is_missing(cells[dating[0]]):
                raise reader.unreadable(line, text, dating[-1])
            table.record.leave_out("the date is missing", line)
    reader.settle()
    whole = []
    for stamp, (line, cells) in dated:
        if is_missing(cells[column]):
            table.record.leave_out("the risk is missing", line)
        else:
            whole.append((reader.local(line, stamp).date(), (line, cells)))
    if not whole:
        raise bad_file("No row under the header has both a date and a risk. Add the figures.")

    rows = [row for _, row in whole]
    (values,) = columns.read_columns(table, rows, [column], query.decimal)
    if columns.in_percent(table, rows, column):
        table.record.notes.append(columns.PERCENT_KEPT)
    figures = defaultdict(list)
    for (day, row), value in zip(whole, values, strict=True):
        if value < 0:
            table.record.leave_out("the risk is negative, as a correction may be", row[0])
        else:
            figures[day].append((value, row))
    if not figures:
        raise bad_file("Every risk is negative. Choose another column with risk_column.")
    if repeats := sum(map(len, figures.values())) - len(figures):
        how = "the latest version counts" if table.named(VERSION) else "each counts once"
        table.record.notes.append(f"{repeats:,} rows repeat a date: {how}.")
    return figures


def _one(table: Table, choice: Selection, day: date, figures: Sequence[Figure]) -> float:
    """The risk of a date. If its rows disagree, they are of several series, or one is wrong."""
    if len(figures) > 1 and (versions := table.named(VERSION)):
        stamps = [cells[versions[0]].strip() for _, (_, cells) in figures]
        if all(stamp[:4].isdigit() for stamp in stamps):  # so they sort as text
            figures = [f for f, stamp in zip(figures, stamps, strict=True) if stamp == max(stamps)]
    first, (line, cells) = figures[0]
    for value, (other_line, other) in figures:
        if value == first:
            continue
        for column in range(len(cells)):
            is_label = table.holds(column) != "number" and table.names[column]
            if is_label and meaning(cells[column]) != meaning(other[column]):
                raise choice.parted_by(column, (each[column] for _, (_, each) in figures))
        raise bad_file(
            f"Lines {line} and {other_line} disagree about {day}: {first:g} in one and {value:g} "
            "in the other. Remove one, or choose among the rows with where=column:value."
        )
    return first
