"""The best rule whose stretches lie side by side, with thresholds at round numbers."""

from collections.abc import Sequence
from contextlib import suppress
from math import inf

import numpy as np

from solvers.arrays import evenly
from solvers.assembly import REVEAL
from solvers.errors import OutOfTimeError
from solvers.methods.pools.places import Layout, Places
from solvers.methods.thresholds.pools import Pools
from solvers.methods.thresholds.stretches import REVEALED, Scheme, Stretches, Way, Ways
from solvers.search import Deadline

GRID, CELLS, MAX_ZOOMS = 96, 64, 8
# A zoom tries this many places on each side of a threshold.
SIDE = 12


def best_intervals(
    places: Places, pattern: Sequence[Ways], tolerance: float, deadline: Deadline
) -> Layout | None:
    """Return the best layout that follows the pattern, or None if the safeguards allow none."""
    whole, problem = places.whole, places.problem
    stretches = Stretches(Pools(problem, CELLS, deadline), pattern, tolerance, printed=True)
    every = np.arange(len(whole))
    grid = whole[np.union1d(every[evenly(GRID, len(whole))], every[-1:])]
    scheme = stretches.best_on_grid(grid, stretches.on_grid(grid, rough=True), pattern)
    if scheme.score == -inf:
        return None
    with suppress(OutOfTimeError):  # the scheme so far stands, and the caller sees the time
        for _ in range(MAX_ZOOMS if len(scheme.ways) > 1 else 0):
            deadline.check(grace=True)
            at = whole.level.searchsorted(scheme.cuts.level[1:-1]).tolist()
            layers = [whole[:1], *(whole[max(i - SIDE, 0) : i + SIDE + 1] for i in at), whole[-1:]]
            last, ways = scheme, [(way,) for way in scheme.ways]
            scheme = stretches.best(layers, stretches.steps(layers, scheme.ways), ways)
            if np.array_equal(scheme.cuts.level, last.cuts.level):
                break
    return _layout(places, scheme)


def _layout(places: Places, scheme: Scheme) -> Layout | None:
    if set(scheme.ways) <= set(REVEALED):
        return None
    cells = places.whole.level.searchsorted(scheme.cuts.level)
    signals = [i if way is Way.POOL else REVEAL for i, way in enumerate(scheme.ways)]
    at = places.cell.searchsorted(cells).tolist()
    first, last = int(signals[0] == REVEAL), len(signals) - (signals[-1] == REVEAL)
    return Layout(at[first : last + 1], signals[first:last])
