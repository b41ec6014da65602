"""The commonest optimum under `max_understatement` k, found with no LP: nested pools.

Without the safeguard, an affine utility with one S-bend pools all the risks above a cut. With it, a
pool of mean μ must end at k·μ. Each higher risk θ can still lift some low ones to a mean of θ/k, so
the best design is a main pool with rings around it:

    revealed | ring 2 | ring 1 | main pool | ring 1 | ring 2

Given the main pool's mean and the rings' tops, everything else follows, so the search is in one
variable. The optimum has a continuum of rings. We use as few as the tolerance allows.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from solvers.arrays import TINY, Bools, Floats, at_most, clamp, running_sum
from solvers.assembly import REVEAL, assemble, disclosure
from solvers.distributions import Cuts, join
from solvers.mechanism import Mechanism
from solvers.methods.general.certificate import prove
from solvers.methods.general.fine_grid import FineGrid
from solvers.methods.general.mesh import Mesh
from solvers.problem import Problem
from solvers.search import Candidate, Deadline
from solvers.tolerances import ROUNDING

# The rings with which the main pool's mean is chosen, and those that stand for the continuum.
TRIAL_RINGS, MANY_RINGS, MAX_RINGS = 16, 256, 4096
TRIAL_MEANS, OFFSETS = 16, np.linspace(-1, 1, 33)
MAX_NEWTON_STEPS = 20
# A nest that is only compared may have its cuts off by this share of the relative tolerance.
TRIAL_ERROR = 1e-1
PROOF_CELLS = 6
MAX_TRIES = 5
# The share of k − 1 that rings leave unused, for each unit of relative tolerance, and at most.
SLACK, MAX_SLACK = 0.2, 1e-3


@dataclass(frozen=True)
class Nest:
    """Pool j takes the risks between lower cuts j + 1 and j, and between upper cuts j and j + 1.

    Pool 0 is the main one, and both lists of cuts start at its mean. The last axis of each array
    runs over the pools or their cuts; any axis before it, over nests.
    """

    means: Floats
    lower: Cuts
    upper: Cuts
    is_filled: Bools
    """False for a pool that finds too few low risks left, and whose high risks are revealed."""

    def value(self, problem: Problem) -> Floats:
        """Of each of several nests; −∞ for one whose main pool cannot be made."""
        nests, count = np.arange(len(self.means)), self.is_filled.sum(axis=-1)
        mass = np.diff(self.upper.level) - np.diff(self.lower.level)
        pooled = (mass * problem.worth(self.means) * self.is_filled).sum(axis=-1)
        ends = join([self.lower[nests, count], self.upper[nests, count]])
        below, up_to_top = problem.revealed_worth.up_to(ends).reshape(2, -1)
        revealed = problem.revealed_worth.total - (up_to_top - below)
        return np.where(count > 0, pooled + revealed, -np.inf)

    def mechanism(self, problem: Problem) -> Mechanism:
        """Of the first nest."""
        prior, count = problem.prior, int(self.is_filled[0].sum())
        if not count:
            return disclosure(prior)
        inner = self.lower[0, count:0:-1], self.upper[0, 1 : count + 1]
        cuts = join([prior.ends[:1], *inner, prior.ends[1:]])
        signals = [REVEAL, *range(count - 1, 0, -1), *range(count), REVEAL]
        plan = [{signal: 1.0} for signal in signals]
        return assemble(prior, cuts.risk.tolist(), cuts.level.tolist(), plan)

    def prices(self, problem: Problem, risk: Floats, worth: Floats) -> Floats:
        """The dual of the first nest, at rising risks that earn `worth` when revealed.

        Each pool has a line through u at its mean. At its lower cut the line meets that of the next
        pool out, since a risk there could go to either; the last one meets u.
        """
        count = int(self.is_filled[0].sum())
        means, bottoms = self.means[0, :count], self.lower.risk[0, 1 : count + 1]
        worths = problem.worth(np.append(means, bottoms[-1]))
        heights, found = worths[:-1], []
        through, height, slope = float(bottoms[-1]), float(worths[-1]), 0.0
        for mean, bottom, at_mean in np.array([means, bottoms, heights]).T[::-1].tolist():
            at_bottom = height + slope * (bottom - through)
            found.append(slope := (at_mean - at_bottom) / max(mean - bottom, TINY))
            through, height = mean, at_mean
        slopes = np.array(found[::-1])

        pool = (-bottoms[:-1]).searchsorted(-risk)
        price = heights[pool] + slopes[pool] * (risk - means[pool])
        own_mean = problem.safeguards.belief_for(risk)
        high = own_mean > means[0] * (1 + ROUNDING)
        slope_there = np.interp(own_mean[high], means, slopes)
        price[high] = problem.worth(own_mean[high]) + slope_there * (risk - own_mean)[high]
        return np.where(risk < bottoms[-1], worth, np.maximum(price, worth))


def candidates(
    problem: Problem, known_bound: float, tolerance: float, deadline: Deadline
) -> Iterator[Candidate]:
    """Ends at once if no nest can come within the tolerance of its own bound or the known one."""
    nests = _Nests(problem, max(TRIAL_ERROR * min(tolerance / problem.spread, 1e-3), ROUNDING))
    if (found := nests.best_mean()) is None:
        return
    mean, few_value = found
    finest = nests.around(mean, MANY_RINGS)
    # What n rings lose against the continuum falls as 1/n.
    loss = max(finest.value(problem)[0] - few_value, 0) / (1 / TRIAL_RINGS - 1 / MANY_RINGS)
    best, bound = few_value + loss / TRIAL_RINGS, known_bound
    if not finest.is_filled[0, 0]:
        return
    if bound - best > tolerance / 4:
        bound = min(bound, _bound(problem, finest, tolerance, deadline))
    room = tolerance - (bound - best)
    if room < tolerance / 4:
        nest = _Nests(problem).around(mean, TRIAL_RINGS)
        yield Candidate("nested pools", (nest.mechanism(problem),), bound)
        return
    # Rings that stop a little short of the limit still keep it when their thresholds are rounded.
    guards, slack = problem.safeguards, min(SLACK * tolerance / problem.spread, MAX_SLACK)
    limit = 1 + (guards.max_understatement - 1) * (1 - slack)
    nests = _Nests(problem.guarded_by(replace(guards, max_understatement=limit)))
    rings = ceil(loss / room)
    for _ in range(MAX_TRIES):
        rings = min(max(rings, 1), MAX_RINGS)
        mechanism = nests.around(mean, rings).mechanism(problem)
        yield Candidate(f"nested pools with {rings} rings", (mechanism,), bound)
        deadline.check()
        rings += rings // 5 + 1


def _bound(problem: Problem, nest: Nest, tolerance: float, deadline: Deadline) -> float:
    even = problem.spread_beliefs(PROOF_CELLS)
    beliefs = np.union1d(even, nest.means[0, :1])
    grid = FineGrid.of(Mesh(problem, problem.prior.cut_around(even).distinct(), beliefs))
    price = nest.prices(problem, grid.lp.risk, grid.lp.alone)
    return prove(grid, price, tolerance / 2, tolerance, deadline).bound


class _Nests:
    def __init__(self, problem: Problem, error: float = ROUNDING) -> None:
        """`error` is the probability by which a pool may miss the risks that give it its mean."""
        self._problem, self._error = problem, error
        # A ring loses in proportion to its probability times its width, so rings that are evenly
        # spaced in the running sum of √(probability × width) lose alike.
        self._risks = problem.spread_beliefs(32)
        steps = np.diff(problem.prior.cdf(self._risks)).clip(0) * np.diff(self._risks)
        self._position = running_sum(np.sqrt(steps))

    def best_mean(self) -> tuple[Floats, float] | None:
        """The main pool's mean, as an array of one, and the value with TRIAL_RINGS around it."""
        problem = self._problem
        low, high = problem.bulk
        means, radius = np.linspace(low, high, TRIAL_MEANS + 2)[1:-1], problem.span / TRIAL_MEANS
        others = at_most(2 * TRIAL_MEANS, problem.kinks), np.array([problem.prior.mean])
        means = np.concatenate([means, *others])
        rough, _ = self._best_of(means)
        best, value = self._best_of(clamp(rough + radius * OFFSETS, low, high))
        return (best, value) if value > -np.inf else None

    def _best_of(self, means: Floats) -> tuple[Floats, float]:
        values = self.around(means, TRIAL_RINGS).value(self._problem)
        return means[[values.argmax()]], float(values.max())

    def around(self, main_means: Floats, rings: int) -> Nest:
        """A nest for each of these means."""
        prior, guards = self._problem.prior, self._problem.safeguards
        main_top = np.minimum(guards.risk_for(main_means), prior.high)[:, None]
        first, last = np.interp(main_top, self._risks, self._position), self._position[-1]
        positions = first + (last - first) * np.arange(1, rings + 1) / rings
        tops = np.maximum(np.interp(positions, self._position, self._risks), main_top)
        tops[:, -1] = prior.high
        upper = prior.cut_at(np.hstack([main_means[:, None], main_top, tops]))
        means = np.maximum(guards.belief_for(prior.highest_below(upper)[:, 1:]), upper.risk[:, :1])
        return self._filled(means, upper)

    def _filled(self, means: Floats, upper: Cuts) -> Nest:
        """Find the lower cuts that give the pools their means, by Newton's method.

        Pool j's equation holds only its two lower cuts, so each step is a recurrence.
        """
        prior, target = self._problem.prior, means - upper.origin
        above = np.diff(upper.moment) - target * np.diff(upper.level)  # ∫(θ − mean), high risks
        mirrored = 2 * means[:, :1] - upper.risk[:, 1:2]
        level = np.repeat(prior.cut_at(mirrored.clip(prior.low), False).level, len(means[0]) + 1, 1)
        level[:, 0] = upper.level[:, 0]
        for _ in range(MAX_NEWTON_STEPS):
            lower = prior.cut_level(level)
            excess = above - np.diff(lower.moment) + target * np.diff(lower.level)
            depth = np.maximum(means - lower.risk[:, 1:], self._problem.resolution)
            # step[j] = passed_on[j]·step[j − 1] + excess[j] / depth[j]
            passed_on = clamp((means - lower.risk[:, :-1]) / depth, 1e-3, 1)
            passed_on[:, 0] = 1
            product = np.maximum(passed_on.cumprod(axis=1), TINY)
            step = product * (excess / depth / product).cumsum(axis=1)
            moved = np.minimum.accumulate(clamp(level[:, 1:] - step, 0, level[:, :1]), axis=1)
            if np.abs(moved - level[:, 1:]).max() < self._error / 100:
                break
            level = np.hstack([level[:, :1], moved])
        is_filled = np.abs(excess) <= self._error * self._problem.span
        return Nest(means, lower, upper, np.logical_and.accumulate(is_filled, axis=1))
