"""The commonest optimum under `max_understatement` k, found with no LP: nested pools.

Without the safeguard, an affine utility with one S-bend pools all the risks above a cut. With it, a
pool of mean μ must end at k·μ. Each higher risk θ can still lift some low ones to a mean of θ/k, so
the best design is a main pool with rings around it:

    revealed | ring 2 | ring 1 | main pool | ring 1 | ring 2 | revealed

Given the main pool's mean and the rings' tops, everything else follows, so the search is in one
variable. The optimum has a continuum of rings, which gives the bound. A design has as few rings as
the tolerance allows, placed so that each loses the same.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, inf

import numpy as np

from solvers.arrays import clamp
from solvers.methods.nests.cells import RAREST
from solvers.methods.nests.continuum import TOO_LOOSE, Continuum
from solvers.methods.nests.nest import Nest, Nests
from solvers.problem import Problem
from solvers.search import Candidate, Deadline
from solvers.tolerances import ROUNDING

__all__ = ["FINEST", "Continuum", "applies", "candidates"]

# The least tolerance, as a share of the utility's spread, at which nests are the quickest way.
FINEST = 1e-5
MAX_RINGS, MAX_TRIES = 16_384, 8
# With more rings than this, the continuum's main pool is as good as any.
TUNED_RINGS = 24
# Where a real nest may have its main mean, in widths of the continuum's main pool from its own.
_SHIFTS = 2.0 ** -np.arange(1.5, 8)
SHIFTS = np.concatenate([-_SHIFTS, [0], _SHIFTS[::-1]])
# The share of k − 1 that rings leave unused, for each unit of relative tolerance, and at most.
SLACK, MAX_SLACK = 0.2, 1e-3


def applies(problem: Problem) -> bool:
    """Tell whether the problem is of the kind that nests are for, and has risks to pool."""
    guards = problem.safeguards
    return (
        problem.affine
        and 1 < guards.max_understatement < inf
        and guards.reveal_above > problem.bulk[0] + 16 * problem.resolution
        and not problem.is_known
    )


def candidates(best: Continuum, known_bound: float, deadline: Deadline) -> Iterator[Candidate]:
    """Yield nests of ever more rings, or just a fair one if no bound leaves them room."""
    problem, tolerance = best.problem, best.tolerance
    bound = min(best.proof.bound, known_bound)
    yield Candidate("a continuum of rings", (), bound)
    if best.nest is None:
        return
    gap, spare = bound - best.value, tolerance / 32
    is_hopeless = gap > TOO_LOOSE * tolerance
    room = gap if is_hopeless else tolerance - gap - spare
    if not best.is_held_back:
        yield Candidate("one pool", (best.nest.mechanism(problem.prior),), bound, is_short=True)
    rings = min(ceil(best.loss / room), MAX_RINGS)
    if best.gain - best.nest.gain_of_one_pool < room:
        rings = 0
    for _ in range(MAX_TRIES):
        if (nest := _with_rings(best, rings, spare)) is None:
            return
        loss = best.nest.gain - nest.gain
        if loss <= room or is_hopeless or rings == MAX_RINGS or deadline.is_over:
            stage = f"nested pools with {len(nest.means) - 1} rings"
            yield Candidate(stage, (nest.mechanism(problem.prior),), bound, is_short=best.rises)
            if is_hopeless or rings == MAX_RINGS:
                return
            spare *= 2
        deadline.check(grace=True)
        rings = min(ceil(rings * min(max(loss / room, 1.1), 4)) + 1, MAX_RINGS)


def _with_rings(best: Continuum, rings: int, spare: float) -> Nest | None:
    """Return the best real nest of so many rings. Exposure that is worth `spare` goes unused."""
    assert best.nest
    problem, guards, main = best.problem, best.problem.safeguards, best.nest.means[:1]
    # Rings that stop a little short of the limit still keep it when their thresholds are rounded.
    slack = min(SLACK * best.tolerance / problem.spread, MAX_SLACK)
    limit = 1 + (guards.max_understatement - 1) * (1 - slack)
    guards = replace(guards, max_understatement=limit)
    risks = best.ring_tops(rings)
    tops = problem.prior.cut_at(risks)
    tops = tops[np.diff(tops.level, prepend=0) > RAREST]
    toll = best.proof.toll
    budget = best.budget - spare / toll if toll else best.budget
    nests = Nests(best.cells, guards, best.tolerance, ideal=False)
    if best.is_tied or rings <= TUNED_RINGS:
        main = main + best.main_width * SHIFTS
        # A main pool that ends just short of the highest risk would leave a needless sliver.
        reaching_the_top = guards.belief_for(np.array([best.cells.top])) * (1 + ROUNDING)
        main[np.abs(main - reaching_the_top) < best.main_width * _SHIFTS[-1]] = reaching_the_top
        main = np.unique(clamp(main, *best.mean_range))
    return nests.settled(main, tops, budget) if best.is_tied else nests.best(main, tops, budget)[0]
