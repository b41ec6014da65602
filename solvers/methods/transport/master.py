"""The transport problem on a few of its columns, as GLOP sees it."""

import numpy as np

from solvers import glop
from solvers.arrays import TINY, Bools, Floats, Ints
from solvers.methods.transport.model import Transport
from solvers.search import Deadline


class Master:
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
