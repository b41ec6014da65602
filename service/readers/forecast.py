"""Turns the file of a forecast hub into a prior."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise

from schemas.priors import ForecastPrior, ForecastQuery, SelectedForecast
from service.errors import InvalidRequestError
from service.readers import bins, hubs, priors, selection, stamps, vocabulary
from service.readers.catalogue import SELECTORS, Entry
from service.readers.cells import is_missing
from service.readers.columns import in_percent, read_columns
from service.readers.faults import bad_file, bad_option, listed, quoted
from service.readers.filters import meaning
from service.readers.formats import DEFAULT_MAX_BYTES
from service.readers.headers import open_table
from service.readers.hubs import HubFile, WideFile
from service.readers.numbers import whole_number
from service.readers.selection import Selection
from service.readers.table import Row, Table

# In order of preference.
READABLE = ("quantile", "sample", "cdf", "bin")
KNOWN_TYPES = {*READABLE, "pmf", "mean", "median", "point", "observed"}
# Scenario hubs and samplers number their samples in these.
SAMPLE_NUMBERING = {"run_grouping", "stochastic_run", "chain", "iteration", "draw"}
# A column that parts samples into sets this large is naming forecasts, however they are mixed.
MIN_SAMPLE_SET = 10
MIN_QUANTILE_SET = 3
# So few different numbers among samples are codes, such as those of scenarios.
MAX_CODES = 5
# Quantiles that cross by less than this share of their size differ only by rounding.
CROSSING_TOLERANCE = 1e-9

Quantiles = tuple[list[float], list[float]]
"""Rising levels, and their values."""


def read_forecast(
    data: bytes, query: ForecastQuery, max_bytes: int = DEFAULT_MAX_BYTES
) -> ForecastPrior:
    wanted = selection.conditions(query)
    with open_table(data, query, query.sheet, hubs.is_header, max_bytes) as table:
        layout = WideFile if hubs.wide_levels(table) else HubFile
        file = layout(table, [name for name, _ in wanted])
        forecasts = file.entries()
        choice = Selection(file, "forecasts", SELECTORS)
        forecast = _select(choice, forecasts, wanted)
        likeliest = next(each for each in READABLE if forecast.counts[each])
        kind: str = query.output_type or likeliest
        if not (rows := file.rows(forecast, kind)):
            raise bad_option("output_type", f"This forecast has no {kind} rows. Drop output_type.")
        if isinstance(file, HubFile):
            rows = _with_values(file, rows)

        if isinstance(file, HubFile) and kind == "sample":
            _refuse_several(file, choice, rows, surely=_repeat_their_ids(table, rows))
            (values,) = read_columns(table, rows, [file.value], query.decimal)
            built = priors.from_samples(values, query.scale)
        else:
            try:
                levels, values = _quantiles(file, rows, kind, query)
            except InvalidRequestError:
                _refuse_several(file, choice, rows, surely=True)
                raise
            if isinstance(file, HubFile):
                _refuse_interleaved(file, choice, rows, kind, query)
            built = priors.from_quantiles(levels, values, query.scale)
        labels = file.shown(forecast)

    table.note_columns(file.columns | file.roles())
    dates = list(_dates(labels))
    selected = SelectedForecast(
        format="hubverse" if isinstance(file, HubFile) and file.is_hubverse else "legacy",
        location=labels.pop("location", None),
        target=labels.pop("target", None),
        horizon=whole_number(labels.pop("horizon", "")),
        details=dict(sorted(labels.items())),
        output_type="sample" if kind == "sample" else "quantile",
        rows=len(values),
    )
    table.record.notes.append(f"Read {len(rows):,} of its rows, of the type {kind}.")
    return ForecastPrior(
        prior=built.prior,
        selected=selected,
        scale=query.scale,
        tails=built.tails,
        warnings=_signs_of_damage(forecast, forecasts, kind)
        + table.record.warnings()
        + built.warnings,
        reading=table.record.reading(dates),
    )


def _select(choice: Selection, forecasts: list[Entry], wanted: Sequence[tuple[str, str]]) -> Entry:
    others = sorted({kind for each in forecasts for kind in each.counts} - set(READABLE))
    aside = f" Rows of type {listed(others, 10)} cannot be used." if others else ""
    readable = [each for each in forecasts if any(each.counts[kind] for kind in READABLE)]
    if not readable:
        raise bad_file(
            f"The file has no quantile or sample rows under its header, nor a cdf or bins.{aside}"
        )
    matching = choice.matching(readable, wanted, aside)
    # A cdf or bins are taken only if the query leaves nothing else.
    usual = [each for each in matching if each.counts["quantile"] or each.counts["sample"]]
    return choice.only(usual or matching)


def _with_values(file: HubFile, rows: Sequence[Row]) -> list[Row]:
    for line, cells in rows:
        if is_missing(cells[file.value]):
            file.table.record.leave_out("the value is missing", line)
    if not (kept := [row for row in rows if not is_missing(row[1][file.value])]):
        raise bad_file(
            f"Line {rows[0][0]} has no value, nor has any row of its forecast. Add them."
        )
    return kept


def _quantiles(
    file: HubFile | WideFile, rows: Sequence[Row], kind: str, query: ForecastQuery
) -> Quantiles:
    table, lines = file.table, [line for line, _ in rows]
    if isinstance(file, WideFile):
        return _in_order(_wide_points(file, rows, query))
    if kind == "bin":
        (shares,) = read_columns(table, rows, [file.value], query.decimal)
        return bins.from_bins(list(zip(_bins(file, rows), shares, lines, strict=True)))
    if file.level is None:
        raise bad_file(f"Rows of the type {kind} need their levels. Add a column named quantile.")
    ids, values = read_columns(table, rows, [file.level, file.value], query.decimal)
    if kind == "cdf":
        values = _shares(table, rows, file.value, values)
        return bins.from_cdf(list(zip(ids, values, lines, strict=True)))
    return _in_order(list(zip(_shares(table, rows, file.level, ids), values, lines, strict=True)))


def _shares(table: Table, rows: Sequence[Row], column: int, numbers: list[float]) -> list[float]:
    return [round(n / 100, 12) for n in numbers] if in_percent(table, rows, column) else numbers


def _wide_points(
    file: WideFile, rows: Sequence[Row], query: ForecastQuery
) -> list[tuple[float, float, int]]:
    table = file.table
    given = [c for c in file.levels if not any(is_missing(cells[c]) for _, cells in rows)]
    if len(given) < 2:
        raise bad_file(f"Line {rows[0][0]} has fewer than two quantiles. Choose another row.")
    if absent := [table.title(column) for column in file.levels if column not in given]:
        table.record.doubts.append(
            f"These columns have no value, so were left out: {listed(absent)}."
        )
    return [
        (file.levels[column], value, line)
        for column, values in zip(
            given, read_columns(table, rows, given, query.decimal), strict=True
        )
        for (line, _), value in zip(rows, values, strict=True)
    ]


def _bins(file: HubFile, rows: Sequence[Row]) -> list[bins.Bin]:
    table, start, end = file.table, file.bin, file.table.column(hubs.BIN_END)
    assert start is not None, "only rows with a bin have this type"
    found = []
    for line, cells in rows:
        text = cells[start] if end is None else f"{cells[start]};{cells[end]}"
        if (edges := bins.read_bin(text.replace(",", ".") if end is not None else text)) is None:
            raise bad_file(f"Line {line} has {quoted(text)}, which is no bin. Write it as [5,10).")
        found.append(edges)
    if all(low == high for low, high in found):
        table.record.doubts.append(
            "Each probability was put on exactly its row's value. If the values begin bins, write "
            "them as [5,10)."
        )
    return found


def _in_order(quantiles: Sequence[tuple[float, float, int]]) -> Quantiles:
    """From each level, its value and its line. A quantile that is given twice counts once."""
    lines = {}
    for level, value, line in quantiles:
        if not 0 <= level <= 1:
            raise bad_file(f"Line {line} has the level {level:g}. Give a share, such as 0.975.")
        lines[level, value] = line

    points = sorted(lines)
    for before, point in pairwise(points):
        if point[0] == before[0]:
            raise bad_file(
                f"Lines {lines[before]} and {lines[point]} give different values at the level "
                f"{point[0]:g}. Remove one."
            )
    for before, point in pairwise(points):
        if point[1] < before[1] - CROSSING_TOLERANCE * abs(before[1]):
            raise bad_file(
                f"Lines {lines[before]} and {lines[point]} cross: the quantile falls from "
                f"{before[1]:g} to {point[1]:g} as the level rises. Correct one of them."
            )
    if len(points) < 2:
        raise bad_file(
            f"The forecast has one quantile, on line {lines[points[0]]}. Give at least two."
        )
    return [level for level, _ in points], sorted(value for _, value in points)


def _repeat_their_ids(table: Table, rows: Sequence[Row]) -> bool:
    column = table.column(hubs.SAMPLE_ID)
    ids = [] if column is None else [c[column] for _, c in rows if not is_missing(c[column])]
    return len(set(ids)) < len(ids)


def _refuse_several(
    file: HubFile | WideFile, choice: Selection, rows: Sequence[Row], *, surely: bool
) -> None:
    """Hubs add columns of their own. Fail if one of them parts these rows into forecasts.

    Unless the rows `surely` clash, a column of remarks must not be taken for one.
    """
    table = file.table
    is_wide = isinstance(file, WideFile)
    for column in _own_columns(file):
        cells = [each[column] for _, each in rows]
        senses = {cell: meaning(cell) for cell in set(cells)}
        sizes = Counter(senses[cell] for cell in cells)
        fewest, runs = min(sizes.values()), sum(1 for _ in groupby(cells, senses.get))
        if is_wide:
            parts = table.holds(column) != "number"
        else:
            is_remark = "" in sizes or table.plain_names[column] in vocabulary.NOTE
            is_label = (table.holds(column) == "text" or len(sizes) <= MAX_CODES) and not is_remark
            is_orderly = is_label or runs == len(sizes) or fewest == max(sizes.values())
            parts = fewest >= MIN_SAMPLE_SET or (fewest > 1 and (surely or is_orderly))
        if parts and len(sizes) > 1:
            raise choice.parted_by(column, senses)


def _refuse_interleaved(
    file: HubFile, choice: Selection, rows: Sequence[Row], kind: str, query: ForecastQuery
) -> None:
    """Rows that do not clash may still be of several forecasts, each whole and with its median."""
    for column in _own_columns(file):
        sets: dict[object, list[Row]] = defaultdict(list)
        for row in rows:
            sets[meaning(row[1][column])].append(row)
        if len(sets) < 2 or min(map(len, sets.values())) < MIN_QUANTILE_SET:
            continue
        try:
            found = [_quantiles(file, each, kind, query) for each in sets.values()]
        except InvalidRequestError:
            continue
        is_whole = all(levels[0] < 0.5 < levels[-1] for levels, _ in found)
        if is_whole and any(each != found[0] for each in found):
            raise choice.parted_by(column, (cells[column] for _, cells in rows))


def _own_columns(file: HubFile | WideFile) -> list[int]:
    """Those that the hub added, and that we do not know."""
    table = file.table
    known = {*file.columns.values(), *file.roles().values()}
    known |= {*table.named(hubs.LEVEL + hubs.SAMPLE_ID + hubs.BIN_START + hubs.BIN_END)}
    return [
        column
        for column, name in enumerate(table.names)
        if name and column not in known and name not in SAMPLE_NUMBERING
    ]


def _dates(labels: dict[str, str]) -> Iterator[date]:
    """Those among the labels that can be read in only one way."""
    for label in labels.values():
        if (found := stamps.read_day(stamps.split(label)[0])) and len(set(found)) == 1:
            yield from filter(None, found[:1])


def _signs_of_damage(forecast: Entry, forecasts: Sequence[Entry], kind: str) -> list[str]:
    warnings = []
    if unknown := sorted(set(forecast.counts) - KNOWN_TYPES):
        warnings.append(
            f"This forecast's rows of the unknown type {listed(unknown)} were left out."
        )
    target = forecast.labels.get("target")
    sizes = Counter(
        each.counts[kind]
        for each in forecasts
        if each.labels.get("target") == target and each.counts[kind]
    )
    usual = max(sizes, key=lambda size: (sizes[size], size))
    if forecast.counts[kind] < usual:
        warnings.append(
            f"This forecast has {forecast.counts[kind]} {kind} rows, where others in the file have "
            f"{usual}. Check that the file is whole and that no row is mistyped."
        )
    return warnings
