"""Fits a non-increasing response curve to past attendance.

The curve f is linear between knots x₁ < … < x_K. With day i's risk r_i, occupancy s_i and a weight
w_i in proportion to its headcount, it solves

    minimise  Σ_i w_i·(s_i − f(r_i))² + λ·Σ_k (f(x_k) − chord_k)²
    subject to  f(x₁) ≥ … ≥ f(x_K) ≥ 0,

where chord_k is the line through the two neighbours of knot k, read at x_k. Generalised
cross-validation picks λ: exact data are followed closely, and noise gives a straight line.

Isotonic regression alone would keep the noise as steps, and a design aims its beliefs just past
each step, where the fit flatters most.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats
from scipy.optimize import nnls

from solvers.arrays import Floats

KNOTS = 25
# Up to this many different risks, such as a banner's levels, each is a knot.
FEW_RISKS = 12
SMOOTHING = np.geomspace(1e-4, 1e7, 45)
# Plain cross-validation undersmooths small samples; each degree of freedom is charged this much.
FREEDOM_COST = 1.4
# Risks closer than this share of their size are one risk, rounded in two ways.
RESOLUTION = 1e-9


@dataclass(frozen=True)
class CurveFit:
    risk: Floats
    occupancy: Floats
    rmse: float
    chance_rmse: float
    """The error that binomial noise alone would leave."""
    r_squared: float
    p_falling: float
    """The one-sided p-value of Kendall's test that occupancy falls with risk."""
    p_rising: float


def has_spread(risk: Floats) -> bool:
    """Whether there are the two different risks that a curve needs."""
    return bool(np.ptp(risk) > RESOLUTION * max(risk.max(), RESOLUTION))


def fit_response(risk: Floats, present: Floats, workers: Floats) -> CurveFit:
    """Each array has one entry for each day, and `has_spread(risk)` holds."""
    share, weight = present / workers, workers / workers.mean()
    knots = _knots(risk)
    curve = _smooth(knots, risk, share, weight)
    fitted = np.interp(risk, knots, curve)
    error = np.average((share - fitted) ** 2, weights=weight)
    variance = np.average((share - np.average(share, weights=weight)) ** 2, weights=weight)
    varies = np.ptp(share) > 0
    return CurveFit(
        risk=knots,
        occupancy=curve,
        rmse=float(np.sqrt(error)),
        chance_rmse=float(np.sqrt(np.average(fitted * (1 - fitted) / workers, weights=weight))),
        r_squared=float(max(0, 1 - error / variance)) if varies else 0,
        p_falling=stats.kendalltau(risk, share, alternative="less").pvalue if varies else 1,
        p_rising=stats.kendalltau(risk, share, alternative="greater").pvalue if varies else 1,
    )


def _knots(risk: Floats) -> Floats:
    """Halfway between even spacing and the data's own, which serves skewed risks too."""
    knots = np.unique(risk)
    if len(knots) > FEW_RISKS:
        levels = np.linspace(0, 1, KNOTS)
        low, high = knots[0], knots[-1]
        knots = (np.quantile(knots, levels) + np.linspace(low, high, KNOTS)) / 2
    apart = np.diff(knots) > RESOLUTION * np.ptp(knots)
    return np.append(knots[:-1][apart], knots[-1])


def _smooth(knots: Floats, risk: Floats, share: Floats, weight: Floats) -> Floats:
    size, days = len(knots), np.arange(len(risk))
    position = np.interp(risk, knots, np.arange(size))
    left = np.minimum(position.astype(int), size - 2)
    entries = np.r_[left + 1 - position, position - left] * np.tile(np.sqrt(weight), 2)
    basis = sparse.csr_array(
        (entries, (np.tile(days, 2), np.r_[left, left + 1])), (len(days), size)
    )
    target = np.sqrt(weight) * share
    gram, moment = (basis.T @ basis).toarray(), basis.T @ target

    gaps, identity = np.diff(knots), np.eye(size)
    lean = (gaps[:-1] / (gaps[:-1] + gaps[1:]))[:, None]
    bend = identity[1:-1] - (1 - lean) * identity[:-2] - lean * identity[2:]
    penalty = bend.T @ bend

    def cross_validation(smoothing: float) -> float:
        inverse = np.linalg.inv(gram + smoothing * penalty)
        spare = len(days) - FREEDOM_COST * np.trace(inverse @ gram)
        residual = basis @ (inverse @ moment) - target
        return float(residual @ residual / spare**2) if spare > 0 else np.inf

    smoothing = min(SMOOTHING[::-1], key=cross_validation)
    # The unknowns are the drops from each knot to the next and from the last to 0, none negative.
    factor = np.linalg.cholesky(gram + smoothing * penalty)
    drops, _ = nnls(factor.T @ np.triu(np.ones((size, size))), np.linalg.solve(factor, moment))
    return np.minimum(np.cumsum(drops[::-1])[::-1], 1)
