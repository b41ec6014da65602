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
from solvers.methods.general.fine_grid import Axis, fine_grid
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
    bound: float
    cell_gaps: Floats
    """(N,) How much of the gap between the bound and the plan's value each cell holds."""
    missed: Floats
    """Beliefs that would gain at the plan's prices, the best first."""
    pooled: Ints
    """The cells of the risks that those beliefs would pool. They may hold none of the gap."""


def certify(
    mesh: Mesh, plan: Plan, expected_gap: float, tolerance: float, deadline: Deadline
) -> Certificate:
    """The bound may stay the best until the search ends, so it hides no peak near `tolerance`."""
    problem, precision = mesh.problem, SLOPE_ERROR * expected_gap
    risks, beliefs = fine_grid(mesh)
    fine = _fine_transport(mesh, plan.lp, risks.points, beliefs.points)
    risk, mass = fine.risk, fine.mass
    cell = piece_of(mesh.cuts.risk, np.nextafter(risk, -np.inf))
    earned, price = _carry(plan, fine, cell, precision, deadline)

    offers = Offers(fine, price, expected_gap, precision, deadline)
    belief, gain = _survey(offers, fine, beliefs, SLOPE_ERROR * tolerance)
    ceiling, budget = price + offers.best + (offers.best - offers.best_coarse), 0.0
    shortfall = mass * (ceiling - earned)
    if fine.alone_exposure is not None:
        ceiling += fine.toll * fine.alone_exposure
        budget = fine.toll * problem.exposure_budget
    # What the integral gains at each risk from the coarse grid to the fine one.
    drift = mass * (ceiling - np.interp(risk, risk[risks.is_coarse], ceiling[risks.is_coarse]))
    bound = float(mass @ ceiling + max(drift.sum(), 0) + budget)

    cells = len(plan.lp.risk)
    cell_gaps = sum_by(cell, shortfall, cells) + np.abs(sum_by(cell, drift, cells))
    enough = MISSED * cell_gaps.sum()
    best_first = np.argsort(-gain)[: np.count_nonzero(gain > enough)]
    return Certificate(bound, cell_gaps, belief[best_first], cell[offers.pool_gain > enough])


def _fine_transport(mesh: Mesh, lp: Transport, risk: Floats, beliefs: Floats) -> Transport:
    """The LP's problem with single risks as its states."""
    problem = mesh.problem
    top = None if lp.top is None else risk
    exposure = None if lp.alone_exposure is None else problem.exposure(risk)
    states = risk, problem.prior.spread_onto(risk), problem.worth(risk)
    return Transport(problem, *states, *mesh.signals(beliefs), top, exposure).with_toll(lp.toll)


def _survey(
    offers: Offers, fine: Transport, beliefs: Axis, allowance: float
) -> tuple[Floats, Floats]:
    """Hear every signal, and more wherever the gain may peak. Returns their beliefs and gains."""
    problem, belief = fine.problem, fine.low
    if by_steps(problem):
        return belief, offers.hear(fine, np.ones(len(belief), bool))
    gain = offers.hear(fine, beliefs.is_coarse)
    for _ in range(0 if problem.stepwise else ZOOMS):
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
