"""An upper bound for any utility.

For any function q, no mechanism beats ∫ max_μ [h(m(μ), θ) − q(μ)·(θ − μ)] dF(θ), because the
second term averages to 0 within every signal. The LP's prices are carried to a finer grid of risks
and beliefs to choose q there. The integral and the maximum are numerical, so the bound adds what
each of them gains from the grid of half the size to this one.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import (
    Bools,
    Floats,
    Ints,
    expand,
    newcomers,
    piece_of,
    subdivide,
    sum_by,
)
from solvers.curvature import bulges
from solvers.methods.general.fine_grid import fine_beliefs, fine_risks
from solvers.methods.general.level import Level
from solvers.methods.transport import Plan, Transport
from solvers.methods.transport.pricing import Quotes, quotes
from solvers.search import Deadline

ZOOM, ZOOMS, MAX_PEAKS = 6, 3, 16
# As shares of the gap: the precision of each slope, a gain that is worth a closer look, and so much
# added to the bound by one signal that it pays to sort the risks for a better slope.
PRECISION, LARGE_GAIN, COSTLY = 1 / 32, 1 / 2, 1 / 16


@dataclass(frozen=True)
class Certificate:
    bound: float
    cell_gaps: Floats
    """How much of the gap between the bound and the plan's value each cell holds."""
    missed: Floats
    """Beliefs that would gain at the plan's prices, the best first."""
    pooled: Ints
    """The cells of the risks that those beliefs would pool. They may hold none of the gap."""


def certify(
    level: Level, plan: Plan, expected_gap: float, tolerance: float, deadline: Deadline
) -> Certificate:
    """The bound may stay the best until the search ends, so it hides no peak near `tolerance`."""
    problem, precision = level.problem, PRECISION * expected_gap
    (risk, coarse_risks), (belief, coarse_beliefs) = fine_risks(level), fine_beliefs(level)
    mass = problem.prior.spread_onto(risk)
    fine = Transport(problem, risk, mass, problem.worth(risk), *level.signals(belief))
    cell = piece_of(level.cuts.risk, np.nextafter(risk, -np.inf))
    own, price = _carry(plan, fine, cell, precision, deadline)

    most = fine.alone - price
    most_coarse, gain_of_pool = most.copy(), np.zeros(len(risk))

    def survey(signals: Transport, coarse: Bools) -> Floats:
        """Raise each risk's surplus to what these signals offer, and return their gains."""
        gain = np.zeros(len(signals.low))
        for block in quotes(signals, price, precision, deadline):
            gain[block.signals] = block.gain
            np.maximum.at(gain_of_pool, np.append(block.left, block.right), np.tile(block.gain, 2))
            large = np.flatnonzero(block.gain > LARGE_GAIN * expected_gap)
            costly = large[np.maximum(block.surplus[large], 0) @ mass > COSTLY * expected_gap]
            if len(costly):
                _spare_likely_risks(signals, block, costly)
            np.maximum(most, block.surplus.max(axis=0), out=most)
            of_coarse = block.surplus[coarse[block.signals]].max(axis=0, initial=-np.inf)
            np.maximum(most_coarse, of_coarse, out=most_coarse)
        return gain

    if problem.stepwise:
        belief, gain = fine.low, survey(fine, np.ones(len(fine.low), bool))
    else:
        gain = survey(fine, coarse_beliefs)
        for _ in range(ZOOMS):
            extra = _under_peaks(belief, gain, PRECISION * tolerance, problem.resolution)
            if not len(extra):
                break
            closer = replace(fine, low=extra, high=extra, remote=problem.response.remote(extra))
            at = belief.searchsorted(extra)
            gain = np.insert(gain, at, survey(closer, np.zeros(len(extra), bool)))
            belief = np.insert(belief, at, extra)
    ceiling = price + most + (most - most_coarse)
    drift = mass * (ceiling - np.interp(risk, risk[coarse_risks], ceiling[coarse_risks]))

    cell_gaps = sum_by(cell, mass * (ceiling - own), len(plan.lp.risk))
    cell_gaps += np.abs(sum_by(cell, drift, len(cell_gaps)))
    bound = float(mass @ ceiling + max(drift.sum(), 0))
    enough = cell_gaps.sum() / 4
    best_first = np.argsort(-gain)[: np.count_nonzero(gain > enough)]
    return Certificate(bound, cell_gaps, belief[best_first], cell[gain_of_pool > enough])


