"""Counts the positives among tests, from a row for each test or from totals."""

from datetime import date

import numpy as np

from schemas.series import CountSeriesQuery
from service.readers.columns import choosing, filters, people, sickness, spans, weeks
from service.readers.columns.dates import as_dates, read_days
from service.readers.columns.figures import in_percent, lack_any, read_figures
from service.readers.columns.unused import ask_about_unused
from service.readers.counts.tally import Tally, span_of
from service.readers.days import MAX_WEEKLY_GAP, period_of, usual_gap
from service.readers.faults import bad_file, bad_option, fault, labelled, refusal
from service.readers.tables.source import Source
from service.readers.tables.table import Column, Floats, Ints, Rows, Table, first, firsts, together
from service.readers.values import vocabulary
from service.readers.values.cells import Cell, is_missing, plain, tidy, words
from service.readers.values.marks import read_mark
from service.readers.values.numbers import whole_number

POSITIVE, NEGATIVE, VOID, UNKNOWN = range(4)
# In fewer rows, figures may well never fall by chance, unless they are called totals.
MIN_RISING = 6

_RESULT = ("result", "outcome", "ergebnis", "resultat", "resultado", "esito")
_TESTED = ("test", "tested", "specimen", "sample", "collection", "collected", "swab", "onset")


def find_results(table: Table, query: CountSeriesQuery, named: Column | None) -> Column | None:
    """Return the column of the results of tests, if each row is one test."""
    if named:
        return named if named.holds != "number" or query.positive_values else None
    found = sickness.result_column(table) or first(table.titled(_RESULT, ("test", "pcr", "code")))
    for column in table.titled(vocabulary.POSITIVE, ("is", "test", "tested", "result")):
        is_flag = people.holds_marks(column) and not sickness.has_test_totals(table)
        is_numbered = any(sickness.numbers_the_rows(table, each) for each in table.columns)
        if is_flag and (column.holds == "text" or is_numbered or people.find_person(table)):
            found = found or column
    return found


def read_results(source: Source, query: CountSeriesQuery, column: Column) -> Tally:
    """Return a case for each positive row, out of the rows with a result."""
    table, dated = source.table, dates_of_cases(source, query)
    rows, times = read_days(source, filters.kept_rows(source), dated)
    results = _results(source, query, column, rows)
    source.leave_out("they have no result", rows, results >= VOID)
    kept = np.flatnonzero(results < VOID)
    person = choosing.given(table, "person_column", query.person_column)
    person = person or first(people.find_person(table))
    if person:
        kept = kept[_without_repeats(source, rows[kept])]
    rows, days, is_positive = rows[kept], times.days[kept], results[kept] == POSITIVE

    source.findings.layout = "test results"
    source.note_columns({"date": dated, "person": person, "cases": column})
    counted = first(table.titled((*vocabulary.COUNT, "n", "total"), vocabulary.PADDING))
    weights = np.ones(len(rows))
    if counted and counted.holds == "number" and not person:  # a row for each date and result
        weights = np.nan_to_num(read_figures(source, rows, [counted], [counted])[0])
    ask_about_unused(source, rows, days, [dated, person, column, counted])
    if is_positive.all() and query.headcount:
        source.findings.notes.append("Every result is positive, so they are out of the headcount.")
        return Tally(days, weights, span_of(days), is_complete=len(days) > 0)
    if len(rows) and is_positive.all():
        problem = (
            "Every result is positive, so this is a list of cases. Give the number of workers."
        )
        raise bad_option("headcount", "needs_headcount", problem, "Add headcount=N.")
    return Tally(days, weights * is_positive, span_of(days), weights)


