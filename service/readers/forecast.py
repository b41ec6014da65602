"""Turns the file of a forecast hub into a prior."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from schemas.priors import ForecastPrior, ForecastQuery, OutputType, SelectedForecast
from service.readers import hubs, priors, selection
from service.readers.cells import fold, is_missing, tidy
from service.readers.faults import bad_file, bad_option, listed
from service.readers.hubs import Forecast, HubFile
from service.readers.numbers import read_columns, whole_number
from service.readers.table import Row, find_table

KNOWN_TYPES = {"quantile", "sample", "pmf", "cdf", "mean", "median", "point", "observed"}
# Scenario hubs number their samples in these.
SAMPLE_NUMBERING = {"run_grouping", "stochastic_run"}
# A column that parts samples into sets this large is naming forecasts, not annotating rows.
MIN_SAMPLE_SET = 10
# Quantiles that cross by less than this share of their size differ only by rounding.
CROSSING_TOLERANCE = 1e-9


def read_forecast(data: bytes, query: ForecastQuery) -> ForecastPrior:
    wanted = selection.conditions(query)
    file = HubFile(find_table(data, query.encoding, hubs.REQUIRED), [name for name, _ in wanted])
    forecasts = file.forecasts()
    forecast = selection.select(forecasts, wanted)
    kind: OutputType = query.output_type or (
        "quantile" if forecast.counts["quantile"] else "sample"
    )
    rows = file.rows(forecast, kind)
    if not rows:
        raise bad_option("output_type", f"This forecast has no {kind} rows. Drop output_type.")

    if kind == "quantile":
        levels, values = _quantiles(file, rows, query)
        built = priors.from_quantiles(levels, values, query.scale)
    else:
        values = _samples(file, rows, query)
        built = priors.from_samples(values, query.scale)
    labels = {name: value for name, value in forecast.labels.items() if value}
    selected = SelectedForecast(
        format="hubverse" if file.is_hubverse else "legacy",
        location=labels.pop("location", None),
        target=labels.pop("target", None),
        horizon=whole_number(labels.pop("horizon", "")),
        details=dict(sorted(labels.items())),
        output_type=kind,
        rows=len(values),
    )
    return ForecastPrior(
        prior=built.prior,
        selected=selected,
        scale=query.scale,
        tails=built.tails,
        warnings=_signs_of_damage(forecast, forecasts, kind) + built.warnings,
    )


def _quantiles(
    file: HubFile, rows: Sequence[Row], query: ForecastQuery
) -> tuple[list[float], list[float]]:
    """Rising levels and their values. A row that is given twice counts once."""
    level_column, value_column = file.table.column(hubs.LEVEL), file.table.column(hubs.VALUE)
    if level_column is None or value_column is None:
        raise bad_file("Quantile rows need their levels. Add a column named quantile.")
    levels, values = read_columns(file.table, rows, [level_column, value_column], query.decimal)
    lines = {}
    for (line, _), level, value in zip(rows, levels, values, strict=True):
        if not 0 <= level <= 1:
            raise bad_file(f"Line {line} has the level {level:g}. Give a share, such as 0.975.")
        lines[level, value] = line

    points = sorted(lines)
    for before, point in pairwise(points):
        if point[0] == before[0]:
            _refuse_several(file, rows, min_rows=2)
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
        raise bad_file(f"The forecast has one quantile, on line {rows[0][0]}. Give at least two.")
    return [level for level, _ in points], sorted(value for _, value in points)


def _samples(file: HubFile, rows: Sequence[Row], query: ForecastQuery) -> list[float]:
    _refuse_several(file, rows, MIN_SAMPLE_SET)
    value_column = file.table.column(hubs.VALUE)
    assert value_column is not None, "find_table requires it"
    return read_columns(file.table, rows, [value_column], query.decimal)[0]


def _refuse_several(file: HubFile, rows: Sequence[Row], min_rows: int) -> None:
    """Hubs add columns of their own. Fail if one of them parts these rows into forecasts."""
    known = {"", *hubs.TYPE, *hubs.LEVEL, *hubs.SAMPLE_ID, *hubs.VALUE, *SAMPLE_NUMBERING}
    for column, name in enumerate(file.table.names):
        if name in known or column in file.columns.values():
            continue
        sizes = Counter(cells[column] for _, cells in rows)
        if min(sizes.values()) >= min_rows:
            values = {fold(cell): "" if is_missing(cell) else tidy(cell) for cell in sizes}
            if len(choices := set(values.values())) > 1:
                fault = selection.choose_among(name, choices)
                raise selection.several_forecasts(str(len(choices)), [fault])


def _signs_of_damage(forecast: Forecast, forecasts: Sequence[Forecast], kind: str) -> list[str]:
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
