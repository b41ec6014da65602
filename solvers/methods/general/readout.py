"""Reads mechanisms off a plan for the cells."""

from dataclasses import replace

import numpy as np

from solvers.arrays import TINY, Ints, sum_by
from solvers.assembly import REVEAL, assemble
from solvers.mechanism import Mechanism
from solvers.methods.general.level import Level
from solvers.methods.transport import Plan

PASSES = 4
# Merging may cost this share of the tolerance, for each unit of probability merged.
PRICE_OF_SIMPLICITY = 1e-3


def mechanisms(level: Level, plan: Plan, tolerance: float) -> tuple[Mechanism, ...]:
    """The plan with fewer signals, where that seems to cost nothing, and then the plan itself."""
    simpler = plan
    for index in range(PASSES):
        simpler = replace(simpler, signal=_merge_pairs(simpler, index % 2, tolerance))
    plans = [plan] if (simpler.signal == plan.signal).all() else [simpler, plan]
    cuts, reveal = level.cuts, np.full(len(plan.lp.risk), REVEAL)
    risks, levels = cuts.risk.tolist(), cuts.level.tolist()
    return tuple(assemble(level.problem.prior, risks, levels, each.draws(reveal)) for each in plans)


def _merge_pairs(plan: Plan, parity: int, tolerance: float) -> Ints:
    """A belief between two grid points comes out of the LP as both of them. Rejoin them."""
    problem, risk = plan.lp.problem, plan.lp.risk[plan.state]
    joint = plan.share * plan.lp.mass[plan.state]
    used, rank = np.unique(plan.signal, return_inverse=True)
    if len(used) < 2:
        return plan.signal
    pair, payoffs = (rank + parity) // 2, []
    for group in (rank, pair):
        mean = sum_by(group, joint * risk) / np.maximum(sum_by(group, joint), TINY)
        payoffs.append(problem.preference.utility(problem.response.remote(mean)[group], risk))
    gains = sum_by(pair, joint * (payoffs[1] - payoffs[0] + PRICE_OF_SIMPLICITY * tolerance))
    return np.where(gains[pair] >= 0, used[np.maximum(2 * pair - parity, 0)], plan.signal)