def read_totals(source: Source, query: CountSeriesQuery, named: Column | None) -> Tally:
    """Return each row's cases, out of its tests if a column has them."""
    table, dating = source.table, weeks.series_dates(source)
    if dating is None:
        raise refusal(weeks.ask_for_dates(table))
    dated = dating[0]
    cases, tests, negatives = _total_columns(table, query, named, dating[1])
    columns = list(filter(None, (cases, tests or negatives)))
    rows = filters.kept_rows(source)
    if set(map(whole_number, cases.values(rows))) != {1}:  # or each row is a case
        rows = rows[_without_repeats(source, rows)]
    for column in table.holding("text"):
        is_total = column.test(lambda cell: plain(cell) in vocabulary.TOTAL, rows)
        if not is_total.all():
            rows = source.leave_out("they are totals", rows, is_total)
    rows, times = read_days(source, rows, dated)
    figures = np.array(read_figures(source, rows, columns, columns))
    is_blank = lack_any(figures)
    rows = source.leave_out("a figure is missing", rows, is_blank)
    days, figures = times.days[~is_blank], figures[:, ~is_blank]
    is_share = (figures % 1).any(axis=0) | any(in_percent(table, rows, each) for each in columns)
    if is_share.any():
        line = dated.line(rows[is_share][0])
        problem = f"Line {line} has a fraction or a percentage, and a count is a whole number."
        cure = "Choose another cases_column, or read a rate with /v1/series/risk."
        raise bad_file("bad_count", problem, cure)

    source.findings.layout = "totals"
    source.note_columns({"date": dating[1][-1], "cases": cases, "out_of": tests or negatives})
    labels = [each for each in table.holding("number") if each.mentions(vocabulary.PART)]
    ask_about_unused(source, rows, days, {*dating[1], *table.holding("number")} - set(labels))
    days, position = np.unique(days, return_inverse=True)
    figures = np.array([np.bincount(position, each, len(days)) for each in figures])
    if len(days) < len(rows):
        are_parts = labels or table.holding("text") or len(cases.top) == 1
        said = source.findings.notes if are_parts else source.findings.doubts
        said.append("Some dates have several rows, which were summed.")
    if not named:
        _ask_unless_new(source, cases)
    if _are_running(source, query, cases, figures):
        source.findings.leave_out("a running total has none before it", as_dates(days[:1]))
        days, figures = days[1:], np.diff(figures)
    span = span_of(days)
    if period_of(as_dates(days)) == "week":
        days = _within_their_weeks(source, query, dated, days)
    if len(figures) == 1:
        return Tally(days, figures[0], span)
    return Tally(days, figures[0], span, figures[1] if tests else figures.sum(axis=0))


def dates_of_cases(source: Source, query: CountSeriesQuery) -> Column:
    """Return the column that dates tests or cases. Ask if there are several."""
    table = source.table
    dated = [each for each in spans.date_columns(table) if not spans.is_bookkeeping(each)]
    found = spans.date_column(table, query.date_column) or first(dated)
    if found is None:
        raise refusal(weeks.ask_for_dates(table))
    if len(dated) > 1 and not query.date_column:
        found = first(each for each in dated if each.mentions(_TESTED)) or found
        problem = f"The rows were dated by {found.title}, but the file has other dates too."
        choices = choosing.titles(dated)
        source.findings.ask(
            fault("date_column", "which_column", problem, "Set date_column.", choices)
        )
    return found


def _results(source: Source, query: CountSeriesQuery, column: Column, rows: Rows) -> Ints:
    def read(cell: Cell) -> int:
        if query.positive_values and filters.is_among(query.positive_values, cell):
            return POSITIVE
        if is_missing(cell) or not {plain(cell), *words(cell)}.isdisjoint(vocabulary.NO_RESULT):
            return VOID
        if query.positive_values:
            return NEGATIVE
        result = sickness.read_result(cell)
        if (
            column.mentions(vocabulary.POSITIVE) and result is None
        ):  # a yes or a no under `Positive`
            result = read_mark(cell)
        return {True: POSITIVE, False: NEGATIVE, None: UNKNOWN}[result]

    results = column.apply(read, rows, int)
    if not (results == UNKNOWN).any():
        return results
    offered = filters.offer(source.table, column, rows[results != VOID])
    question = fault(
        "positive_values",
        "which_results",
        f"{column.title} has results that we do not know: "
        f"{filters.shown(filters.offer(source.table, column, rows[results == UNKNOWN]))}. Which of "
        "all the results are positive?",
        "Add positive_values=RESULT for each.",
        [each.label for each in offered if each.value.endswith(f":{tidy(each.label)}")],
        multiple=True,
    )
    if not ((results == POSITIVE).any() and (results == NEGATIVE).any()):
        raise refusal(question)
    source.findings.ask(question)
    return results


