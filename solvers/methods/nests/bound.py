"""A bound under `max_understatement` k that needs no LP.

Charge u a toll on exposure, and call that v. Give each belief μ a line through v(μ), of any slope.
No mechanism beats ∫p dF plus the toll on the exposure allowed, where p(θ) is the highest of v(θ)
and the lines of the beliefs from θ/k up. A nest suggests the prices of the low risks. Each belief
then takes the flattest line that stays under the prices to its left.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

import numpy as np

from solvers.arrays import CACHED, EMPTY, TINY, Floats, at_most, extended, running_sum
from solvers.curvature import BESIDE
from solvers.methods.nests.cells import Cells
from solvers.methods.nests.nest import Nest
from solvers.problem import Problem
from solvers.tolerances import ROUNDING

MAX_ATOMS = 600
# An atom this light can share a neighbour's price.
LIGHT = 1e-12
# A risk nearer to a belief than this share of the span says nothing about the slope there.
NEAR = BESIDE / 100


@dataclass(frozen=True)
class Proof:
    """A bound, and the prices behind it."""

    bound: float
    toll: float
    risks: Floats
    rent: Floats
    """At each of the rising risks, how far its price is above v."""
    slopes: Floats
    """Of the lines of the nest's pools."""
    bottoms: Floats
    """The lowest risk of each pool."""


def proofs(cells: Cells, nest: Nest | None, toll: float) -> Iterator[Proof]:
    """Yield a bound for each guess at the slope of the main pool's line, the likeliest first."""
    prover = _Prover(cells, toll, nest.means if nest else EMPTY)
    if nest is None:
        yield prover.prove(prover.alone, EMPTY, EMPTY)
        return
    means, bottoms = nest.means, cells.problem.prior.quantile(nest.lower)
    heights = prover.value(means)
    fixed, each = _slopes(means, bottoms, heights)
    for slope in _main_slopes(prover, nest, bottoms, heights, fixed[-1], each[-1]):
        slopes = fixed + slope * each
        yield prover.prove(prover.prices(means, bottoms, heights, slopes), slopes, bottoms)


