"""The transport problem, on N states and K signals.

    maximise Σ W[k, j]·z[k, j] + Σ alone[j]·(mass[j] − Σ_k z[k, j])  over z ≥ 0,
    subject to Σ_k z[k, j] ≤ mass[j], and signal k's mean risk between low[k] and high[k],

where W[k, j] = h(remote[k], risk[j]). What a state does not send stands alone, for a known payoff.
"""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Floats, Ints
from solvers.problem import Problem


@dataclass(frozen=True)
class Transport:
    """States rise strictly in risk. Signals rise in belief, and have low = high if they fix it."""

    problem: Problem
    risk: Floats
    mass: Floats
    alone: Floats
    low: Floats
    high: Floats
    remote: Floats

    def payoff(self, signal: Ints, state: Ints) -> Floats:
        return self.problem.preference.utility(self.remote[signal], self.risk[state])

    def payoffs(self, signals: Ints) -> Floats:
        """W's rows for these signals."""
        rows = self.problem.preference.utility(self.remote[signals, None], self.risk)
        return np.broadcast_to(rows, (len(signals), len(self.risk)))