def _without_repeats(source: Source, rows: Rows) -> Ints:
    """The positions of the different rows. Exports that overlap repeat some."""
    kept = firsts(together(*(column.codes[rows] for column in source.table.columns)))
    if repeats := len(rows) - len(kept):
        source.findings.notes.append(f"{repeats:,} rows repeated others, and count once.")
    return kept


def _total_columns(
    table: Table, query: CountSeriesQuery, named: Column | None, dating: list[Column]
) -> tuple[Column, Column | None, Column | None]:
    """The columns of the cases, of the tests, and of the negative tests."""
    numbers = [column for column in table.holding("number") if column not in dating]
    positives = sickness.counts_titled(table, vocabulary.POSITIVES)
    positives = positives or (table.named(vocabulary.COUNT) if len(numbers) == 1 else [])
    if named is None and len(positives) != 1:
        raise refusal(choosing.which(table, "cases_column", "the cases", positives or numbers))
    cases = named or positives[0]
    if query.out_of_column:
        return cases, choosing.chosen(table, "out_of_column", query.out_of_column), None
    negatives = sickness.counts_titled(table, vocabulary.NEGATIVES)
    tests = sickness.counts_titled(table, vocabulary.TESTS) or table.named(["outof", "total", "n"])
    tests = [column for column in tests if column not in (cases, *positives, *negatives)]
    if len(negatives) == 1:  # a total of tests may include those without a result
        return cases, None, negatives[0]
    others = [each for each in numbers if each != cases and each not in positives]
    if len(tests) > 1 or (not tests and others and not query.headcount):
        faults = [choosing.which(table, "out_of_column", "the tests", tests or others)]
        if not tests:
            problem = "If the cases are out of all the workers, give their number."
            faults.append(fault("headcount", "needs_headcount", problem, "Add headcount=N."))
        raise refusal(*faults)
    return cases, first(tests), None


def _ask_unless_new(source: Source, cases: Column) -> None:
    """Rows are summed, which is wrong for active cases or for those of the last seven days."""
    plain_words = (*vocabulary.POSITIVES, *vocabulary.TESTS, *vocabulary.CUMULATIVE)
    around = (*vocabulary.AROUND_CASES, *vocabulary.PADDING, *vocabulary.LINKS)
    if not set(cases.words) <= {*plain_words, *around}:
        problem = (
            f"{cases.title} was read as each row's new cases. That is wrong if one case can be in "
            "several rows."
        )
        choices = choosing.titles(dict.fromkeys([cases, *sickness.figures_in(source.table)]))
        cure = "Set cases_column to confirm or change that."
        source.findings.ask(fault("cases_column", "which_column", problem, cure, choices))


def _are_running(source: Source, query: CountSeriesQuery, cases: Column, figures: Floats) -> bool:
    if query.running_totals is not None:
        return query.running_totals
    if cases.mentions(vocabulary.CUMULATIVE):
        return True
    steps = np.diff(figures)
    enough = 2 if cases.mentions(vocabulary.SUMS_UP) else MIN_RISING
    if figures.shape[1] >= enough and (steps >= 0).all() and steps.any(axis=1).all():
        problem = (
            f"{cases.title} never falls. It was read as each row's own, but may be a running total."
        )
        choices = labelled(true="Running totals", false="Each row's own figures")
        cure = "Add running_totals=true or running_totals=false."
        source.findings.ask(fault("running_totals", "running_totals", problem, cure, choices))
    return False


def _within_their_weeks(source: Source, query: CountSeriesQuery, dated: Column, days: Ints) -> Ints:
    """A weekly figure goes to the week that holds the middle of its own."""
    if query.period == "day":
        problem = f"The file has one figure a week, such as that of {date.fromordinal(days[0])}."
        raise bad_option("period", "weekly_figures", problem, "Set period=week.", ["week"])
    if usual_gap(as_dates(days)) > MAX_WEEKLY_GAP:
        source.findings.doubts.append(
            "The dates are over a week apart, and each figure was taken as that of one week. If it "
            "covers longer, the count is too high."
        )
    if spans.begins_its_week(dated):
        return days + 3
    return days - 3 if spans.ends_its_week(dated) else days