def _slopes(means: Floats, bottoms: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """Return a and b such that pool j's line has the slope a[j] + b[j] × that of the main pool.

    At a pool's lowest risk its line meets that of the next pool out, since either may take it.
    """
    depth = np.maximum(means[1:] - bottoms[:-1], ROUNDING * means[1:] + TINY)
    passed_on = np.maximum((means[:-1] - bottoms[:-1]) / depth, 1e-9)
    each = np.maximum(np.append(1, passed_on.cumprod()), 1e-30)
    return each * running_sum((heights[1:] - heights[:-1]) / depth / each[1:]), each


def _main_slopes(
    prover: "_Prover", nest: Nest, bottoms: Floats, heights: Floats, fixed: float, each: float
) -> Iterator[float]:
    """The last line meets v where risks are left over, and the main line touches v."""
    problem, mean = prover.problem, nest.means[-1]
    ends = [bottoms[-1]] if nest.lower[-1] > 0 else []
    if nest.upper.level[-1] < prover.last_level:
        ends.append(nest.upper.risk[-1])
    for end in ends:
        if abs(mean - end) > problem.resolution:
            yield float(((heights[-1] - prover.value(end)) / (mean - end) - fixed) / each)
    step = BESIDE * problem.span / 2
    for side in (step, -step):
        yield float((prover.value(nest.means[0] + side) - heights[0]) / side)


class _Prover:
    def __init__(self, cells: Cells, toll: float, means: Floats) -> None:
        self.problem = problem = cells.problem
        self.last_level, samples = cells.cuts.level[-1], cells.samples
        self._samples, self._toll = samples, toll
        self._values = samples.worth - toll * samples.exposure
        beliefs = extended(samples.beliefs, means, NEAR * problem.span)
        self._every_risk = _risks(problem, beliefs, means[0] if len(means) else 0)
        self._mass = problem.prior.spread_onto(self._every_risk)
        limit = problem.safeguards.reveal_above
        self._risks = self._every_risk[self._every_risk <= limit]
        self._beliefs = beliefs[: beliefs.searchsorted(limit) + 1]
        self._heights, self.alone = self.value(self._beliefs), self.value(self._risks)

    def value(self, belief: Floats) -> Floats:
        """Return v."""
        return np.interp(belief, self._samples.beliefs, self._values)

    def prices(self, means: Floats, bottoms: Floats, heights: Floats, slopes: Floats) -> Floats:
        """Return the prices that the nest's lines suggest."""
        risks, guards = self._risks, self.problem.safeguards
        # The main line must not cut through v, or beliefs beside its mean would get steep lines.
        beliefs, main = self._beliefs, means[0]
        inside = (beliefs >= (bottoms[0] + main) / 2) & (beliefs <= guards.risk_for(main))
        above = self._heights - heights[0] - slopes[0] * (beliefs - main)
        heights = heights + above.max(initial=0, where=inside)

        pool = (-bottoms[:-1]).searchsorted(-risks)
        price: Floats = heights[pool] + slopes[pool] * (risks - means[pool])
        # Below the nest the last line may leave v again, but risks that it left there earn no rent.
        pivots, below = heights + slopes * (bottoms - means), risks.searchsorted(bottoms[-1])
        last_rent = max(pivots[-1] - float(self.value(bottoms[-1])), 0)
        price[:below] = np.minimum(price[:below], self.alone[:below] + last_rent)
        own = guards.belief_for(risks)
        if (is_high := own > main).any():
            own = own[is_high]
            value = self.value(own)
            depth = np.maximum(own[:, None] - bottoms, self.problem.resolution)
            slope = ((value[:, None] - pivots) / depth).max(axis=1)
            price[is_high] = value + slope * (risks[is_high] - own)
        np.maximum(price, self.alone, out=price)
        return price

    def prove(self, suggested: Floats, slopes: Floats, bottoms: Floats) -> Proof:
        """Turn any prices into a bound."""
        problem, samples, toll = self.problem, self._samples, self._toll
        rent = self._highest_lines(suggested) - self.alone
        bound = self._mass @ self.value(self._every_risk) + self._mass[: len(rent)] @ rent
        if toll:
            bound += toll * (problem.revealed_exposure.total + problem.exposure_budget)
        return Proof(float(bound + samples.error(toll)), toll, self._risks, rent, slopes, bottoms)

    def _highest_lines(self, suggested: Floats) -> Floats:
        """Return p at each risk."""
        risks, beliefs, guards = self._risks, self._beliefs, self.problem.safeguards
        price, slopes = self.alone.copy(), np.zeros(len(beliefs))
        near = max(NEAR * self.problem.span, self.problem.resolution)
        left = risks.searchsorted(beliefs - near)
        reach = risks.searchsorted(guards.highest_risk(beliefs), "right")
        first, size = int(left.searchsorted(1)), max(CACHED // 4 // max(len(risks), 1), 8)
        for start in range(first, len(beliefs), size):
            rows = slice(start, start + size)
            belief, height = beliefs[rows, None], self._heights[rows, None]
            low, middle, high = left[start], left[rows][-1], reach[rows][-1]
            chords = (height - suggested[:middle]) / np.maximum(belief - risks[:middle], near)
            chords[:, low:][np.arange(low, middle) >= left[rows, None]] = -inf
            slopes[rows] = chords.max(axis=1)
            lines = height + slopes[rows, None] * (risks[:high] - belief)
            lines[:, low:][np.arange(low, high) >= reach[rows, None]] = -inf
            np.maximum(price[:high], lines.max(axis=0), out=price[:high])
        if first < len(beliefs):  # a high risk's best belief is its lowest, which may be no sample
            own = np.maximum(risks / guards.max_understatement, beliefs[first])
            slope = np.interp(own, beliefs[first:], slopes[first:])
            lines = self.value(own) + slope * (risks - own)
            np.maximum(price, lines, out=price, where=own < risks)
        return price


def _risks(problem: Problem, beliefs: Floats, main_mean: float) -> Floats:
    """Return risks between which the price is all but straight, or else the prior's own atoms."""
    prior, guards = problem.prior, problem.safeguards
    atoms = prior.atoms[prior.atom_masses > LIGHT]
    if not prior.parts and len(atoms) <= MAX_ATOMS:
        return np.union1d(atoms, problem.bulk)
    limit = guards.reveal_above + np.array([0, 2 * problem.resolution])
    tops = guards.risk_for(beliefs[max(beliefs.searchsorted(main_mean) - 2, 0) :])
    risks = np.array(problem.bulk)
    for points in (limit, at_most(MAX_ATOMS // 4, atoms), np.append(beliefs, tops)):
        risks = extended(risks, points, problem.resolution)
    return risks
