"""The best scheme of a few thresholds, with no randomness.

    maximise Σ_k V(t[k], t[k+1]) over cuts t[0] ≤ … ≤ t[K],

where V is what the risks between two cuts attain when they share one signal or, where the pattern
allows it, are revealed. Dynamic programming finds the best cuts on a grid, then zooms in on them.
That is repeated on finer grids until one finds nothing new. With few enough atoms the grid holds
every cut, and the answer is exact.
"""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from solvers.arrays import EMPTY, Floats
from solvers.errors import StoppedError
from solvers.mechanism import Mechanism
from solvers.methods.thresholds import cuts
from solvers.methods.thresholds.paths import spread_of_scores
from solvers.methods.thresholds.pools import Pools
from solvers.methods.thresholds.stretches import Scheme, Stretches, Ways
from solvers.problem import Problem
from solvers.search import Candidate, Deadline

GRIDS = (32, 64, 128, 256, 512)
EVERY_ATOM = 512
MAX_ZOOMS, SHRINK = 60, 4
# As shares of the tolerance: a gain that is not worth another zoom, or another grid.
SMALL_GAIN, NO_NEWS = 1 / 16, 1 / 2
# Zooming gains at most about this share of the utility's spread over the first grid.
FIRST_GRID_LOSS = 1e-2


def candidates(
    problem: Problem, pattern: Sequence[Ways], tolerance: float, deadline: Deadline
) -> Iterator[Candidate]:
    """Ends when the answer has settled. The first candidate comes however short the time is."""
    prior, best = problem.prior, None
    if len(pattern) == 1 or problem.is_known:
        return
    for size in GRIDS:
        stretches = Stretches(Pools(problem, 2 * size, deadline), pattern, tolerance)
        grid = cuts.grid(problem, len(pattern), size, EMPTY)
        stage = f"thresholds among {len(grid)} cuts"
        scheme = stretches.best_on_grid(grid, stretches.on_grid(grid, rough=True), pattern)
        if best is None:
            yield Candidate(stage, (scheme.mechanism(prior),))
        elif _is_near(scheme, best, 1 / size):
            return
        if not prior.parts and len(prior.atoms) <= EVERY_ATOM:
            yield _exact_on_atoms(problem, pattern, tolerance, deadline)
            return
        scheme = _zoomed(stretches, scheme, 2 / size, tolerance, deadline)
        if best is None and len(scheme.ways) < len(pattern):
            scheme = _with_a_tail(stretches, scheme, pattern, tolerance, deadline)
        yield Candidate(stage, (scheme.mechanism(prior),))
        if best and scheme.score <= best.score + NO_NEWS * tolerance:
            return
        best = scheme
        deadline.check()
    raise StoppedError("the thresholds did not settle on the finest grid")


def reaching(
    problem: Problem,
    goal: float,
    pattern: Sequence[Ways],
    hints: Floats,
    tolerance: float,
    deadline: Deadline,
) -> Iterator[Mechanism]:
    """Ever shorter schemes, starting from this pattern, that seem to attain the goal.

    `hints` are risks that may be good thresholds.
    """
    size = GRIDS[0]
    if len(pattern) < 2:
        return
    deadline.check(grace=True)
    stretches = Stretches(Pools(problem, 2 * size, deadline), pattern, tolerance / 8)
    grid = cuts.grid(problem, len(pattern), size, hints)
    table, goal = stretches.on_grid(grid, rough=True), goal - SMALL_GAIN * tolerance
    while len(pattern) > 1:
        scheme = stretches.best_on_grid(grid, table, pattern)
        if scheme.score < goal - FIRST_GRID_LOSS * problem.spread:
            return
        scheme = _zoomed(stretches, scheme, 1 / size, tolerance, deadline, goal)
        if scheme.score < goal:
            return
        yield scheme.mechanism(problem.prior)
        pattern = pattern[: len(scheme.ways) - 1]


def _exact_on_atoms(
    problem: Problem, pattern: Sequence[Ways], tolerance: float, deadline: Deadline
) -> Candidate:
    stretches = Stretches(Pools(problem, EVERY_ATOM, deadline), pattern, tolerance)
    grid = problem.prior.table.distinct()
    scheme = stretches.best_on_grid(grid, stretches.on_grid(grid, rough=False), pattern)
    return Candidate(f"thresholds among all {len(grid)} cuts", (scheme.mechanism(problem.prior),))


def _with_a_tail(
    stretches: Stretches,
    scheme: Scheme,
    pattern: Sequence[Ways],
    tolerance: float,
    deadline: Deadline,
) -> Scheme:
    """A stretch that the scheme has left over may still gain on a tail that no grid resolves."""
    grid = cuts.with_tails(stretches.problem.prior, scheme)
    longer = stretches.best_on_grid(grid, stretches.on_grid(grid, rough=False), pattern)
    if len(longer.ways) <= len(scheme.ways):
        return scheme
    return _zoomed(stretches, longer, 2 * np.diff(longer.cuts.level).min(), tolerance, deadline)


def _is_near(scheme: Scheme, other: Scheme, radius: float) -> bool:
    """Whether zooming in on one would only lead to the other."""
    same_ways = scheme.ways == other.ways
    return same_ways and bool((np.abs(scheme.cuts.level - other.cuts.level) < radius).all())


def _zoomed(
    stretches: Stretches,
    scheme: Scheme,
    radius: float,
    tolerance: float,
    deadline: Deadline,
    goal: float = -inf,
) -> Scheme:
    """Search ever closer around the scheme's cuts. `radius` is a probability.

    It stops when the cuts within reach all score much the same, or when the goal is out of reach.
    """
    problem, score = stretches.problem, -inf
    for _ in range(MAX_ZOOMS):
        deadline.check(grace=True)
        layers = cuts.around(problem, scheme, radius)
        steps = stretches.steps(layers, scheme.ways)
        last, scheme = scheme, stretches.best(layers, steps, [(way,) for way in scheme.ways])
        gain, score = scheme.score - score, scheme.score
        if gain > SMALL_GAIN * tolerance and not _is_near(scheme, last, 0.9 * radius):
            continue  # it is still on its way somewhere
        # The most that one more step, of the size just tried, could gain.
        at_stake = min(spread_of_scores(steps) / cuts.SIDE, radius * problem.spread * len(steps))
        if at_stake < SMALL_GAIN * tolerance or score + at_stake < goal:
            break
        radius /= SHRINK
    return scheme
