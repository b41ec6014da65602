"""What the samples of a function say about it between them."""

import numpy as np

from solvers.arrays import TINY, Floats, running_sum

BESIDE = 1e-6


def beside(kinks: Floats, span: float) -> Floats:
    """Points just either side of each kink. Without them, a kink can hide a peak next to it."""
    return np.concatenate([kinks - BESIDE * span, kinks + BESIDE * span])


def turns(x: Floats, y: Floats) -> Floats:
    """The change of slope at each sample. Each end repeats its neighbour."""
    slopes = (y[1:] - y[:-1]) / (x[1:] - x[:-1])
    inner = slopes[1:] - slopes[:-1]
    return np.concatenate([inner[:1], inner, inner[-1:]])


def bulges(x: Floats, y: Floats, resolution: float) -> Floats:
    """How far a concave function can rise above each chord: to where the chords beside it meet."""
    widths, falls = x[1:] - x[:-1], np.maximum(-turns(x, y), 0)
    widths[widths <= 2 * resolution] = 0  # nothing more can be sampled there
    heights: Floats = falls[:-1] * (falls[1:] / (falls[:-1] + falls[1:] + TINY))
    return widths * heights


def convex_minorant(x: Floats, y: Floats) -> Floats:
    """Return the highest convex function under the points: it has the nearest rising slopes."""
    from scipy.optimize import isotonic_regression  # slow to load, so not at start-up

    widths = x[1:] - x[:-1]
    slopes = isotonic_regression((y[1:] - y[:-1]) / widths, weights=widths).x
    hull: Floats = y[0] + running_sum(slopes * widths)
    return hull
