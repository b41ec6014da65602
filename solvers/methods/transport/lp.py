"""Solves the transport problem by adding to a small LP the columns that would improve it."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.methods.transport.master import Master
from solvers.methods.transport.model import Transport
from solvers.methods.transport.plan import DUST, Plan
from solvers.methods.transport.pricing import quotes
from solvers.search import Deadline

# Gains below this share of the utility's spread are beneath GLOP's notice.
UNNOTICED = 1e-10
MAX_ROUNDS = 200


def solve(lp: Transport, coarser: Plan | None, allowance: float, deadline: Deadline) -> Plan:
    """Return a plan within `allowance` of the optimum, starting from a `coarser` one."""
    noise, master = max(UNNOTICED * lp.problem.spread, allowance / 16), Master(lp)
    if coarser:
        master.add(coarser.nearby_columns(lp))
        master.start_from(coarser.main_columns(lp))
    for _ in range(MAX_ROUNDS):
        columns, (share, rent, toll) = master.columns, master.solve(deadline)
        tolled = lp.with_toll(toll)
        gap, wanted = _price(tolled, tolled.alone + rent, noise, deadline)
        if gap <= allowance or not master.add(wanted):
            break
    return _plan(lp, columns, share, rent, toll, gap)


def solve_whole(lp: Transport, deadline: Deadline) -> Plan:
    """Return the best plan for an LP of so few signals that it takes all its columns at once."""
    master = Master(lp)
    master.add(np.arange(len(lp.low) * len(lp.risk)))
    return _plan(lp, master.columns, *master.solve(deadline), gap=0)


def _plan(
    lp: Transport, columns: Ints, share: Floats, rent: Floats, toll: float, gap: float
) -> Plan:
    used, tolled = share > DUST, lp.with_toll(toll)
    signal, state = np.divmod(columns[used], len(lp.risk))
    gains = (lp.payoff(signal, state) - lp.alone[state]) * lp.mass[state]
    value = float(lp.mass @ lp.alone + gains @ share[used])
    return Plan(tolled, signal, state, share[used], tolled.alone + rent, value, gap)


def _price(lp: Transport, price: Floats, noise: float, deadline: Deadline) -> tuple[float, Ints]:
    """The most that the LP can still gain, and the columns most likely to gain it."""
    states = len(lp.risk)
    every, most, favourite = np.arange(states), np.zeros(states), np.zeros(states, np.intp)
    wanted = []
    for block in quotes(lp, price, noise / 2, deadline):
        gains = np.flatnonzero(block.gain > noise)
        if not len(gains):
            continue
        ends = np.concatenate([block.left[gains], block.right[gains]])[:, None] + np.arange(-1, 2)
        wanted.append(
            np.tile(block.signals[gains], 2)[:, None] * states + np.clip(ends, 0, states - 1)
        )
        surplus = block.surplus[gains]
        better = np.flatnonzero(surplus.max(axis=0) > most)
        best = surplus[:, better].argmax(axis=0)
        most[better], favourite[better] = surplus[best, better], block.signals[gains[best]]
    wanted.append((favourite * states + every)[most > noise])
    return float(lp.mass @ most), np.unique(np.concatenate([each.ravel() for each in wanted]))
