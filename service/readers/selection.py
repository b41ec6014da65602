"""Picks one forecast or series from a file, or says what the file offers."""

import re
from collections.abc import Collection, Iterable, Sequence

from schemas.priors import ForecastQuery
from schemas.problems import Choice, FieldFault
from schemas.series import RiskSeriesQuery
from service.errors import InvalidRequestError
from service.readers import people, places
from service.readers.catalogue import SELECTORS, Catalogue, Entry, split_target
from service.readers.cells import fold, is_missing, plain, tidy
from service.readers.faults import bad_file, bad_option, listed, option_fault, quoted
from service.readers.filters import Condition, lost_its_plus, meaning, parse_where
from service.readers.numbers import whole_number

_PERIOD = re.compile(r"^(wk|week|day)s? (ahead )?")


def conditions(query: ForecastQuery | RiskSeriesQuery) -> list[Condition]:
    found = []
    if isinstance(query, ForecastQuery) and query.target is not None:
        target, horizon = split_target(tidy(query.target))
        found.append(("target", target))
        if horizon is not None:
            found.append(("horizon", horizon))
    if query.location is not None:
        found.append(("location", query.location))
    if isinstance(query, ForecastQuery) and query.horizon is not None:
        found.append(("horizon", str(query.horizon)))
    return found + parse_where(query.where)


class Selection:
    """`plural` is what the entries are called. `options` are the labels with a query parameter."""

    def __init__(self, file: Catalogue, plural: str, options: Collection[str]) -> None:
        self._file, self._plural, self._options = file, plural, options
        self._italian = bool(file.table.named(["luogo"]))
        self._names = places.other_names(file.place_names, italian=self._italian)

    def matching(
        self, entries: list[Entry], wanted: Sequence[Condition], aside: str = ""
    ) -> list[Entry]:
        """`aside` is added to the error if no entry has the target."""
        for index, (name, value) in enumerate(wanted):
            if name not in entries[0].labels:
                detail = f"The file has no column {name}. Drop this condition."
                raise bad_option(self._option(name), detail)
            offered = {each.labels[name] for each in entries}
            if not (accepted := self._matches(name, value, offered)):
                self._keep_private(self._file.columns.get(name))
                scope = " and ".join(f"{n} {quoted(v)}" for n, v in wanted[:index])
                offer = f"offers {_offer(offered)}" if any(offered) else "has none: drop it"
                raise bad_option(
                    self._option(name),
                    f"None of the {self._plural} has the {name} {quoted(value)}. "
                    + (f"For {scope}, the file {offer}." if scope else f"The file {offer}.")
                    + (aside if name == "target" else ""),
                    self._choices(name, offered),
                )
            entries = [each for each in entries if each.labels[name] in accepted]
        return entries

    def only(self, entries: Sequence[Entry]) -> Entry:
        """Or ask for each label that differs, but not for a date that the horizon settles."""
        if len(entries) == 1:
            return entries[0]
        faults, told_apart = [], 1
        identities: list[tuple[str, ...]] = [()] * len(entries)
        for name in sorted(entries[0].labels, key=lambda name: name not in SELECTORS):
            values = [each.labels[name] for each in entries]
            identities = [(*known, value) for known, value in zip(identities, values, strict=True)]
            before, told_apart = told_apart, len(set(identities))
            if told_apart > before or (name in SELECTORS and len(set(values)) > 1):
                faults.append(self._choose_among(name, set(values)))
        raise self._several(len(entries), faults)

    def parted_by(self, column: int, cells: Iterable[str]) -> InvalidRequestError:
        """For a column of the file's own, which turns out to tell entries apart."""
        self._keep_private(column)
        spellings = {meaning(cell): "" if is_missing(cell) else tidy(cell) for cell in cells}
        shown = set(spellings.values())
        return self._several(
            len(shown), [self._choose_among(self._file.table.names[column], shown)]
        )

    def _keep_private(self, column: int | None) -> None:
        table = self._file.table
        if column is not None and column in people.private_columns(table):
            raise bad_file(
                f"The rows differ in {table.title(column)}, which seems to name people. Read a "
                "file about people with /v1/series/attendance."
            )

    def _several(self, count: int, faults: Sequence[FieldFault]) -> InvalidRequestError:
        cures = " ".join(fault.detail for fault in faults)
        return InvalidRequestError(
            f"The selection matches {count:,} {self._plural}. {cures}", faults
        )

    def _choose_among(self, name: str, values: Collection[str]) -> FieldFault:
        how = name if name in self._options else f"where={name}:VALUE"
        detail = f"Set {how} to one of {_offer(values)}."
        return option_fault(self._option(name), detail, self._choices(name, values))

    def _choices(self, name: str, values: Iterable[str]) -> Iterable[Choice]:
        prefix = "" if name in self._options else f"{name}:"
        own = self._file.place_names
        trusted = self._italian or places.look_american(own)
        for value in _in_order(values):
            # A horizon is a number, so one that is missing is chosen through its target.
            if name == "horizon" and not prefix and whole_number(value) is None:
                continue
            names = (self._names if trusted else own).get(value, []) if name == "location" else []
            label = f"{names[0]} ({value})" if names and fold(names[0]) != fold(value) else value
            yield Choice(value=prefix + tidy(value), label=tidy(label))

    def _matches(self, name: str, value: str, offered: Collection[str]) -> set[str]:
        """The values that are spelt the same, or failing that, those that mean the same."""
        spelling, sense = fold(value), _meaning(name, value)
        exact = {each for each in offered if fold(each) == spelling}
        with_plus = {each for each in offered if lost_its_plus(value, each)}
        found = (with_plus if value != value.strip() else set()) or exact or with_plus
        found = found or {each for each in offered if _meaning(name, each) == sense}
        if found or name != "location" or not (key := plain(value)):
            return found
        keys = {key, places.usual_name(value)}
        found = {
            c for c in offered if not keys.isdisjoint(map(plain, [c, *self._names.get(c, [])]))
        }
        for code in found:
            self._file.table.record.notes.append(f"{quoted(value)} is the location {quoted(code)}.")
        return found

    def _option(self, name: str) -> str:
        return name if name in self._options else "where"


def _meaning(name: str, value: str) -> str | int:
    sense = meaning(value)
    return _PERIOD.sub("", sense) if name == "target" and isinstance(sense, str) else sense


def _in_order(values: Iterable[str]) -> list[str]:
    def order(value: str) -> tuple[bool, int, str]:
        number = whole_number(value)
        return number is None, number or 0, value

    return sorted({value or "NA" for value in values}, key=order)


def _offer(values: Iterable[str]) -> str:
    return listed(_in_order(values))
