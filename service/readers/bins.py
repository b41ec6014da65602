"""Turns a forecast's cumulative probabilities, or its bins, into quantiles."""

import re
from collections.abc import Sequence
from itertools import pairwise
from math import fsum, inf

from service.readers.cells import fold
from service.readers.faults import bad_file

# Probabilities that were rounded for publication miss 1 by less than this.
SUM_TOLERANCE = 0.02
# Levels must rise, so a stretch with no probability gets this much.
SLIVER = 1e-12

_EDGE = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[+-]?inf(?:inity)?)"
_BETWEEN = re.compile(rf"[\[(]?{_EDGE}(?:[,;–_-]|to){_EDGE}[\])\[]?", re.ASCII)
_OPEN = re.compile(rf"(?P<below>[<≤]=?)?(?P<above>[>≥]=?)?{_EDGE}(?P<plus>\+)?", re.ASCII)

Bin = tuple[float, float]


def read_bin(cell: str) -> Bin | None:
    """`[0,5)`, `0-5`, `<5` and `20+`. A lone number is a bin without width."""
    text = fold(cell).replace(" ", "").replace("%", "").replace("∞", "inf")
    if found := _BETWEEN.fullmatch(text):
        return float(found[1]), float(found[2])
    if not (found := _OPEN.fullmatch(text)):
        return None
    edge = float(found[3])
    return -inf if found["below"] else edge, inf if found["above"] or found["plus"] else edge


def from_cdf(points: Sequence[tuple[float, float, int]]) -> tuple[list[float], list[float]]:
    """Levels and values, from each row's risk, the probability of no more, and its line."""
    points = sorted(points)
    for _, probability, line in points:
        if not 0 <= probability <= 1 + SUM_TOLERANCE:
            raise bad_file(f"Line {line} has the probability {probability:g}. Give 0 to 1.")
    for (risk, before, first), (later, probability, second) in pairwise(points):
        if probability < before - SLIVER or (later == risk and probability != before):
            raise bad_file(
                f"Lines {first} and {second} disagree: the cdf is {before:g} at {risk:g} and "
                f"{probability:g} at {later:g}, but it can only rise. Correct one of them."
            )
    return _rising([(risk, min(probability, 1)) for risk, probability, _ in points])


def from_bins(bins: Sequence[tuple[Bin, float, int]]) -> tuple[list[float], list[float]]:
    """Levels and values, from each row's bin, its probability, and its line."""
    rows = sorted({(edges, share): line for edges, share, line in bins}.items())
    for ((low, high), share), line in rows:
        if share < 0 or low > high:
            raise bad_file(f"Line {line} has a negative probability, or a bin that runs backwards.")
    for ((before, _), first), ((edges, _), second) in pairwise(rows):
        if edges[0] < before[1] or edges == before:
            raise bad_file(f"The bins on lines {first} and {second} overlap. Remove one.")
    total = fsum(share for (_, share), _ in rows)
    if min(abs(total - 1), abs(total / 100 - 1)) > SUM_TOLERANCE:
        raise bad_file(
            "The forecast has no quantile or sample rows, and the probabilities of its bins sum "
            f"to {total:g}. Give every bin, so that they sum to 1."
        )
    points, below = [], 0.0
    for ((low, high), share), _ in rows:
        points.append((max(low, min(0, high)), below / total))
        below += share
        points.append((high, min(1, below / total)))
    return _rising([point for point in points if abs(point[0]) < inf])


def _rising(points: Sequence[tuple[float, float]]) -> tuple[list[float], list[float]]:
    """Drop the risks below and above all probability, and give each other its own level."""
    points = list(dict.fromkeys((risk, round(level, 12)) for risk, level in points))
    first = max((n for n, (_, level) in enumerate(points) if level == 0), default=0)
    last = next((n for n, (_, level) in enumerate(points) if level == 1), len(points) - 1)
    points = points[first : last + 1]
    if len({level for _, level in points}) < 2:
        raise bad_file("The forecast's probabilities do not say where the risk lies. Add rows.")
    levels = [points[-1][1]]
    for _, level in reversed(points[:-1]):
        levels.append(min(level, levels[-1] - SLIVER))
    kept = [
        (level, risk) for level, (risk, _) in zip(levels[::-1], points, strict=True) if level >= 0
    ]
    return [level for level, _ in kept], [risk for _, risk in kept]
