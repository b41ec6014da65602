"""The layouts of the forecast hubs, and the forecasts that a file holds.

A hubverse file has `output_type`, `output_type_id` and `value`; its other columns say what is
forecast. A legacy file has `type`, `quantile` and `value`, and its horizon inside the target.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from operator import itemgetter

from schemas.base import MAX_POINTS
from service.readers.cells import fold, is_missing, keyword, tidy
from service.readers.faults import bad_file
from service.readers.numbers import whole_number
from service.readers.table import Row, Table

# A hub's largest files hold tens of thousands.
MAX_FORECASTS = 300_000

TYPE = ("output_type", "type")
HUBVERSE_ID = ("output_type_id", "type_id")
LEVEL = (*HUBVERSE_ID, "quantile", "quantile_level")
SAMPLE_ID = (*HUBVERSE_ID, "sample", "sample_id")
VALUE = ("value", "predicted", "prediction")
REQUIRED = {"the level or sample id": tuple(dict.fromkeys(LEVEL + SAMPLE_ID)), "the value": VALUE}

SELECTORS = {
    "target": ("target", "target_variable", "target_type", "outcome"),
    "location": ("location", "geo_value", "location_code", "fips", "region", "location_name"),
    "horizon": ("horizon",),
}
# Rows that differ in one of these are never parts of the same forecast.
DETAILS = (
    *("model_id", "model", "team", "scenario_id", "age_group", "pathogen", "disease"),
    *("reference_date", "origin_date", "forecast_date", "target_end_date", "target_date"),
)

_LEGACY_TARGET = re.compile(r"(-?\d{1,5}) (\w+ ahead\b.*)", re.IGNORECASE)

RawKey = tuple[str, ...]


@dataclass
class Forecast:
    labels: dict[str, str]
    """Its target, location and so on. A label that is missing is empty."""
    counts: Counter[str] = field(default_factory=Counter)
    """The number of its rows of each type."""
    types: dict[RawKey, str] = field(default_factory=dict)
    """The type of each spelling of its rows' identifying cells."""


def split_target(target: str) -> tuple[str, str | None]:
    """`2 wk ahead inc case` as `wk ahead inc case` and `2`."""
    found = _LEGACY_TARGET.fullmatch(target)
    return (found[2], str(int(found[1]))) if found else (target, None)


class HubFile:
    def __init__(self, table: Table, more_columns: Sequence[str]) -> None:
        self.table = table
        self.is_hubverse = table.column(HUBVERSE_ID) is not None
        self._type = table.column(TYPE)
        if self._type is None and self.is_hubverse:
            raise bad_file("The file has no output_type column to say what its rows are. Add it.")
        wanted = SELECTORS | {n: (n,) for n in (*DETAILS, *more_columns) if n not in SELECTORS}
        self.columns = {
            label: column
            for label, names in wanted.items()
            if (column := table.column(names)) is not None
        }
        # Without a type column, the level tells quantiles from point forecasts.
        last = self._type if self._type is not None else table.column(LEVEL)
        positions = [*self.columns.values(), *([] if last is None else [last])]
        self._has_level = last is not None
        self._first_line: dict[RawKey, int] = {}
        self._key = (
            itemgetter(*positions)
            if len(positions) > 1
            else lambda cells: tuple(cells[position] for position in positions)
        )

    def forecasts(self) -> list[Forecast]:
        """One pass that counts the rows of each forecast and keeps none of them."""
        spellings: dict[RawKey, int] = {}
        for line, cells in self.table.rows():
            if (key := self._key(cells)) in spellings:
                spellings[key] += 1
                continue
            spellings[key], self._first_line[key] = 1, line
            if len(spellings) > MAX_FORECASTS:
                raise bad_file(f"The file has over {MAX_FORECASTS:,} forecasts. Send a part of it.")

        label, folded, type_of = cache(_label), cache(fold), cache(self._type_of)
        split = cache(split_target)
        forecasts: dict[RawKey, Forecast] = {}
        # The commonest spelling of a forecast's labels is the one that is shown.
        for key, count in sorted(spellings.items(), key=lambda item: -item[1]):
            labels = {
                name: label(name, cell) for name, cell in zip(self.columns, key, strict=False)
            }
            if "target" in labels:
                labels["target"], horizon = split(labels["target"])
                if horizon is not None or "horizon" not in labels:
                    labels["horizon"] = horizon or ""
            identity = tuple(map(folded, labels.values()))
            if identity not in forecasts:
                forecasts[identity] = Forecast(labels)
            forecast = forecasts[identity]
            forecast.types[key] = type_of(key[-1]) if self._has_level else "sample"
            forecast.counts[forecast.types[key]] += count
        return list(forecasts.values())

    def rows(self, forecast: Forecast, output_type: str) -> list[Row]:
        """A second pass, from the first of one forecast's rows to the last."""
        if forecast.counts[output_type] > MAX_POINTS:
            raise bad_file(
                f"The forecast has {forecast.counts[output_type]:,} {output_type} rows. "
                f"Keep at most {MAX_POINTS:,}."
            )
        keys = {key for key, kind in forecast.types.items() if kind == output_type}
        rows = self.table.rows(min((self._first_line[key] for key in keys), default=None))
        own = (row for row in rows if self._key(row[1]) in keys)
        return list(islice(own, forecast.counts[output_type]))

    def _type_of(self, cell: str) -> str:
        if self._type is not None:
            return keyword(cell)
        if not is_missing(cell):
            return "quantile"
        return "point" if self.table.column(SAMPLE_ID) is None else "sample"


def _label(name: str, cell: str) -> str:
    # NA is Namibia, and R's word for nothing everywhere else.
    if name != "location" and is_missing(cell):
        return ""
    text = tidy(cell)
    keeps_zeros = name != "horizon" and text.isascii() and text.isdigit()
    if name in ("location", "horizon") and not keeps_zeros:
        number = whole_number(text)
        return text if number is None else str(number)
    return text
