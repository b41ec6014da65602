"""A prior for one period's risk, from the risks before it.

Epidemics grow and fade by proportions, so the work is on z = log(risk + c), where c, a tenth of the
mean risk, keeps a zero finite. From each past period, the change in z over the same stretch as we
must look ahead is regressed on

    the last change, the change before that, and how far z stood above its mean.

The first two carry a wave on, and the third ends it. The prior is the latest z, plus the change
that the regression expects, plus its past errors. Periods may be missing, as weekends are from a
daily series.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import TINY, Floats, Ints

# Three winters of weeks.
WINDOW = 160
# With fewer errors than this, none lies beyond a 90% range, whose ends would be guesses.
MIN_CHANGES = 19
MIN_PERIODS = MIN_CHANGES + 3
LEVELS = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])
OFFSET = 0.1
# Each coefficient is drawn to 0 as if by this many more periods in which it explained nothing.
SHRINKAGE = 5
# The next error can beat all before it, so each tail reaches this much further than the worst.
TAIL = 1.25
# However the regression extrapolates, no risk is foreseen above this many times the highest seen.
MAX_GROWTH = 100


@dataclass(frozen=True)
class Quantiles:
    low: float
    values: Floats
    """One for each of LEVELS."""
    high: float


def next_risk(period: Ints, risk: Floats, target: int) -> Quantiles | None:
    """`period` numbers the periods of `risk`: rising, and below `target`. None with too few."""
    period, risk = period[-WINDOW:], risk[-WINDOW:]
    if len(risk) < MIN_PERIODS:
        return None
    # Each origin has two changes behind it, and a later period as far ahead as the target is.
    wanted = period[2:] + (target - period[-1])
    later = np.minimum(period.searchsorted(wanted), len(period) - 1)
    known = period[later] == wanted
    if known.sum() < MIN_CHANGES:
        return None
    if risk.min() == risk.max():
        return Quantiles(float(risk[0]), np.full(len(LEVELS), risk[0]), float(risk[0]))

    offset = max(OFFSET * risk.mean(), TINY)
    z = np.log(risk + offset)
    pace = np.diff(z) / np.diff(period)
    features = np.column_stack([pace[1:], pace[:-1], z[2:] - z.mean()])
    past, change = features[known], (z[later] - z[2:])[known]
    gram = past.T @ past
    gram += np.diag(gram.diagonal() * SHRINKAGE / len(change))
    slopes = np.linalg.lstsq(gram, past.T @ change)[0]

    errors = change - past @ slopes
    middle = np.median(errors)
    ends = middle + TAIL * (np.array([errors.min(), errors.max()]) - middle)
    spread = np.r_[ends[0], np.quantile(errors, LEVELS, method="weibull"), ends[1]]
    foreseen = np.minimum(z[-1] + features[-1] @ slopes + spread, z.max() + np.log(MAX_GROWTH))
    values = np.maximum.accumulate(np.maximum(np.exp(foreseen) - offset, 0))
    return Quantiles(float(values[0]), values[1:-1], float(values[-1]))
