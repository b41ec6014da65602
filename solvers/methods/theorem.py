"""Theorem 2: the grid's mechanism loses at most ε if δ > 8(η₂ + Cη₁κ)/ε and τ > 4η₁/ε."""

from collections.abc import Callable
from dataclasses import dataclass
from math import floor, inf, isfinite

import numpy as np

from solvers.arrays import Floats, extended
from solvers.distributions import Distribution
from solvers.errors import InvalidProblemError
from solvers.methods.grid import Grid
from solvers.problem import Problem
from solvers.response import Equilibrium, ObservedResponse

SAMPLES, ZOOM_SAMPLES, ZOOMS = 256, 32, 4
# A slope that still grows this much in the last zoom is unbounded.
STILL_GROWING = 1.1
# Grids beyond this are only ever counted, to be refused.
HUGE = 1e30


@dataclass(frozen=True)
class Constants:
    """Infinite where unbounded. `faults` names each of the theorem's conditions that fails."""

    eta1: float
    eta2: float
    kappa: float
    c1_max: float
    faults: tuple[str, ...] = ()

    @property
    def _risk_slope(self) -> float:
        return self.eta2 + (self.eta1 and self.c1_max * self.eta1 * self.kappa)

    def epsilon(self, grid: Grid) -> float:
        """Return the loss that the theorem allows on this grid."""
        return max(8 * self._risk_slope / grid.delta, 4 * self.eta1 / grid.tau)

    def grid(self, epsilon: float, highest_risk: float) -> Grid:
        """The coarsest grid that guarantees ε and has a whole number of cells."""
        if not isfinite(self._risk_slope):
            raise InvalidProblemError(
                "solver/epsilon",
                f"Theorem 2 cannot derive a grid, because {' and '.join(self.faults)}. Give delta "
                "and tau, or the constants in solver.lipschitz, or use the auto method.",
                "theorem_fails",
            )
        length = highest_risk or 1.0
        cells = floor(min(8 * self._risk_slope * length / epsilon, HUGE)) + 1
        return Grid(min(cells / length, HUGE), floor(min(4 * self.eta1 / epsilon, HUGE)) + 1)


def estimate(problem: Problem) -> Constants:
    """Estimate the constants by finite differences, and note each condition that fails."""
    response, utility = problem.response, problem.preference.utility
    remote, risk = np.linspace(0, 1, SAMPLES + 1), np.linspace(*problem.bulk, SAMPLES + 1)
    if problem.stepwise:
        eta1, eta2 = inf, 0.0 if problem.affine else inf
    else:
        knots = problem.preference.remote_knots(), problem.preference.risk_knots()
        eta1 = _steepest(lambda y: utility(y[:, None], risk), remote, knots[0])
        eta2 = _steepest(lambda x: utility(remote, x[:, None]), risk, knots[1])
    faults = ["the utility is not Lipschitz continuous"] if inf in (eta1, eta2) else []
    if isinstance(response, ObservedResponse):  # the proof needs only that m is Cκ-Lipschitz
        kappa = float((np.diff(response.shares) / np.diff(response.kinks)).max())
        return Constants(eta1, eta2, kappa, 1.0, tuple(faults))
    assert isinstance(response, Equilibrium)
    value, kappa = response.value, inf
    if not len(value.atoms):
        even = np.linspace(value.low, value.high, SAMPLES + 1)
        kappa = _steepest(lambda x: value.cdf(x)[:, None], even, value.landmarks)
    if fault := _value_fault(value, kappa):
        faults.append(f"the distribution of the workers' values {fault}")
    return Constants(eta1, eta2, kappa, float(response.c1(np.zeros(1))[0]), tuple(faults))


def _value_fault(value: Distribution, kappa: float) -> str | None:
    if kappa == inf:
        return "has atoms" if len(value.atoms) else "has an unbounded density"
    if value.flat and len(value.gaps[0]):
        return "has a gap"
    step = np.diff(value.knots).min() * 1e-4
    around = value.cdf(value.knots[1:-1, None] + step * np.arange(-1, 2))
    jumps = np.abs(np.diff(around, 2)) > 1e-2 * kappa * step
    return "has a density that jumps" if jumps.any() else None


def _steepest(function: Callable[[Floats], Floats], points: Floats, knots: Floats) -> float:
    """The steepest slope of any column of function(points), zooming in on the steepest step."""
    points = extended(np.unique(points), knots, 1e-9 * (points[-1] - points[0]))
    slopes = [0.0]
    for _ in range(ZOOMS + 1 if len(points) > 1 else 0):
        try:
            rises = np.abs(np.diff(np.atleast_2d(function(points)), axis=0)).max(axis=1, initial=0)
        except InvalidProblemError:
            return inf
        if not rises.any():
            break
        with np.errstate(over="ignore"):
            steepness = rises / np.diff(points)
        step = int(steepness.argmax())
        slopes.append(float(steepness[step]))
        around = points[max(step - 1, 0)], points[min(step + 2, len(points) - 1)]
        points = np.unique(np.linspace(*around, ZOOM_SAMPLES + 1))
    return inf if len(slopes) > ZOOMS and slopes[-1] > STILL_GROWING * slopes[-2] else max(slopes)
