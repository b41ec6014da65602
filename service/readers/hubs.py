"""The layouts of forecast files.

A hubverse file has `output_type`, `output_type_id` and `value`; its other columns say what is
forecast. Influcast's is the same in Italian. A legacy file has `type`, `quantile` and `value`, and
its horizon inside the target. A wide file, as EpiNow2 writes, has a whole forecast in each row.
"""

import re
from collections.abc import Sequence
from functools import cache
from math import isclose

from service.readers.bins import read_bin
from service.readers.catalogue import Catalogue
from service.readers.cells import fold, is_missing, keyword
from service.readers.faults import bad_file, listed
from service.readers.headers import has_names
from service.readers.table import Table

TYPE = ("output_type", "type", "tipo_valore")
HUBVERSE_ID = ("output_type_id", "type_id", "id_valore")
LEVEL = (*HUBVERSE_ID, "quantile", "quantile_level")
SAMPLE_ID = (*HUBVERSE_ID, "sample", "sample_id")
BIN_START = ("bin_start_incl", "bin_start", "bin_lower", "bin_low", "bin", "lower")
BIN_END = ("bin_end_notincl", "bin_end", "bin_upper", "bin_high", "upper")
VALUE = ("value", "predicted", "prediction", "valore", "probability", "prob")
REQUIRED = {
    "the level or sample id": tuple(dict.fromkeys(LEVEL + SAMPLE_ID + BIN_START)),
    "the value": VALUE,
}
# Rows that differ in one of these are never parts of the same forecast.
DETAILS = (
    *("model_id", "model", "team", "scenario_id", "age_group", "pathogen", "disease"),
    *("reference_date", "origin_date", "forecast_date", "target_end_date", "target_date"),
    *("anno", "settimana"),
)
MIN_BARE_LEVELS = 3
WIDE_DETAILS = ("date", "variable", "strat", "type")

_SIDE, _WIDTH = r"(?P<side>lower|upper|low|high|lo|hi|lwr|upr)", r"(?P<width>\d{1,2}(?:\.\d+)?) ?%?"
_KIND = r"[ _.]?(?:cri|ci|pi)?[ _.]?"
_BOUNDS = [re.compile(form, re.ASCII) for form in (_SIDE + _KIND + _WIDTH, _WIDTH + _KIND + _SIDE)]
_QUANTILE = re.compile(r"(?:q|quantile|p)[ _]?(\d{0,2}\.?\d+)", re.ASCII)
# As R's quantile() names them, and as its data frames then mangle them.
_PERCENT = re.compile(r"(\d{1,2}(?:\.\d+)?) ?%|x(\d{1,2}(?:\.\d+)?)\.", re.ASCII)
_SHARE = re.compile(r"0\.\d+", re.ASCII)


