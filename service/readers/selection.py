"""Picks one forecast from a hub's file, or says what the file offers."""

import re
from collections.abc import Collection, Iterable, Sequence

from schemas.priors import ForecastQuery
from schemas.problems import Choice, FieldFault
from service.errors import InvalidRequestError
from service.readers.cells import fold, is_missing, keyword, tidy
from service.readers.faults import bad_file, bad_option, listed, option_fault, quoted
from service.readers.hubs import SELECTORS, Forecast, split_target
from service.readers.numbers import whole_number

Condition = tuple[str, str]
"""A column's name, and the value that it must have."""

READABLE = ("quantile", "sample")
_PERIOD = re.compile(r"^(wk|week|day)s? (ahead )?")


def conditions(query: ForecastQuery) -> list[Condition]:
    found = []
    if query.target is not None:
        target, horizon = split_target(tidy(query.target))
        found.append(("target", target))
        if horizon is not None:
            found.append(("horizon", horizon))
    if query.location is not None:
        found.append(("location", query.location))
    if query.horizon is not None:
        found.append(("horizon", str(query.horizon)))
    for condition in query.where:
        column, colon, value = condition.partition(":")
        if not colon or not keyword(column):
            raise bad_option(
                "where", f"Write {quoted(condition)} as column:value, such as age_group:0-130."
            )
        found.append((keyword(column), value))
    return found


def select(forecasts: Sequence[Forecast], wanted: Sequence[Condition]) -> Forecast:
    matching = [each for each in forecasts if any(each.counts[kind] for kind in READABLE)]
    types = {kind for each in forecasts for kind in each.counts}
    others = sorted(types - {"", *READABLE})
    aside = f" Rows of type {listed(others, 10)} cannot make a prior." if others else ""
    if not matching:
        raise bad_file(f"The file has no quantile or sample rows under its header.{aside}")

    for index, (name, value) in enumerate(wanted):
        offered = {each.labels.get(name, "") for each in matching}
        if name not in matching[0].labels:
            raise bad_option(_option(name), f"The file has no column {name}. Drop this condition.")
        accepted = _matches(name, value, offered)
        if not accepted:
            scope = " and ".join(f"{n} {quoted(v)}" for n, v in wanted[:index])
            offer = f"offers {_offer(offered)}" if any(offered) else "has none: drop this condition"
            raise bad_option(
                _option(name),
                f"No forecast has the {name} {quoted(value)}. "
                + (f"For {scope}, the file {offer}." if scope else f"The file {offer}.")
                + (aside if name == "target" else ""),
            )
        matching = [each for each in matching if each.labels[name] in accepted]
    if len(matching) > 1:
        raise _several(matching)
    return matching[0]


def choose_among(name: str, values: Collection[str]) -> FieldFault:
    how = name if name in SELECTORS else f"where={name}:VALUE"
    detail = f"Set {how} to one of {_offer(values)}."
    prefix = "" if name in SELECTORS else f"{name}:"
    choices = (Choice(value=prefix + (v or "NA"), label=v or "NA") for v in sorted(values))
    return option_fault(_option(name), detail, choices)


def several_forecasts(count: str, faults: Sequence[FieldFault]) -> InvalidRequestError:
    cures = " ".join(fault.detail for fault in faults)
    return InvalidRequestError(f"The selection matches {count} forecasts. {cures}", faults)


def _several(matching: Sequence[Forecast]) -> InvalidRequestError:
    """Ask for each label that differs, but not for a date that the horizon settles."""
    faults, told_apart = [], 1
    identities: list[tuple[str, ...]] = [()] * len(matching)
    for name in sorted(matching[0].labels, key=lambda name: name not in SELECTORS):
        values = [each.labels[name] for each in matching]
        identities = [(*known, value) for known, value in zip(identities, values, strict=True)]
        before, told_apart = told_apart, len(set(identities))
        if told_apart > before or (name in SELECTORS and len(set(values)) > 1):
            faults.append(choose_among(name, set(values)))
    return several_forecasts(f"{len(matching):,}", faults)


def _matches(name: str, value: str, offered: Collection[str]) -> set[str]:
    """The values that are spelt the same, or failing that, those that mean the same."""
    spelling, meaning = fold(value), _meaning(name, value)
    return {each for each in offered if fold(each) == spelling} or {
        each for each in offered if _meaning(name, each) == meaning
    }


def _meaning(name: str, value: str) -> str | int:
    if (number := whole_number(value)) is not None:
        return number
    if name == "target":
        return _PERIOD.sub("", fold(value))
    return "" if is_missing(value) else fold(value)


def _offer(values: Iterable[str]) -> str:
    def order(value: str) -> tuple[bool, int, str]:
        number = whole_number(value)
        return number is None, number or 0, value

    return listed(sorted({value or "NA" for value in values}, key=order))


def _option(name: str) -> str:
    return name if name in SELECTORS else "where"
