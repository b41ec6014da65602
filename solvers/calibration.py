"""Fits a non-increasing response curve to past attendance.

The curve f is linear between knots x₁ < … < x_K. With day i's risk r_i, occupancy s_i and a weight
w_i in proportion to its headcount, it solves

    minimise  Σ_i w_i·(s_i − f(r_i))² + λ·Σ_k (f(x_k) − chord_k)²
    subject to  f(x₁) ≥ … ≥ f(x_K) ≥ 0,

where chord_k is the line through the two neighbours of knot k, read at x_k. Generalised
cross-validation picks λ: exact data are followed closely, and noise gives a straight line.

Isotonic regression alone would keep the noise as steps, and a design aims its beliefs just past
each step, where the fit flatters most.

Where days are of several kinds, such as weekdays, the occupancy on kind d is min(1, a_d·f(r)). The
factors a_d average 1, and are fitted in turn with f. What scatter is left gives the correlation ρ:
with n workers and a mean occupancy p, a beta-binomial share has variance p(1 − p)(1 + (n − 1)ρ)/n.
"""

from dataclasses import dataclass, field

import numpy as np

from solvers.arrays import Floats, Ints

KNOTS = 25
# Up to this many different risks, such as a banner's levels, each is a knot.
FEW_RISKS = 12
SMOOTHING = np.geomspace(1e-4, 1e7, 45)
# Plain cross-validation undersmooths small samples; each degree of freedom is charged this much.
FREEDOM_COST = 1.4
# Risks closer than this share of their size are one risk, rounded in two ways.
RESOLUTION = 1e-9
# The curve and the factors barely depend on each other, so they settle in a few rounds.
ROUNDS = 3
MAX_CORRELATION = 0.99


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
    factors: Floats = field(default_factory=lambda: np.ones(0))
    """One for each kind of day."""
    correlation: float = 0


def has_spread(risk: Floats) -> bool:
    """Whether there are the two different risks that a curve needs."""
    return bool(np.ptp(risk) > RESOLUTION * max(risk.max(), RESOLUTION))


def fit_response(
    risk: Floats, present: Floats, workers: Floats, kind: Ints | None = None
) -> CurveFit:
    """Each array has one entry for each day, and `has_spread(risk)` holds.

    `kind` numbers the kinds of day from 0. A day of kind −1 has the factor 1.
    """
    from scipy import stats  # here, as it is slow to load and the server seldom needs it

    share, weight = present / workers, workers / workers.mean()
    kind = np.full(len(risk), -1) if kind is None else kind
    knots = _knots(risk)
    curve, freedom = _smooth(knots, risk, share, weight)
    factors = np.ones(kind.max() + 2)  # the last entry serves kind −1
    for _ in range(ROUNDS if kind.max() > 0 else 0):
        usual = np.interp(risk, knots, curve)
        factors[:-1] = _factors(usual, share, weight, kind)
        # On a day that is full, the factor counts only as far as it fills the office.
        scale = np.maximum(factors[kind] / np.maximum(1, factors[kind] * usual), RESOLUTION)
        curve, freedom = _smooth(knots, risk, share / scale, weight * scale)

    fitted = np.interp(risk, knots, curve)
    error = np.average((share - fitted) ** 2, weights=weight)
    variance = np.average((share - np.average(share, weights=weight)) ** 2, weights=weight)
    varies = np.ptp(share) > 0
    expected = np.minimum(1, factors[kind] * fitted)
    return CurveFit(
        risk=knots,
        occupancy=curve,
        rmse=float(np.sqrt(error)),
        chance_rmse=float(np.sqrt(np.average(fitted * (1 - fitted) / workers, weights=weight))),
        r_squared=float(max(0, 1 - error / variance)) if varies else 0,
        p_falling=stats.kendalltau(risk, share, alternative="less").pvalue if varies else 1,
        p_rising=stats.kendalltau(risk, share, alternative="greater").pvalue if varies else 1,
        factors=factors[:-1],
        correlation=_correlation(expected, share, workers, freedom + np.sum(factors != 1)),
    )


def _factors(usual: Floats, share: Floats, weight: Floats, kind: Ints) -> Floats:
    """Each kind's attendance over the curve's, drawn towards 1 as far as chance explains it."""
    known = kind >= 0
    usual, share, weight, kind = usual[known], share[known], weight[known], kind[known]
    predicted, seen = np.bincount(kind, weight * usual), np.bincount(kind, weight * share)
    if predicted.min() <= RESOLUTION or seen.max() <= RESOLUTION:
        return np.ones(len(seen))
    factors = seen / predicted
    for _ in range(ROUNDS):  # full days hold a factor's attendance down, so raise it to match
        attained = np.bincount(kind, weight * np.minimum(1, factors[kind] * usual))
        factors *= seen / np.maximum(attained, RESOLUTION)

    kinds, days = len(factors), len(kind)
    left = weight @ (share - np.minimum(1, factors[kind] * usual)) ** 2
    explained = weight @ (share - usual) ** 2 - left
    by_chance = left * (kinds - 1) / max(1, days - kinds)
    trust = 1 - by_chance / explained if explained > by_chance else 0
    shrunk: Floats = 1 + trust * (factors / factors.mean() - 1)
    return shrunk


def _correlation(expected: Floats, share: Floats, workers: Floats, freedom: float) -> float:
    """By the method of moments, for days yet to come.

    A fit with this many degrees of freedom sits closer to its own days than the truth does, and by
    as much further from later ones.
    """
    days, spread = len(share), expected * (1 - expected)
    scatter = np.sum((share - expected) ** 2) * (days + freedom) / max(1, days - freedom)
    independent, alike = np.sum(spread / workers), np.sum(spread * (1 - 1 / workers))
    if alike <= RESOLUTION:
        return 0
    return float(np.clip((scatter - independent) / alike, 0, MAX_CORRELATION))


def _knots(risk: Floats) -> Floats:
    """Halfway between even spacing and the data's own, which serves skewed risks too."""
    knots = np.unique(risk)
    if len(knots) > FEW_RISKS:
        levels = np.linspace(0, 1, KNOTS)
        low, high = knots[0], knots[-1]
        knots = (np.quantile(knots, levels) + np.linspace(low, high, KNOTS)) / 2
    apart = np.diff(knots) > RESOLUTION * np.ptp(knots)
    return np.append(knots[:-1][apart], knots[-1])


def _smooth(knots: Floats, risk: Floats, share: Floats, weight: Floats) -> tuple[Floats, float]:
    """The curve at the knots, and its degrees of freedom."""
    from scipy import optimize, sparse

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
    sums = np.triu(np.ones((size, size)))
    drops, _ = optimize.nnls(factor.T @ sums, np.linalg.solve(factor, moment))
    freedom = np.trace(np.linalg.solve(gram + smoothing * penalty, gram))
    return np.minimum(np.cumsum(drops[::-1])[::-1], 1), float(freedom)
