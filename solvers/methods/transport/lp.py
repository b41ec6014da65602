"""Solves the transport problem by adding to a small LP the columns that would improve it."""

from dataclasses import dataclass

import numpy as np

from solvers import glop
from solvers.arrays import TINY, Bools, Floats, Ints, best_of_each, clamp, expand, nearest, sum_by
from solvers.methods.transport.model import Transport
from solvers.methods.transport.pricing import quotes
from solvers.search import Deadline

# A flow below this share of its state is rounding error.
DUST = 1e-11
# Gains below this share of the utility's spread are beneath GLOP's notice.
NOISE = 1e-10
MAX_ROUNDS = 200


@dataclass(frozen=True)
class Plan:
    """State state[i] sends signal[i] with probability share[i]. The LP can gain at most `gap`."""

    lp: Transport
    signal: Ints
    state: Ints
    share: Floats
    price: Floats
    value: float
    gap: float

    @property
    def alone_share(self) -> Floats:
        rest = 1 - sum_by(self.state, self.share, len(self.lp.risk))
        return np.where(rest > DUST, rest, 0)

    def draws(self, alone_signal: Ints) -> list[dict[int, float]]:
        """What each state sends, given the signal that stands for being alone."""
        draws: list[dict[int, float]] = [{} for _ in self.lp.risk]
        alone = np.flatnonzero(self.alone_share)
        state = np.concatenate([self.state, alone])
        signal = np.concatenate([self.signal, alone_signal[alone]])
        share = np.concatenate([self.share, self.alone_share[alone]])
        for j, k, chance in zip(state.tolist(), signal.tolist(), share.tolist(), strict=True):
            draws[j][k] = draws[j].get(k, 0) + chance
        totals = [sum(each.values()) for each in draws]
        return [{k: c / t for k, c in each.items()} for each, t in zip(draws, totals, strict=True)]

    def heirs(self, finer: Transport) -> Ints:
        """For each finer state, the column most like the main one of the nearest state here."""
        coarse, best = self.lp, best_of_each(self.state, self.share)
        best = best[self.share[best] > self.alone_share[self.state[best]]]
        main = np.full(len(coarse.risk), -1)
        main[self.state[best]] = self.signal[best]
        signal = main[nearest(coarse.risk, finer.risk)]
        state = np.flatnonzero(signal >= 0)
        low, high = coarse.low[signal[state]], coarse.high[signal[state]]
        belief = clamp(finer.risk[state], (3 * low + high) / 4, (low + 3 * high) / 4)
        return nearest((finer.low + finer.high) / 2, belief) * len(finer.risk) + state

    def neighbours(self, finer: Transport) -> Ints:
        """The columns of a finer problem that lie next to the ones used here."""
        coarse = self.lp
        risks = np.concatenate([[-np.inf], coarse.risk, [np.inf]])
        first = finer.risk.searchsorted(risks[self.state], "right")
        last = finer.risk.searchsorted(risks[self.state + 2], "left")
        middles, fine = (coarse.low + coarse.high) / 2, (finer.low + finer.high) / 2
        beliefs = np.concatenate([[-np.inf], middles, [np.inf]])
        lowest = fine.searchsorted(beliefs[self.signal], "right")
        highest = fine.searchsorted(beliefs[self.signal + 2], "left")
        flow, signal = expand(lowest, highest)
        pair, state = expand(first[flow], last[flow])
        return np.unique(signal[pair] * len(finer.risk) + state)


def solve(lp: Transport, coarser: Plan | None, allowance: float, deadline: Deadline) -> Plan:
    """To within `allowance` of the optimum. Column k·N + j stands for z[k, j]."""
    states = len(lp.risk)
    noise = max(NOISE * lp.problem.spread, allowance / 16)
    master = _Master(lp)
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
    value = lp.mass @ lp.alone + (lp.payoff(signal, state) - lp.alone[state]) @ (
        share[used] * lp.mass[state]
    )
    return Plan(lp, signal, state, share[used], price, float(value), gap)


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


class _Master:
    """The LP on the columns so far. Each solve starts from the basis of the last.

    It has a row for each state, and for each signal in use a row for its lowest mean and, if that
    is not also its highest, one for that. Rows are numbered j, N + k and N + K + k.
    """

    def __init__(self, lp: Transport) -> None:
        self._lp = lp
        self.columns: Ints = np.empty(0, np.intp)
        self._basic: Bools = np.empty(0, bool)
        self._basic_rows: Bools = np.ones(len(lp.risk) + 2 * len(lp.low), bool)

    def add(self, columns: Ints) -> bool:
        new = columns[~np.isin(columns, self.columns)]
        self.columns = np.concatenate([self.columns, new])
        self._basic = np.concatenate([self._basic, np.zeros(len(new), bool)])
        return len(new) > 0

    def start_from(self, columns: Ints) -> None:
        """Make these columns, one for a state at most, the first basis."""
        self.add(columns)
        self._basic = np.isin(self.columns, columns)
        self._basic_rows[columns % len(self._lp.risk)] = False

    def solve(self, deadline: Deadline) -> tuple[Floats, Floats]:
        """The share of its state that each column takes, and each state's price."""
        lp, states, signals = self._lp, len(self._lp.risk), len(self._lp.low)
        if not len(self.columns):
            return np.empty(0), lp.alone
        signal, state = np.divmod(self.columns, states)
        wide, index = lp.low < lp.high, np.arange(len(signal))
        capped = np.flatnonzero(wide[signal])
        rows = np.concatenate([state, states + signal, states + signals + signal[capped]])
        risk = lp.risk[state]
        distances = np.concatenate([risk - lp.low[signal], (lp.high[signal] - risk)[capped]])
        distances[np.abs(distances) <= lp.problem.resolution / 16] = 0
        largest = np.full(len(self._basic_rows), TINY)
        np.maximum.at(largest, rows[len(state) :], np.abs(distances))
        entries = np.concatenate([np.ones(len(state)), distances / largest[rows[len(state) :]]])

        live = np.flatnonzero(np.bincount(rows))
        low = np.concatenate([np.full(states, -np.inf), np.zeros(2 * signals)])
        high = np.concatenate(
            [lp.mass * states, np.where(wide, np.inf, 0), np.full(signals, np.inf)]
        )
        scale = lp.problem.spread
        program = glop.Program(
            (lp.payoff(signal, state) - lp.alone[state]) / scale,
            live.searchsorted(rows),
            np.concatenate([index, index, capped]),
            entries,
            low[live],
            high[live],
        )
        optimum = glop.maximise(program, glop.Basis(self._basic, self._basic_rows[live]), deadline)
        self._basic, self._basic_rows[live] = optimum.basis.variables, optimum.basis.rows
        duals = np.zeros(len(low))
        duals[live] = optimum.duals
        return optimum.values / (lp.mass[state] * states), lp.alone + scale * duals[:states]
