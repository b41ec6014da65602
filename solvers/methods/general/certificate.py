"""An upper bound for any utility.

For any function q, no mechanism beats ∫ max_μ [h(m(μ), θ) − q(μ)·(θ − μ)] dF(θ), because the
second term averages to 0 within every signal. The LP's prices are carried to a finer grid of risks
and beliefs to choose q there. The integral and the maximum are numerical, so the bound adds what
each of them gains from the grid of half the size to this one.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Floats, at_most, expand, newcomers, piece_of, subdivide
from solvers.methods.general.level import Level
from solvers.methods.transport import Plan, Transport
from solvers.methods.transport.pricing import quotes
from solvers.search import Deadline

RISK_ZOOM, BELIEF_ZOOM = 4, 4
LEAST_BELIEFS, MAX_KINKS, MAX_ATOMS = 48, 256, 1024


@dataclass(frozen=True)
class Certificate:
    bound: float
    cell_gaps: Floats
    """How much of the gap between the bound and the plan's value each cell holds."""
    missed: Floats
    """Beliefs that would gain, at the plan's prices."""


def certify(level: Level, plan: Plan, tolerance: float, deadline: Deadline) -> Certificate:
    problem, prior = level.problem, level.problem.prior
    risk, is_coarse_risk = _fine_risks(level)
    belief, is_coarse_belief = _fine_beliefs(level)
    fine = Transport(
        problem, risk, prior.spread_onto(risk), problem.worth(risk), *level.signals(belief)
    )
    cell = piece_of(level.cuts.risk, np.nextafter(risk, -np.inf))
    own, price = _carry(plan, fine, cell, tolerance, deadline)

    most, most_coarse = fine.alone - price, fine.alone - price
    gain = np.zeros(len(fine.low))
    for block in quotes(fine, price, tolerance / 64, deadline):
        gain[block.signals] = block.gain
        np.maximum(most, block.surplus.max(axis=0), out=most)
        if not problem.stepwise and (coarse := is_coarse_belief[block.signals]).any():
            np.maximum(most_coarse, block.surplus[coarse].max(axis=0), out=most_coarse)
    ceiling = price + most
    if not problem.stepwise:
        ceiling += most - most_coarse
    drift = fine.mass * (ceiling - np.interp(risk, risk[is_coarse_risk], ceiling[is_coarse_risk]))
    cell_gaps = np.bincount(cell, fine.mass * (ceiling - own), len(plan.lp.risk))
    cell_gaps += np.abs(np.bincount(cell, drift, len(cell_gaps)))
    DEBUG.append(
        (
            len(plan.lp.risk),
            len(plan.lp.low),
            len(risk),
            len(belief),
            plan.value,
            fine.mass @ ceiling,
            fine.mass @ (most - most_coarse),
            drift.sum(),
            cell_gaps.sum(),
        )
    )
    missed = fine.low[gain > cell_gaps.sum() / 4]
    return Certificate(float(fine.mass @ ceiling + max(drift.sum(), 0)), cell_gaps, missed)


DEBUG = []


def _fine_risks(level: Level) -> tuple[Floats, np.ndarray]:
    """Risks that cut each cell into parts, and which of them would cut it into half as many."""
    problem, prior = level.problem, level.problem.prior
    if not prior.parts and len(prior.atoms) <= max(MAX_ATOMS, RISK_ZOOM * len(level.cuts)):
        return prior.atoms, np.ones(len(prior.atoms), bool)
    knots = problem.preference.risk_knots()
    if problem.stepwise:  # both sides of each jump
        knots = np.concatenate([problem.kinks, knots])
        knots = np.concatenate([np.nextafter(knots, -np.inf), knots, np.nextafter(knots, np.inf)])
    edges = np.clip(level.cuts.risk, *problem.bulk)
    edges = np.union1d(edges, at_most(MAX_ATOMS, np.concatenate([prior.atoms, *prior.gaps])))
    edges = np.concatenate(
        [edges[:1], newcomers(edges[[0, -1]], edges, problem.resolution), edges[-1:]]
    )
    coarse = np.union1d(edges, subdivide(edges[:-1], edges[1:], RISK_ZOOM // 2))
    coarse = np.union1d(coarse, knots[(knots > edges[0]) & (knots < edges[-1])])
    risk = np.union1d(coarse, subdivide(edges[:-1], edges[1:], RISK_ZOOM))
    return risk, np.isin(risk, coarse)


def _fine_beliefs(level: Level) -> tuple[Floats, np.ndarray]:
    problem, edges = level.problem, level.beliefs
    coarse = np.union1d(edges, subdivide(edges[:-1], edges[1:], BELIEF_ZOOM // 2))
    for points in (at_most(MAX_KINKS, problem.kinks), problem.spread_beliefs(LEAST_BELIEFS)):
        coarse = np.union1d(coarse, newcomers(coarse, points, problem.resolution))
    belief = np.union1d(coarse, subdivide(coarse[:-1], coarse[1:], 2))
    return belief, np.isin(belief, coarse)


def _carry(
    plan: Plan, fine: Transport, cell: np.ndarray, tolerance: float, deadline: Deadline
) -> tuple[Floats, Floats]:
    """At each fine risk: what its cell's plan is worth at the LP's slopes, and a price."""
    lp, used = plan.lp, np.unique(plan.signal)
    slope, belief = np.zeros(len(lp.low)), lp.low.copy()
    in_use = replace(lp, low=lp.low[used], high=lp.high[used], remote=lp.remote[used])
    for block in quotes(in_use, plan.price, tolerance / 64, deadline):
        slope[used[block.signals]], belief[used[block.signals]] = block.slope, block.belief

    utility = lp.problem.preference.utility
    first, last = cell.searchsorted(plan.state, "left"), cell.searchsorted(plan.state, "right")
    flow, node = expand(first, last)
    signal = plan.signal[flow]
    worth = utility(lp.remote[signal], fine.risk[node]) - slope[signal] * (
        fine.risk[node] - belief[signal]
    )
    own = plan.alone_share[cell] * fine.alone + np.bincount(
        node, plan.share[flow] * worth, len(cell)
    )

    first, last = (
        cell.searchsorted(plan.state - 1, "left"),
        cell.searchsorted(plan.state + 1, "right"),
    )
    flow, node = expand(first, last)
    signal = plan.signal[flow]
    worth = utility(lp.remote[signal], fine.risk[node]) - slope[signal] * (
        fine.risk[node] - belief[signal]
    )
    price = fine.alone.copy()
    np.maximum.at(price, node, worth)
    if not lp.problem.stepwise and MODE:
        price = np.maximum(price, np.interp(fine.risk, lp.risk, plan.price, -np.inf, -np.inf))
    return own, price


MODE = 1
