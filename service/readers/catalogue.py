"""The forecasts or series that one table holds, each under its labels, such as a place."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from operator import itemgetter

from schemas.base import MAX_POINTS
from service.readers.cells import fold, is_missing, plain, tidy, visible
from service.readers.faults import bad_file
from service.readers.numbers import whole_number
from service.readers.table import Row, Table

# A hub's largest files hold tens of thousands.
MAX_ENTRIES = 300_000

SELECTORS = {
    "target": ("target", "target_variable", "target_type", "outcome"),
    "location": (
        *("location", "geo_value", "location_code", "fips", "region", "location_name"),
        *("luogo", "state", "jurisdiction", "geography", "country", "countryname"),
        *("entity", "place", "area_name", "bundesland", "geographic_aggregation"),
    ),
    "horizon": ("horizon", "orizzonte"),
}
PLACE_NAMES = (
    *("location_name", "abbreviation", "state_name", "region_name", "country_name", "geo_name"),
    *("location_abbreviation", "state", "name"),
)

_LEGACY_TARGET = re.compile(r"(-?\d{1,5}) (\w+ ahead\b.*)", re.IGNORECASE)

RawKey = tuple[str, ...]


@dataclass
class Entry:
    """One forecast, or one series."""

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


class Catalogue:
    def __init__(
        self,
        table: Table,
        details: Sequence[str],
        typed_by: int | None = None,
        place: int | None = None,
        selectors: Collection[str] = tuple(SELECTORS),
    ) -> None:
        """`details` are the labels beside the selectors. Rows alike in `typed_by` share a type.

        `place` is the column of locations, if its title does not show it.
        """
        self.table = table
        wanted = {name: SELECTORS.get(name, (plain(name),)) for name in (*selectors, *details)}
        self.columns = {
            label: column
            for label, names in wanted.items()
            if (column := table.column(names)) is not None
        }
        if place is not None:
            self.columns["location"] = place
        self.place_names: dict[str, list[str]] = {}
        """The other names that the file has for each location."""
        positions = [*self.columns.values(), *([] if typed_by is None else [typed_by])]
        self._first: dict[RawKey, tuple[int, str]] = {}
        self._key = (
            itemgetter(*positions)
            if len(positions) > 1
            else lambda cells: tuple(cells[position] for position in positions)
        )

    def type_of(self, cells: Sequence[str]) -> str:
        """Empty for a row that is no part of anything."""
        return "" if self.table.is_decoration(cells) or self.table.is_total(cells) else "row"

    def entries(self) -> list[Entry]:
        """One pass that counts the rows of each entry and keeps none of them."""
        label, folded, split = cache(_label), cache(fold), cache(split_target)
        place = self.columns.get("location")
        naming = [column for column in self.table.named(PLACE_NAMES) if column != place]
        spellings: dict[RawKey, int] = {}
        for line, cells in self.table.rows():
            if (key := self._key(cells)) in spellings:
                spellings[key] += 1
                continue
            if not (kind := self.type_of(cells)):
                continue
            spellings[key], self._first[key] = 1, (line, kind)
            if len(spellings) > MAX_ENTRIES:
                raise bad_file(f"The file has over {MAX_ENTRIES:,} forecasts. Send a part of it.")
            if (
                place is not None
                and (code := label("location", cells[place])) not in self.place_names
            ):
                self.place_names[code] = [cells[c] for c in naming if not is_missing(cells[c])]

        entries: dict[RawKey, Entry] = {}
        # The commonest spelling of an entry's labels is the one that is shown.
        for key, count in sorted(spellings.items(), key=lambda item: -item[1]):
            labels = {
                name: label(name, cell) for name, cell in zip(self.columns, key, strict=False)
            }
            if "target" in labels:
                labels["target"], horizon = split(labels["target"])
                if horizon is not None or "horizon" not in labels:
                    labels["horizon"] = horizon or ""
            identity = tuple(map(folded, labels.values()))
            if identity not in entries:
                entries[identity] = Entry(labels)
            entry = entries[identity]
            entry.types[key] = self._first[key][1]
            entry.counts[entry.types[key]] += count
        return list(entries.values())

    def rows(self, entry: Entry, kind: str) -> list[Row]:
        """A second pass, from the first of one entry's rows to the last."""
        if entry.counts[kind] > MAX_POINTS:
            raise bad_file(
                f"The selection has {entry.counts[kind]:,} rows. Keep at most {MAX_POINTS:,}."
            )
        keys = {key for key, each in entry.types.items() if each == kind}
        rows = self.table.rows(min((self._first[key][0] for key in keys), default=None))
        own = (row for row in rows if self._key(row[1]) in keys)
        return list(islice(own, entry.counts[kind]))

    def shown(self, entry: Entry) -> dict[str, str]:
        """The labels that it has, for a reply."""
        return {name: tidy(self.table.legible(v)) for name, v in entry.labels.items() if v}


def _label(name: str, cell: str) -> str:
    # NA is Namibia, and R's word for nothing everywhere else.
    if name != "location" and is_missing(cell):
        return ""
    text = visible(cell)
    keeps_zeros = name != "horizon" and text.isascii() and text.isdigit()
    if name in ("location", "horizon") and not keeps_zeros:
        number = whole_number(text)
        return text if number is None else str(number)
    return text
