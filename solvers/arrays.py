"""Array types, and a few array idioms that the solvers share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

EMPTY: Floats = np.empty(0)
# Stands in for 0 in a denominator whose numerator is then 0 as well.
TINY = 1e-250


def clamp(x: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """np.clip, at a fraction of its cost on short arrays."""
    return np.minimum(np.maximum(x, low), high)


def running_sum(steps: Floats) -> Floats:
    """The cumulative sum, starting with 0."""
    return np.concatenate(((0.0,), steps.cumsum()))


def piece_of(edges: Floats, x: Floats) -> Ints:
    """The i with edges[i] ≤ x < edges[i + 1]. The outer pieces run on for ever."""
    return edges[1:-1].searchsorted(x, "right")


def nearest(points: Floats, x: Floats) -> Ints:
    """The index of the rising point that is nearest to each x."""
    return ((points[1:] + points[:-1]) / 2).searchsorted(x)


def expand(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """Every pair (i, j) with starts[i] ≤ j < stops[i]."""
    counts = np.maximum(stops - starts, 0)
    owner = np.arange(len(counts)).repeat(counts)
    return owner, np.arange(len(owner)) + (starts - counts.cumsum() + counts)[owner]


def subdivide(low: Floats, high: Floats, parts: Ints | int) -> Floats:
    """The points that cut each interval into equal parts, without its ends."""
    counts = np.broadcast_to(parts, low.shape)
    owner, step = expand(np.ones_like(counts), counts)
    return low[owner] + (high - low)[owner] * (step / counts[owner])


def at_most(count: int, points: Floats) -> Floats:
    """An evenly spread selection."""
    return points[:: -(-len(points) // count) or 1]


def newcomers(known: Floats, points: Floats, spacing: float) -> Floats:
    """The sorted points inside the range of `known` that keep apart from it and each other."""
    points = np.sort(points[(points > known[0]) & (points < known[-1])])
    piece = piece_of(known, points)
    points = points[np.minimum(points - known[piece], known[piece + 1] - points) > spacing]
    return points[np.diff(points, prepend=-np.inf) > spacing]


def best_of_each(group: Ints, score: Floats) -> Ints:
    """The index of the highest score in each group, by rising group."""
    order = np.lexsort((-score, group))
    return order[np.diff(group[order], prepend=-1) > 0]
