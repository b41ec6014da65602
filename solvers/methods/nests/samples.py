"""The worth and the exposure of a belief, sampled once so that searches can interpolate."""

import numpy as np
from numpy.typing import NDArray

from solvers.arrays import TINY, Floats, at_most, extended, subdivide
from solvers.curvature import BESIDE, beside, turns
from solvers.problem import Problem

FIRST_SAMPLES, MAX_KINKS, MAX_CORNERS, MAX_SAMPLES = 16, 32, 256, 1500
# A formula or a table may have a narrow peak that no kink marks.
FIRST_SAMPLES_IF_ROUGH = 64
MAX_PASSES, MAX_PARTS = 5, 12
# The share of the tolerance that interpolation may take.
SHARE = 1 / 16
# A toll can make the whole exposure count as much as this many spreads of the utility.
TOLL_WEIGHT = 4


class Samples:
    """u and the exposure at rising `beliefs`, which are dense wherever either bends."""

    def __init__(self, problem: Problem, tolerance: float) -> None:
        self._problem, self.beliefs = problem, _first_beliefs(problem)
        self._values = self._at(self.beliefs)
        allowed = SHARE * tolerance
        weight = 0.0
        if problem.safeguards.max_exposure < np.inf:
            weight = TOLL_WEIGHT * problem.spread / max(problem.revealed_exposure.total, TINY)
        for _ in range(MAX_PASSES):
            errors = weight * self.chord_errors(self.exposure) if weight else 0.0
            if not problem.stepwise:
                errors = np.maximum(errors, self.chord_errors(self.worth))
            if not self._divide(np.sqrt(errors / allowed)):
                break

    @property
    def worth(self) -> Floats:
        """u at each belief."""
        return self._values.real

    @property
    def exposure(self) -> Floats:
        """The exposure at each belief."""
        return self._values.imag

    def at(self, belief: Floats) -> tuple[Floats, Floats]:
        """Return u and the exposure at any beliefs. As one complex number they share a search."""
        both = np.interp(belief, self.beliefs, self._values)
        return both.real, both.imag

    def chord_errors(self, values: Floats) -> Floats:
        """Estimate how far a function strays from each chord between its `values`."""
        widths = self.beliefs[1:] - self.beliefs[:-1]
        bends = np.abs(turns(self.beliefs, values)[1:-1]) / (widths[1:] + widths[:-1])
        bends = np.concatenate([bends[:1], bends, bends[-1:]])
        errors: Floats = np.maximum(bends[1:], bends[:-1]) * widths**2 / 4
        errors[widths < 2 * BESIDE * self._problem.span] = 0
        return errors

    def _at(self, belief: Floats) -> NDArray[np.complex128]:
        remote = self._problem.response.remote(belief)
        both = np.empty(len(belief), complex)
        both.real = self._problem.preference.utility(remote, belief)
        both.imag = belief * (1 - remote) ** 2
        return both

    def _divide(self, parts: Floats | float) -> bool:
        """Cut each chord into about so many parts, and tell whether any needed it."""
        room = MAX_SAMPLES - len(self.beliefs)
        if np.max(parts) <= 1 or room <= 0:
            return False
        # Aiming a little finer than needed saves a pass.
        wanted = np.minimum(np.where(parts > 1, 1.2 * parts, 0), MAX_PARTS)
        counts = np.ceil(wanted * min(room / wanted.sum(), 1)).astype(np.intp)
        new = subdivide(self.beliefs[:-1], self.beliefs[1:], counts)
        beliefs, order = np.unique(np.concatenate([self.beliefs, new]), return_index=True)
        self.beliefs, self._values = beliefs, np.concatenate([self._values, self._at(new)])[order]
        return len(new) > 0


def _first_beliefs(problem: Problem) -> Floats:
    is_plain = problem.preference.is_smooth or problem.stepwise
    corners = at_most(MAX_CORNERS, problem.corners)
    beliefs = extended(np.array(problem.bulk), corners, problem.resolution)
    others = (
        beside(corners, problem.span),
        at_most(MAX_KINKS, problem.kinks),
        problem.spread_beliefs(FIRST_SAMPLES if is_plain else FIRST_SAMPLES_IF_ROUGH),
    )
    spacing = max(BESIDE * problem.span / 2, problem.resolution)
    return extended(beliefs, np.concatenate(others), spacing)
