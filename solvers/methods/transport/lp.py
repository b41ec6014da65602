"""Solves the transport problem by adding to a small LP the columns that would improve it."""

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.methods.transport.master import Master
from solvers.methods.transport.model import Transport
from solvers.methods.transport.plan import DUST, Plan
from solvers.methods.transport.pricing import quotes
from solvers.search import Deadline

# Gains below this share of the utility's spread are beneath GLOP's notice.
NOISE = 1e-10
MAX_ROUNDS = 200


def solve(lp: Transport, coarser: Plan | None, allowance: float, deadline: Deadline) -> Plan:
    """To within `allowance` of the optimum."""
    states = len(lp.risk)
    noise = max(NOISE * lp.problem.spread, allowance / 16)
    master = Master(lp)
    if coarser:
        master.add(coarser.neighbours(lp))
        master.start_from(coarser.heirs(lp))
    for _ in range(MAX_ROUNDS):
        share, price = master.solve(deadline)
        gap, wanted = _price(lp, price, noise, deadline)
        columns = master.columns
        if gap <= allowance or not master.add(wanted):
            break
    used = share > DUST
    signal, state = np.divmod(columns[used], states)
    gains = (lp.payoff(signal, state) - lp.alone[state]) * lp.mass[state]
    value = float(lp.mass @ lp.alone + gains @ share[used])
    return Plan(lp, signal, state, share[used], price, value, gap)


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
