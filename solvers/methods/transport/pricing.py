"""Duals for every signal, used or not, from prices p for the states alone.

For any slopes q, each state is worth at most max_k [W[k, j] − q[k]·(risk[j] − belief[k])]. The
simplex's own q is arbitrary for an unused signal, so each q[k] is chosen here to minimise the
largest surplus over p. That is the slope, at the signal's belief, of the concave envelope of
W[k, ·] − p, and the envelope's height is the gain from opening the signal.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints, clamp, piece_of
from solvers.methods.transport.model import Transport
from solvers.search import Deadline

# W is never held whole. A block of this many entries stays in the processor's cache.
BLOCK = 1 << 16
MAX_STEPS = 40


@dataclass(frozen=True)
class Quotes:
    """For some signals: the best two states to pool, the gain, and the surplus of every state."""

    signals: Ints
    left: Ints
    right: Ints
    gain: Floats
    slope: Floats
    belief: Floats
    surplus: Floats


def quotes(lp: Transport, price: Floats, precision: float, deadline: Deadline) -> Iterator[Quotes]:
    """Every signal that some mix of states can send, a block at a time."""
    possible = np.flatnonzero((lp.low <= lp.risk[-1]) & (lp.high >= lp.risk[0]))
    size = max(BLOCK // len(lp.risk), 4)
    for start in range(0, len(possible), size):
        deadline.check(grace=True)
        signals = possible[start : start + size]
        yield _envelopes(lp, signals, lp.payoffs(signals) - price, precision)


def _envelopes(lp: Transport, signals: Ints, margin: Floats, precision: float) -> Quotes:
    """Keep a chord across the belief; move an end to the state furthest above it, until none is."""
    risk, belief, each = lp.risk, lp.low[signals], np.arange(len(signals))
    inside = np.zeros(len(signals), bool)
    if (belief < lp.high[signals]).any():  # aim as near the best state as the signal allows
        best = risk[margin.argmax(axis=1)]
        belief = clamp(best, belief, lp.high[signals])
        inside = best == belief
    split = piece_of(risk, belief)
    left, right = split.copy(), np.minimum(split + 1, len(risk) - 1)
    slope, offset = np.zeros(len(signals)), (risk - risk[0])[None]
    rows = np.flatnonzero(~inside)
    for _ in range(MAX_STEPS):
        if not len(rows):
            break
        a, b = left[rows], right[rows]
        slope[rows] = tilt = (margin[rows, b] - margin[rows, a]) / (risk[b] - risk[a] + (a == b))
        heights = np.dot(tilt[:, None], offset)  # an outer product, twice as fast as broadcasting
        np.subtract(margin if len(rows) == len(each) else margin[rows], heights, out=heights)
        top, order = heights.argmax(axis=1), each[: len(rows)]
        above = heights[order, top] > np.maximum(heights[order, a], heights[order, b]) + precision
        rows, top = rows[above], top[above]
        on_left = top <= split[rows]
        left[rows[on_left]], right[rows[~on_left]] = top[on_left], top[~on_left]
    margin -= np.dot(slope[:, None], offset)
    margin += (slope * (belief - risk[0]))[:, None]
    gain = np.where(inside, np.maximum(margin[each, left], margin[each, right]), margin[each, left])
    return Quotes(signals, left, right, gain, slope, belief, margin)
