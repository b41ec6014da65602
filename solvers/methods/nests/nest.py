"""Nests as arrays: their lower cuts, what they gain, and the search for the best main pool."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf

import numpy as np

from solvers.arrays import EMPTY, TINY, Floats, clamp
from solvers.assembly import pooled_between
from solvers.distributions import Cuts, Distribution
from solvers.mechanism import Mechanism
from solvers.methods.nests.cells import RAREST, Cells
from solvers.safeguards import Safeguards
from solvers.tolerances import ROUNDING

MAX_NEWTON_STEPS, MAX_ZOOMS, MAX_TOLLS = 30, 8, 20
ZOOM = np.linspace(0, 1, 9)
# A zoom ends when the neighbours of the best nest are within this share of the tolerance of it.
SETTLED = 1 / 8
# A pool has its mean if it misses it by less than this, times its probability, in spans.
MISS = 1e-6

Locate = Callable[[Floats], tuple[Floats, Floats]]
"""Gives the risk and the moment at each level. Below level 0 the lowest risk goes on for ever."""


@dataclass(frozen=True)
class Nest:
    """Pool j has the mean means[j], and adds the risks down to lower[j] and up to upper[j].

    Pool 0 is the main one. Where the low risks run out, a pool's true mean is higher.
    """

    means: Floats
    lower: Floats
    """Falling levels."""
    upper: Cuts
    gain: float
    """Over announcing the exact risk."""
    gain_of_one_pool: float
    """The most that a nest beside it was seen to gain with no ring."""

    def mechanism(self, prior: Distribution) -> Mechanism:
        """Return the nest with its lower cuts made exact under the true prior."""

        def locate(level: Floats) -> tuple[Floats, Floats]:
            cuts = prior.cut_level(np.maximum(level, 0))
            return cuts.risk, cuts.moment + (level - cuts.level) * (cuts.risk - cuts.origin)

        upper, count = self.upper, len(self.means)
        start = self.lower[None]
        lower = lower_levels(locate, self.means[None], upper[None], start, ROUNDING / 100)[0, ::-1]
        risks = np.concatenate([prior.quantile(lower), upper.risk])
        signals = np.abs(np.arange(1 - count, count))
        return pooled_between(prior, risks, np.concatenate([lower, upper.level]), signals)


def lower_levels(locate: Locate, means: Floats, upper: Cuts, start: Floats, error: float) -> Floats:
    """Find the lower cuts that give pools their means. Each array has shape (nests, pools).

    Pool j's equation holds only its own lower cut and that of pool j − 1, so a step of Newton's
    method is a linear recurrence, which running products and sums solve for all pools at once.
    """
    target, level = means - upper.origin, start
    # ∫(θ − mean) dF over each pool's high risks, and for the main pool over all below its top.
    surplus = _steps(upper.moment) - target * _steps(upper.level)
    least_depth, passed_on = ROUNDING * means + TINY, np.ones(level.shape)
    for _ in range(MAX_NEWTON_STEPS):
        risk, moment = locate(level)
        excess = surplus - _steps(moment) + target * _steps(level)
        depth = np.maximum(means - risk, least_depth)
        passed_on[:, 1:] = clamp((means[:, 1:] - risk[:, :-1]) / depth[:, 1:], 1e-3, 1)
        product = np.maximum(passed_on.cumprod(axis=1), 1e-30)
        moved = level - product * (excess / (depth * product)).cumsum(axis=1)
        moved = np.minimum.accumulate(clamp(moved, -1, upper.level[:, :1]), axis=1)
        change = np.abs(moved - level).max(initial=0, where=np.maximum(moved, level) > 0)
        level = moved
        if change < error:
            break
    return np.maximum(level, 0)


def _steps(values: Floats) -> Floats:
    """Each column less the one before it. The first stays."""
    steps = values.copy()
    steps[:, 1:] -= values[:, :-1]
    return steps


class Nests:
    """A search among nests that differ in their main pool's mean, and in how many rings they use.

    An `ideal` ring stands for a continuum of thin ones: its mean is that of its high risks over k.
    A real one must go by its top.
    """

    def __init__(self, cells: Cells, guards: Safeguards, tolerance: float, *, ideal: bool) -> None:
        self._cells, self._guards, self._ideal, self._tolerance = cells, guards, ideal, tolerance
        self._gains, self._costs = np.zeros(1), np.zeros(1)

    def best(self, means: Floats, tops: Cuts, budget: float) -> tuple[Nest | None, Floats]:
        """Return the best nest with one of these rising means, and means to try next, if any.

        Rings end at `tops`. There is no nest if none gains within the `budget` of added exposure.
        """
        targets, lower, upper, gain, cost = self._around(means, tops)
        self._gains, self._costs = gain.ravel(), cost.ravel()
        allowed = np.where(cost <= budget, gain, -inf)
        row, last = divmod(int(allowed.argmax()), gain.shape[1])
        around = slice(max(row - 1, 0), row + 2)
        # Between its neighbours a smooth peak hides a quarter of what it stands above them.
        at_stake = gain[row, last] - gain[around, last].min()
        if (cost[around, last] <= budget).all():
            at_stake /= 4
        closer = EMPTY
        if at_stake > SETTLED * self._tolerance:
            low, middle, high = means[around.start], means[row], means[around][-1]
            closer = np.unique([middle + (low - middle) * ZOOM, middle + (high - middle) * ZOOM])
        if not allowed[row, last] > 0:
            return None, closer
        used = np.flatnonzero(_steps(upper.level[row : row + 1, : last + 1] + 1))
        gains = float(gain[row, last]), float(allowed[:, 0].max())
        return Nest(targets[row, used], lower[row, used], upper[row, used], *gains), closer

    def settled(self, means: Floats, tops: Cuts, budget: float) -> Nest | None:
        """Return the best nest, searching ever closer around the best of these means."""
        for _ in range(MAX_ZOOMS):
            nest, means = self.best(means, tops, budget)
            if not len(means):
                break
        return nest

    def toll(self, budget: float) -> float:
        """Return what a unit more of the budget would gain, going by the last nests seen."""
        gain, cost = np.append(0, self._gains), np.append(0, self._costs)
        dear, toll = int(gain.argmax()), 0.0
        cheap = int(np.where(cost <= budget, gain, -inf).argmax())
        for _ in range(MAX_TOLLS if cost[dear] > budget else 0):
            toll = float((gain[dear] - gain[cheap]) / (cost[dear] - cost[cheap]))
            found = int((gain - toll * cost).argmax())
            if found in (dear, cheap):
                break
            cheap, dear = (found, dear) if cost[found] <= budget else (cheap, found)
        return toll

    def _around(
        self, main_means: Floats, tops: Cuts
    ) -> tuple[Floats, Floats, Cuts, Floats, Floats]:
        """For each main mean (rows) and pool: its mean and cuts, and the gain and cost so far."""
        cells, prior = self._cells, self._cells.problem.prior
        upper, means = self._upper_cuts(main_means, tops)
        mirrored = 2 * main_means - prior.highest_below(upper[:, 0])
        start = cells.cuts.level[cells.risk[1:].searchsorted(mirrored)]
        start = start[:, None].repeat(means.shape[1], axis=1)
        error = np.sqrt(SETTLED * self._tolerance / cells.problem.spread) / 8
        lower = lower_levels(cells.locate, means, upper, start, min(error, 1e-3))

        mass = _steps(upper.level - lower)
        moment = _steps(upper.moment - cells.locate(lower)[1])
        # The last error of Newton's method must not carry a mean off the corner that it is for.
        missed = moment - (means - upper.origin) * mass
        missed *= np.abs(missed) > MISS * cells.problem.span
        actual = means + missed / np.maximum(mass, TINY)
        means[:, 0] = actual[:, 0]
        worth, exposure = cells.samples.at(actual)
        top_worth, top_exposure = cells.revealed(upper.level)
        bottom_worth, bottom_exposure = cells.revealed(lower)
        gain = (mass * worth).cumsum(axis=1) - (top_worth - bottom_worth)
        cost = (mass * exposure).cumsum(axis=1) - (top_exposure - bottom_exposure)
        return means, lower, upper, gain, cost

    def _upper_cuts(self, main_means: Floats, tops: Cuts) -> tuple[Cuts, Floats]:
        """Return each pool's upper cut and its mean. A ring below the main pool's top is empty."""
        problem, guards = self._cells.problem, self._guards
        highest = min(guards.reveal_above, problem.prior.high)
        main = problem.prior.cut_at(np.minimum(guards.risk_for(main_means), highest))[:, None]
        is_ring = tops.level > main.level + RAREST
        risk, level, moment = (
            np.concatenate([mains, np.where(is_ring, own, mains)], axis=1)
            for own, mains in (
                (tops.risk, main.risk),
                (tops.level, main.level),
                (tops.moment, main.moment),
            )
        )
        upper = Cuts(risk, level, moment, tops.origin)
        if self._ideal:
            judged = upper.origin + _steps(moment) / np.maximum(_steps(level), TINY)
        else:
            judged = problem.prior.highest_below(upper)
        means = np.maximum(guards.belief_for(judged), main_means[:, None])
        means[:, 0] = main_means
        return upper, means
