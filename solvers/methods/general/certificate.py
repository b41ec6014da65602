"""An upper bound for any utility.

For any function q, no mechanism beats ∫ max_μ [h(m(μ), θ) − q(μ)·(θ − μ)] dF(θ), because the
second term averages to 0 within every signal. The LP's prices are carried to a finer grid of risks
and beliefs to choose q there. The integral and the maximum are numerical, so the bound adds what
each of them gains from the grid of half the size to this one.

`max_understatement` leaves out of the maximum the beliefs that a risk may not be given. Under
`max_exposure` h is charged the LP's toll for any added exposure, and the bound gains the toll on
the whole budget.
"""

from dataclasses import dataclass, replace

import numpy as np

from solvers.arrays import Bools, Floats, Ints, expand, newcomers, piece_of, subdivide, sum_by
from solvers.curvature import bulges
from solvers.methods.general.fine_grid import Axis, FineGrid
from solvers.methods.general.mesh import Mesh, by_steps
from solvers.methods.general.offers import Offers
from solvers.methods.transport import Plan, Transport
from solvers.methods.transport.pricing import quotes
from solvers.search import Deadline

ZOOM, ZOOMS, MAX_PEAKS = 6, 3, 16
# The error allowed in each slope, as a share of the gap.
SLOPE_ERROR = 1 / 32
# A signal counts as missed if it would gain this share of the gap.
MISSED = 1 / 4


@dataclass(frozen=True)
class Certificate:
    """A bound, and where the next round should look to close the gap."""

    bound: float
    cell_gaps: Floats
    """(N,) How much of the gap between the bound and the plan's value each cell holds."""
    missed: Floats
    """Beliefs that would gain at the plan's prices, the best first."""
    pooled: Ints
    """The cells of the risks that those beliefs would pool. They may hold none of the gap."""


@dataclass(frozen=True)
class _Proof:
    """A bound, and where on the fine grid it comes from."""

    bound: float
    ceiling: Floats
    """For each risk, the most that it can earn."""
    drift: Floats
    """For each risk, what the integral gains there from the coarse grid to the fine one."""
    pool_gain: Floats
    """For each risk, the highest gain of a signal whose best pool takes it."""
    belief: Floats
    gain: Floats
    """For each belief, what its best pool would gain at the prices."""


def certify(
    mesh: Mesh, plan: Plan, expected_gap: float, tolerance: float, deadline: Deadline
) -> Certificate:
    """Return the bound that the plan's prices give on a finer grid."""
    grid, cells = FineGrid.of(mesh, plan.lp.toll), len(plan.lp.risk)
    cell = piece_of(mesh.cuts.risk, np.nextafter(grid.lp.risk, -np.inf))
    earned, price = _carry(plan, grid.lp, cell, SLOPE_ERROR * expected_gap, deadline)
    proof = _prove(grid, price, expected_gap, tolerance, deadline)

    cell_gaps = sum_by(cell, grid.lp.mass * (proof.ceiling - earned), cells)
    cell_gaps += np.abs(sum_by(cell, proof.drift, cells))
    enough = MISSED * cell_gaps.sum()
    best_first = np.argsort(-proof.gain)[: np.count_nonzero(proof.gain > enough)]
    missed, pooled = proof.belief[best_first], cell[proof.pool_gain > enough]
    return Certificate(proof.bound, cell_gaps, missed, pooled)


def _prove(
    grid: FineGrid, price: Floats, expected_gap: float, tolerance: float, deadline: Deadline
) -> _Proof:
    """Any prices for the grid's risks give a bound, and the better they are, the lower it is.

    The bound may stay the best until the search ends, so it hides no peak near `tolerance`.
    """
    fine, is_coarse = grid.lp, grid.risks.is_coarse
    offers = Offers(fine, price, expected_gap, SLOPE_ERROR * expected_gap, deadline)
    belief, gain = _survey(offers, fine, grid.beliefs, SLOPE_ERROR * tolerance)
    ceiling = price + offers.best + (offers.best - offers.best_coarse)
    integrand, budget = ceiling, 0.0
    if fine.alone_exposure is not None:
        integrand = ceiling + fine.toll * fine.alone_exposure
        budget = fine.toll * fine.problem.exposure_budget
    coarse = np.interp(fine.risk, fine.risk[is_coarse], integrand[is_coarse])
    drift = fine.mass * (integrand - coarse)
    bound = float(fine.mass @ integrand + max(drift.sum(), 0) + budget)
    return _Proof(bound, ceiling, drift, offers.pool_gain, belief, gain)


def _survey(
    offers: Offers, fine: Transport, beliefs: Axis, allowance: float
) -> tuple[Floats, Floats]:
    """Hear every signal, and more wherever the gain may peak. Returns their beliefs and gains."""
    problem, belief = fine.problem, fine.low
    if by_steps(problem):
        return belief, offers.hear(fine, np.ones(len(belief), bool))
    gain = offers.hear(fine, beliefs.is_coarse)
    for _ in range(ZOOMS if fine.toll or not problem.stepwise else 0):
        extra = _under_peaks(belief, gain, allowance, problem.resolution)
        if not len(extra):
            break
        closer = replace(fine, low=extra, high=extra, remote=problem.response.remote(extra))
        at = belief.searchsorted(extra)
        gain = np.insert(gain, at, offers.hear(closer, np.zeros(len(extra), bool)))
        belief = np.insert(belief, at, extra)
    return belief, gain


def _under_peaks(belief: Floats, gain: Floats, allowance: float, resolution: float) -> Floats:
    """More beliefs, in the steps where the gain may peak well above what was seen."""
    seen = np.maximum(gain[1:], gain[:-1])
    unseen = seen + bulges(belief, gain, resolution) - np.maximum(seen, 0)
    steps = np.argsort(-unseen)[:MAX_PEAKS]
    steps = steps[unseen[steps] > allowance]
    return newcomers(belief, subdivide(belief[steps], belief[steps + 1], ZOOM), resolution)


def _carry(
    plan: Plan, fine: Transport, cell: Ints, precision: float, deadline: Deadline
) -> tuple[Floats, Floats]:
    """At each fine risk, at the LP's slopes: what its cell's plan earns, and a price.

    The price is the best of the signals sent nearby, and no less than the LP's prices interpolated.
    """
    lp, (used, signal) = plan.lp, np.unique(plan.signal, return_inverse=True)
    in_use = lp.only(used)
    slope, belief = np.zeros(len(used)), in_use.low.copy()
    for block in quotes(in_use, plan.price, precision / 8, deadline):
        slope[block.signals], belief[block.signals] = block.slope, block.belief

    # Each of the plan's flows is tried at the risks of its own cell and of both neighbours.
    flow, node = expand(cell.searchsorted(plan.state - 1), cell.searchsorted(plan.state + 2))
    if fine.top is not None:
        allowed: Bools = fine.top[node] <= lp.problem.safeguards.highest_risk(belief[signal[flow]])
        flow, node = flow[allowed], node[allowed]
    sent, risk = signal[flow], fine.risk[node]
    worth = fine.payoff_at(in_use.remote[sent], risk) - slope[sent] * (risk - belief[sent])
    shares = plan.share[flow] * (cell[node] == plan.state[flow])
    earned = fine.alone + sum_by(node, shares * (worth - fine.alone[node]), len(cell))
    price = fine.alone.copy()
    np.maximum.at(price, node, worth)
    if not lp.problem.stepwise and fine.top is None and not fine.toll:
        price = np.maximum(price, np.interp(fine.risk, lp.risk, plan.price, -np.inf, -np.inf))
    return earned, price
