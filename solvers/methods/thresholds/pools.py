"""What the risks between two cuts attain when they share one signal."""

from functools import cached_property

import numpy as np

from solvers.arrays import Floats, Ints, at_most
from solvers.distributions import Cuts, Distribution, join
from solvers.problem import Problem
from solvers.roots import find_roots
from solvers.search import Deadline

BLOCK = 1 << 16
ROUGH_BELIEFS = 1024


class Pools:
    """Exact when the utility is affine or stepwise; otherwise summed over about `size` cells."""

    def __init__(self, problem: Problem, size: int, deadline: Deadline) -> None:
        self.problem, self._size, self._deadline = problem, size, deadline

    def values(self, lower: Cuts, upper: Cuts, *, rough: bool = False) -> Floats:
        """For every pair of cuts; −∞ where they are out of order. `rough` interpolates m."""
        problem = self.problem
        self._deadline.check(grace=True)
        width = upper.level - lower.level[:, None]
        values, (i, j) = np.where(width < 0, -np.inf, 0), np.nonzero(width > 0)
        mass, mean = lower[i].until(upper[j])
        remote = self._remote(mean, rough)
        if problem.affine:
            values[i, j] = mass * problem.preference.utility(remote, mean)
            return values
        size = BLOCK // len(self._cells) + 1
        for start in range(0, len(i), size):
            self._deadline.check(grace=True)
            pair = slice(start, start + size)
            values[i[pair], j[pair]] = self._summed(lower[i[pair]], upper[j[pair]], remote[pair])
        return values

    def _remote(self, mean: Floats, rough: bool) -> Floats:
        problem = self.problem
        if not problem.stepwise:
            return np.interp(mean, *self._curve) if rough else problem.response.remote(mean)
        # Going by the steps keeps the search from using up a range's allowance for rounding.
        low, _, remote = problem.steps
        edges, rounding = low[::2], problem.margin / 2
        edge = edges[:-1].searchsorted(mean - rounding)
        return remote[2 * edge - (edges[edge] > mean + rounding)]

    def _summed(self, lower: Cuts, upper: Cuts, remote: Floats) -> Floats:
        """The whole cells between the cuts, and the part of a cell at each end."""
        cells, utility = self._cells, self.problem.preference.utility
        first = cells.level[:-1].searchsorted(lower.level, "left")
        last = cells.level[1:].searchsorted(upper.level, "right")
        mass, risk = cells.cells()
        index = np.arange(len(mass))
        whole = (index >= first[:, None]) & (index < last[:, None])
        total = (whole * utility(remote[:, None], risk)) @ mass
        ends = lower.until(cells[first]), cells[last].until(upper), lower.until(upper)
        head, tail, both = (mass * utility(remote, risk) for mass, risk in ends)
        return np.where(first > last, both, total + head + tail)

    @cached_property
    def _cells(self) -> Cuts:
        problem, prior = self.problem, self.problem.prior
        risks = [problem.preference.risk_knots().clip(prior.low, prior.high)]
        if not problem.stepwise:
            risks += [at_most(self._size, prior.atoms), problem.spread_beliefs(self._size // 2)]
        points = np.concatenate(risks)
        return join(
            [prior.ends, prior.cut_at(points, False), prior.cut_at(points, True)]
        ).distinct()

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        beliefs = np.union1d(self.problem.kinks, self.problem.spread_beliefs(ROUGH_BELIEFS))
        return beliefs, self.problem.response.remote(beliefs)


def partners(prior: Distribution, cuts: Cuts, means: Floats, side: int) -> Cuts:
    """For each cut and mean, the cut above (side +1) or below (−1) that gives a level that mean."""
    end = prior.ends[::side][1:]

    def mean_between(start: Cuts, stop: Cuts) -> Floats:
        return (start.until(stop) if side > 0 else stop.until(start))[1]

    offsets = side * (means - cuts.risk[:, None]), side * (mean_between(cuts, end)[:, None] - means)
    cut, mean = np.nonzero((offsets[0] > 0) & (offsets[1] > 0))

    def excess(level: Floats, i: Ints) -> Floats:
        start = cuts[cut[i]]
        found = mean_between(start, prior.cut_level(level))
        return np.where(level == start.level, start.risk, found) - means[mean[i]]

    return prior.cut_whole(find_roots(excess, cuts.level[cut], end.level.repeat(len(cut)), 1.0))
