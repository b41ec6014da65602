"""The best mechanism with at most K pooled signals. Every other risk is revealed.

No one method covers every shape, so each of three searches has its own: `nested` has rings around
a main pool, dynamic programming has pools that lie side by side, and `any_shape` moves the K
beliefs of an LP. A printed rule takes the first two, with thresholds at round numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from solvers.mechanism import Mechanism
from solvers.methods.nests import Continuum
from solvers.methods.pools.intervals import best_intervals
from solvers.methods.pools.nested import FewRings
from solvers.methods.pools.places import Layout, Places
from solvers.methods.thresholds.stretches import EITHER, POOLED, REVEALED, Ways
from solvers.search import Candidate, Deadline

MAX_REFINEMENTS = 6
# As shares of the tolerance: a gain that is not worth finer places, and the worth of the exposure
# that is left unused because a search only interpolates it.
NO_NEWS, SPARE = 1 / 4, 1 / 32
# Without a toll to go by, it is this share of the whole exposure.
SPARE_EXPOSURE = 1e-5


@dataclass(frozen=True)
class FewPools:
    """A limit on the shape of a mechanism."""

    count: int
    """The most pooled signals."""
    steps: int | None = None
    """For a rule that is printed in round numbers: the most steps, the two outer ones included."""
    levels_only: bool = False
    """Whether a printed rule must be one of rising thresholds."""


def nests(
    places: Places, best: Continuum, count: int, deadline: Deadline, caution: float = 1
) -> Iterator[Candidate]:
    """Yield the best nest on ever finer places. `caution` leaves more of the exposure unused."""
    if layout := _one_pool(places, best):
        yield Candidate("one pool", (places.mechanism(layout),))
    problem, toll, score = best.problem, best.proof.toll, -inf
    spare = SPARE_EXPOSURE * problem.revealed_exposure.total
    budget = best.budget - caution * (
        min(SPARE * best.tolerance / toll, 10 * spare) if toll else spare
    )
    for _ in range(MAX_REFINEMENTS):
        found = FewRings(places, best, count, budget).best(deadline)
        if found is None:
            return
        yield Candidate("a few nested pools", (places.mechanism(found.layout),))
        deadline.check(grace=True)
        finer = places.finer(found.layout)
        if finer is None or found.score <= score + NO_NEWS * best.tolerance:
            return
        places, score = finer, found.score


def _one_pool(places: Places, best: Continuum) -> Layout | None:
    """Return the continuum's own nest, if that is one pool which the places allow as it is."""
    nest, last = best.nest, len(places.cuts) - 1
    if nest is None or best.is_held_back or nest.upper.level[0] != places.cuts.level[last]:
        return None
    low = int(places.cuts.level.searchsorted(nest.lower[0]))
    is_safe = places.tops[-1] <= best.problem.safeguards.risk_for(nest.means[0])
    return Layout([low, last], [0]) if is_safe and low < last and places.is_whole[low] else None


def printed_intervals(
    places: Places, pattern: list[Ways], tolerance: float, deadline: Deadline
) -> Iterator[Candidate]:
    """Yield the best rule of round thresholds that follows the pattern, if one pools anything."""
    layout = best_intervals(places, pattern, tolerance, deadline)
    found: tuple[Mechanism, ...] = (places.mechanism(layout),) if layout else ()
    yield Candidate("round thresholds", found)
    deadline.check(grace=True)


def patterns(count: int, steps: int) -> list[list[Ways]]:
    """Return patterns that have at most `count` pools, and `steps` stretches with both ends."""
    inner = steps - 2
    if count >= inner:
        return [[REVEALED, *[EITHER] * inner, REVEALED]]
    apart = [*[REVEALED, POOLED] * min(count, (inner + 1) // 2), REVEALED]
    return [apart] if 2 * count - 1 <= inner else [apart, [REVEALED, *[POOLED] * count, REVEALED]]
