"""The best nest with a continuum of rings. Real nests, of many rings or few, start from it."""

from dataclasses import replace
from math import ceil, inf

import numpy as np

from solvers.arrays import TINY, Floats, at_most, extended, running_sum
from solvers.distributions import Cuts
from solvers.methods.nests.bound import proofs
from solvers.methods.nests.cells import Cells, fine_cuts
from solvers.methods.nests.nest import Nest, Nests
from solvers.methods.nests.one_pool import one_pool
from solvers.methods.nests.samples import Samples
from solvers.problem import Problem

# For a tolerance of USUAL spreads. Each error falls with the square of these counts.
CELLS, IDEAL_RINGS, USUAL, MAX_REFINEMENT = 96, 24, 1e-3, 8
FIRST_MEANS = 28
# A main pool's mean stays this share of the way inside the risks that may be pooled.
END = 1e-4
# About this share of real rings is spread evenly.
EVEN = 1 / 4
# As shares of the tolerance: a gap that needs no other proof, and one that leaves rings no room.
TIGHT, TOO_LOOSE = 1 / 4, 7 / 8


class Continuum:
    """The best nest with a continuum of rings, and a bound on all mechanisms."""

    def __init__(
        self, problem: Problem, tolerance: float, cuts: Cuts | None = None, enough: float = -inf
    ) -> None:
        """`cuts` are fine cuts up to `reveal_above`, if the caller has some.

        The search ends early once the bound is below the value `enough`.
        """
        self.problem, self.tolerance = problem, tolerance
        self.budget = problem.exposure_budget if problem.safeguards.max_exposure < inf else inf
        fineness = min(max(np.sqrt(USUAL * problem.spread / tolerance), 1 / 2), MAX_REFINEMENT)
        samples = Samples(problem, tolerance)
        cuts = cuts or fine_cuts(problem, ceil(CELLS * fineness), samples.beliefs)
        self.cells = Cells(problem, samples, cuts)
        self.nest, self.proof = one_pool(self.cells, self.budget)
        if self._is_tight() or self.proof.bound < enough or len(cuts) <= 2:
            return
        nests, first = Nests(self.cells, problem.safeguards, tolerance, ideal=True), self.proof
        self.nest = self._best_of(nests, ceil(IDEAL_RINGS * fineness))
        self.proof = replace(first, bound=inf)
        for proof in proofs(self.cells, self.nest, nests.toll(self.budget)):
            self.proof = min(proof, self.proof, key=lambda each: each.bound)
            if self._is_tight():
                break
        self.proof = replace(self.proof, bound=min(self.proof.bound, first.bound))

    @property
    def gain(self) -> float:
        """What the nest gains over announcing the exact risk."""
        return self.nest.gain if self.nest else 0.0

    @property
    def value(self) -> float:
        """What the nest attains."""
        return self.problem.revealed_worth.total + self.gain

    @property
    def is_optimal(self) -> bool:
        """Whether the bound shows that no mechanism of another shape does much better."""
        return self.proof.bound - self.value <= TOO_LOOSE * self.tolerance

    @property
    def is_held_back(self) -> bool:
        """Whether a safeguard shapes the nest."""
        return self.proof.toll > 0 or (self.nest is not None and len(self.nest.means) > 1)

    @property
    def is_tied(self) -> bool:
        """Whether the low risks or the exposure ran out, so that the rings limit the main pool."""
        left = self.nest.lower[-1] if self.nest else 1.0
        return bool(self.proof.toll > 0 or left * self.problem.spread < self.tolerance)

    @property
    def rises(self) -> bool:
        """Whether a higher belief is never worth less. Pools side by side then add little."""
        worth = self.cells.samples.worth
        return bool((np.maximum.accumulate(worth) - worth).max() <= self.tolerance)

    @property
    def mean_range(self) -> Floats:
        """The lowest and the highest mean that a main pool may have."""
        low, high = self.cells.risk[0], self.cells.risk[-1]
        return np.array([low + END * (high - low), high - END * (high - low)])

    @property
    def main_width(self) -> float:
        """The range of the risks in the nest's main pool."""
        assert self.nest
        return float(self.nest.upper.risk[0] - self.cells.locate(self.nest.lower[:1])[0][0])

    def cells_of(self, cuts: Cuts) -> Cells:
        """Return the cells between these cuts."""
        is_own = cuts is self.cells.cuts
        return self.cells if is_own else Cells(self.problem, self.cells.samples, cuts)

    def ring_tops(self, rings: int) -> Floats:
        """Return the highest risks of so many rings that each loses the same."""
        assert self.nest
        # A ring that loses nothing at these prices must still not be so wide that they change.
        risks, position = self.nest.upper.risk, self._positions()
        position = position + (risks - risks[0]) * (EVEN * position[-1] / (risks[-1] or 1) + TINY)
        even = position[-1] * np.arange(1, rings + 1) / max(rings, 1)
        tops: Floats = np.interp(even, position, risks)
        return tops

    @property
    def loss(self) -> float:
        """About what n well-placed rings lose against the continuum, times n."""
        return float(self._positions()[-1] ** 2)

    def _positions(self) -> Floats:
        """A ring's loss is the square of its length along these positions of the ideal rings.

        Its high risks get a higher belief than they need, and so a flatter line than they might.
        """
        assert self.nest
        upper, proof = self.nest.upper, self.proof
        turn = np.abs(proof.slopes[1:] - proof.slopes[:-1])
        mass, width = upper.level[1:] - upper.level[:-1], upper.risk[1:] - proof.bottoms[1:]
        loss = mass * turn * width / 2
        return running_sum(np.sqrt(np.maximum(loss, 0)))

    def _is_tight(self) -> bool:
        return self.proof.bound - self.value <= TIGHT * self.tolerance

    def _best_of(self, nests: Nests, rings: int) -> Nest | None:
        """Look all over the prior, then closer, with all the rings above the main pool."""
        means = self._first_means()
        rough, closer = nests.best(means, self._even_tops(means[0], rings), self.budget)
        if not len(closer):
            if rough is None or (len(rough.means) == 1 and self.budget == inf):
                return rough
            row = int(means.searchsorted(rough.means[0]))
            closer = means[max(row - 1, 0) : row + 2]
        return nests.settled(closer, self._even_tops(closer[0], rings), self.budget)

    def _first_means(self) -> Floats:
        problem, beliefs = self.problem, self.cells.samples.beliefs
        low, high = ends = self.mean_range
        inside = at_most(FIRST_MEANS, beliefs[(beliefs > low) & (beliefs < high)])
        means = extended(ends, at_most(2 * FIRST_MEANS, problem.corners), problem.resolution)
        return extended(means, inside, END * (high - low))

    def _even_tops(self, main_mean: float, count: int) -> Cuts:
        """Return cuts above a main pool, evenly spaced in the sum of √(probability × width)."""
        cells = self.cells
        first = cells.risk.searchsorted(self.problem.safeguards.risk_for(main_mean))
        cuts = cells.cuts[min(first, len(cells.risk) - 1) :]
        position = running_sum(np.sqrt(np.diff(cuts.level) * np.diff(cuts.risk)))
        even = position[-1] * np.arange(1, count) / count
        return cuts[np.unique(np.append(position.searchsorted(even), len(cuts) - 1))]