def _under_peaks(belief: Floats, gain: Floats, allowance: float, resolution: float) -> Floats:
    """More beliefs, in the steps where the gain may peak well above what was seen."""
    seen = np.maximum(gain[1:], gain[:-1])
    unseen = seen + bulges(belief, gain, resolution) - np.maximum(seen, 0)
    steps = np.argsort(-unseen)[:MAX_PEAKS]
    steps = steps[unseen[steps] > allowance]
    return newcomers(belief, subdivide(belief[steps], belief[steps + 1], ZOOM), resolution)


def _spare_likely_risks(fine: Transport, block: Quotes, rows: Ints) -> None:
    """Choose these signals' slopes for the least expected surplus, not for the least peak.

    Otherwise one unlikely risk whose price is too low would raise the bound at every other risk.
    The best slope is a weighted median. Its sign decides which of a signal's limits counts.
    """
    signals, each = block.signals[rows], np.arange(len(rows))
    margin = block.surplus[rows] + block.slope[rows, None] * (fine.risk - block.belief[rows, None])
    low, high = fine.low[signals], fine.high[signals]
    cost = np.full(len(rows), np.inf)
    for limit in (low, high) if (low < high).any() else (low,):
        offset = fine.risk - limit[:, None]
        slopes = margin / np.where(offset == 0, np.inf, offset)
        order = slopes.argsort(axis=1)
        pull = np.take_along_axis(np.abs(offset) * fine.mass, order, axis=1).cumsum(axis=1)
        balance = np.minimum(np.maximum(offset, 0) @ fine.mass, pull[:, -1])
        slope = slopes[each, order[each, (pull >= balance[:, None]).argmax(axis=1)]]
        surplus = margin - slope[:, None] * (fine.risk - np.where(slope > 0, high, low)[:, None])
        expected = np.maximum(surplus, 0) @ fine.mass
        block.surplus[rows[expected < cost]] = surplus[expected < cost]
        cost = np.minimum(cost, expected)


def _carry(
    plan: Plan, fine: Transport, cell: Ints, precision: float, deadline: Deadline
) -> tuple[Floats, Floats]:
    """At each fine risk, at the LP's slopes: what its cell's plan is worth, and a price.

    The price is the best of the signals sent nearby, and no less than the LP's prices interpolated.
    """
    lp, (used, signal) = plan.lp, np.unique(plan.signal, return_inverse=True)
    in_use = replace(lp, low=lp.low[used], high=lp.high[used], remote=lp.remote[used])
    slope, belief = np.zeros(len(used)), in_use.low.copy()
    for block in quotes(in_use, plan.price, precision / 8, deadline):
        slope[block.signals], belief[block.signals] = block.slope, block.belief

    flow, node = expand(cell.searchsorted(plan.state - 1), cell.searchsorted(plan.state + 2))
    sent, risk = signal[flow], fine.risk[node]
    worth = lp.problem.preference.utility(in_use.remote[sent], risk)
    worth = worth - slope[sent] * (risk - belief[sent])
    shares = plan.share[flow] * (cell[node] == plan.state[flow])
    own = plan.alone_share[cell] * fine.alone + sum_by(node, shares * worth, len(cell))
    price = fine.alone.copy()
    np.maximum.at(price, node, worth)
    if not lp.problem.stepwise:
        price = np.maximum(price, np.interp(fine.risk, lp.risk, plan.price, -np.inf, -np.inf))
    return own, price