class HubFile(Catalogue):
    """A row for each quantile, sample or bin."""

    def __init__(self, table: Table, more_columns: Sequence[str]) -> None:
        absent = [role for role, names in REQUIRED.items() if not table.named(names)]
        if absent:
            wanted = " and ".join(f"{r} (such as {REQUIRED[r][0]})" for r in absent)
            titles = [table.title(column) for column in range(len(table.header))]
            raise bad_file(
                f"No header has a column for {wanted}, nor intervals such as lower_90. "
                f"The likeliest header is {listed(titles, 20)}. Rename or add the column."
            )
        self.is_hubverse = table.column(HUBVERSE_ID) is not None
        self.type, self.level = table.column(TYPE), table.column(LEVEL)
        self.value = table.column(VALUE) or 0
        self.bin = table.column((*HUBVERSE_ID, *BIN_START))
        # Bare `lower` and `upper` may as well be an interval about a value.
        bare = self.bin is not None and table.plain_names[self.bin] == "lower"
        if bare and not table.plain_names[self.value].startswith("prob"):
            if self.level is None and table.column(SAMPLE_ID) is None:
                raise bad_file("Say how wide the interval is, as in lower_90 and upper_90.")
            self.bin = None
        if self.type is None and self.is_hubverse:
            raise bad_file("The file has no output_type column to say what its rows are. Add it.")
        self._keyword = cache(keyword)
        # Without a type column, the level tells quantiles from point forecasts.
        typed_by = self.level if self.type is None else self.type
        super().__init__(table, (*DETAILS, *more_columns), typed_by)
        is_italian = bool(table.named(["id_valore"]))
        layout = "hubverse" if self.is_hubverse else "legacy"
        table.record.layout = "Influcast" if is_italian else layout

    def type_of(self, cells: Sequence[str]) -> str:
        if self.type is not None:
            kind = self._keyword(cells[self.type])
        elif self.level is not None and not is_missing(cells[self.level]):
            kind = "quantile"
        elif self.table.is_decoration(cells):
            kind = ""
        elif self.bin is not None:
            kind = "bin"
        else:
            kind = "point" if self.table.column(SAMPLE_ID) is None else "sample"
        if kind in ("pmf", "bin"):
            return "bin" if self.bin is not None and read_bin(cells[self.bin]) else "pmf"
        return kind

    def roles(self) -> dict[str, int | None]:
        """The columns that hold the forecast itself."""
        which = self.table.column((*LEVEL, *SAMPLE_ID, *BIN_START))
        return {"type": self.type, "id": which, "value": self.value}


class WideFile(Catalogue):
    """A column for each quantile."""

    def __init__(self, table: Table, more_columns: Sequence[str]) -> None:
        super().__init__(table, (*DETAILS, *WIDE_DETAILS, *more_columns))
        self.levels = wide_levels(table)
        table.record.layout = "wide intervals"

    def roles(self) -> dict[str, int | None]:
        return {f"quantile {level:g}": column for column, level in self.levels.items()}

    def type_of(self, cells: Sequence[str]) -> str:
        return super().type_of(cells) and "quantile"


def is_header(cells: Sequence[str]) -> bool:
    return has_names(*REQUIRED.values())(cells) or bool(_levels(cells))


def wide_levels(table: Table) -> dict[int, float]:
    """The level of each column such as `lower_90`, `median` or `q97.5`, if the file is wide."""
    if all(table.named(names) for names in REQUIRED.values()):
        return {}
    levels = _levels(table.header)
    return levels and levels | dict.fromkeys(table.named(["median"]), 0.5)


def _levels(header: Sequence[str]) -> dict[int, float]:
    levels, quantiles, bare = {}, {}, {}
    for column, name in enumerate(map(fold, header)):
        if bound := _BOUNDS[0].fullmatch(name) or _BOUNDS[1].fullmatch(name):
            width = float(bound["width"]) / (1 if bound["width"].startswith("0.") else 100)
            levels[column] = 0.5 + width / (-2 if bound["side"].startswith("l") else 2)
        elif quantile := _QUANTILE.fullmatch(name):
            quantiles[column] = quantile[1]
        elif percent := _PERCENT.fullmatch(name):
            bare[column] = float(percent[1] or percent[2]) / 100
        elif _SHARE.fullmatch(name):
            bare[column] = float(name)
    # q025 may be 2.5% or 25%, so it is no level.
    if not any(re.match(r"0\d\d", text) for text in quantiles.values()):
        whole = 100 if any(float(text) > 1 for text in quantiles.values()) else 1
        levels |= {c: float(text) / whole for c, text in quantiles.items() if float(text) <= whole}
    # Bare numbers are levels, and no row of figures, if they mirror each other about a half.
    ordered = sorted(bare.values())
    mirrored = all(isclose(a + b, 1) for a, b in zip(ordered, reversed(ordered), strict=True))
    if mirrored and len(set(ordered)) >= MIN_BARE_LEVELS:
        levels |= bare
    return {c: round(level, 12) for c, level in levels.items()} if len(levels) >= 2 else {}
