"""An upper bound for any utility.

For any function q, no mechanism beats ∫ max_μ [h(m(μ), θ) − q(μ)·(θ − μ)] dF(θ), because the
second term averages to 0 within every signal. The LP's prices are carried to a finer grid of risks
and beliefs to choose q there. The integral and the maximum are numerical, so the bound adds what
each of them gains from the grid of half the size to this one.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints, at_most, expand, newcomers, piece_of, subdivide
from solvers.methods.general.level import Level
from solvers.methods.transport import Plan, Transport
from solvers.methods.transport.pricing import Quotes, quotes
from solvers.search import Deadline

LEAST_BELIEFS, MAX_KINKS, MAX_ATOMS = 32, 256, 1024
# As shares of the gap: the precision of each slope, and a gain that is worth spreading with care.
PRECISION, LARGE_GAIN = 1 / 32, 1 / 2


@dataclass(frozen=True)
class Certificate:
    bound: float
    cell_gaps: Floats
    """How much of the gap between the bound and the plan's value each cell holds."""
    missed: Floats
    """Beliefs that would gain, at the plan's prices."""


def certify(level: Level, plan: Plan, expected_gap: float, deadline: Deadline) -> Certificate:
    problem, precision = level.problem, PRECISION * expected_gap
    (risk, coarse_risks), (belief, coarse_beliefs) = _fine_risks(level), _fine_beliefs(level)
    mass = problem.prior.spread_onto(risk)
    fine = Transport(problem, risk, mass, problem.worth(risk), *level.signals(belief))
    cell = piece_of(level.cuts.risk, np.nextafter(risk, -np.inf))
    own, price = _carry(plan, fine, cell, precision, deadline)

    most, gain = fine.alone - price, np.zeros(len(fine.low))
    most_coarse = most.copy()
    for block in quotes(fine, price, precision, deadline):
        gain[block.signals] = block.gain
        _spare_likely_risks(fine, block, np.flatnonzero(block.gain > LARGE_GAIN * expected_gap))
        coarse = slice(None) if problem.stepwise else coarse_beliefs[block.signals]
        np.maximum(most, block.surplus.max(axis=0), out=most)
        np.maximum(most_coarse, block.surplus[coarse].max(axis=0, initial=-np.inf), out=most_coarse)
    ceiling = price + most + (most - most_coarse)
    drift = mass * (ceiling - np.interp(risk, risk[coarse_risks], ceiling[coarse_risks]))

    cell_gaps = np.bincount(cell, mass * (ceiling - own), len(plan.lp.risk))
    cell_gaps += np.abs(np.bincount(cell, drift, len(cell_gaps)))
    DEBUG.append(
        (
            len(plan.lp.risk),
            len(plan.lp.low),
            len(risk),
            len(belief),
            plan.value,
            mass @ ceiling,
            mass @ (most - most_coarse),
            drift.sum(),
            cell_gaps.sum(),
        )
    )
    bound = float(mass @ ceiling + max(drift.sum(), 0))
    return Certificate(bound, cell_gaps, fine.low[gain > cell_gaps.sum() / 4])


DEBUG = []


def _spare_likely_risks(fine: Transport, block: Quotes, rows: Ints) -> None:
    """Choose these signals' slopes for the least expected surplus, not for the least peak.

    Otherwise one unlikely risk whose price is too low would raise the bound at every other risk.
    The best slope is a weighted median. Its sign decides which of a signal's limits counts.
    """
    if not len(rows):
        return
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


def _fine_risks(level: Level) -> tuple[Floats, Bools]:
    """Risks that cut each cell in four, and which of them would cut it in two."""
    problem, prior = level.problem, level.problem.prior
    if not prior.parts and len(prior.atoms) <= max(MAX_ATOMS, 4 * len(level.cuts)):
        return prior.atoms, np.ones(len(prior.atoms), bool)
    edges = np.array(problem.bulk)
    for points in (level.cuts.risk, at_most(MAX_ATOMS, np.concatenate([prior.atoms, *prior.gaps]))):
        edges = np.union1d(edges, newcomers(edges, points, problem.resolution))
    knots = problem.preference.risk_knots()
    if problem.stepwise:  # both sides of each jump
        knots = (problem.kinks[:, None] + problem.margin / 2 * np.arange(-1, 2)).ravel()
    knots = knots[(knots > edges[0]) & (knots < edges[-1])]
    coarse = np.unique(np.concatenate([edges, knots, subdivide(edges[:-1], edges[1:], 2)]))
    risk = np.union1d(coarse, subdivide(edges[:-1], edges[1:], 4))
    return risk, np.isin(risk, coarse)


def _fine_beliefs(level: Level) -> tuple[Floats, Bools]:
    """Beliefs that cut each of the level's steps in four, and which would cut it in two."""
    problem, edges = level.problem, level.beliefs
    coarse = np.union1d(edges, subdivide(edges[:-1], edges[1:], 2))
    for points in (at_most(MAX_KINKS, problem.kinks), problem.spread_beliefs(LEAST_BELIEFS)):
        coarse = np.union1d(coarse, newcomers(coarse, points, problem.resolution))
    belief = np.union1d(coarse, subdivide(coarse[:-1], coarse[1:], 2))
    return belief, np.isin(belief, coarse)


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
    own = plan.alone_share[cell] * fine.alone + np.bincount(node, shares * worth, len(cell))
    price = fine.alone.copy()
    np.maximum.at(price, node, worth)
    if not lp.problem.stepwise:
        price = np.maximum(price, np.interp(fine.risk, lp.risk, plan.price, -np.inf, -np.inf))
    return own, price
