"""The cells and the beliefs of one level, and how the next level refines them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.arrays import Floats, Ints, at_most, extended, piece_of
from solvers.distributions import Cuts, join
from solvers.errors import StoppedError
from solvers.methods.transport import Plan, Transport
from solvers.problem import Problem

FIRST_CELLS, FIRST_KINKS, FIRST_ATOMS = 10, 32, 64
MAX_CELLS = 50_000
# Cells with less probability are too light for GLOP to place, and too light to matter.
LEAST_MASS = 1e-10
# Cells are left whole as long as their gaps add up to less than this share of the whole gap.
SETTLED = 0.1


@dataclass(frozen=True)
class Level:
    problem: Problem
    cuts: Cuts
    beliefs: Floats

    @classmethod
    def first(cls, problem: Problem) -> Self:
        prior, jumps = problem.prior, problem.preference.risk_knots()
        kinks = problem.kinks if problem.stepwise else at_most(FIRST_KINKS, problem.kinks)
        beliefs = np.array(problem.bulk)
        for points in (kinks, problem.spread_beliefs(FIRST_CELLS)):
            beliefs = extended(beliefs, points, problem.resolution)
        heaviest = prior.atoms[np.argsort(-prior.atom_masses)[:FIRST_ATOMS]]
        risks = np.concatenate(
            [beliefs, heaviest, jumps[(jumps >= prior.low) & (jumps <= prior.high)]]
        )
        cuts = [prior.ends, prior.cut_at(risks, False), prior.cut_at(risks, True)]
        return cls(problem, _cells(problem, cuts), beliefs)

    def transport(self) -> Transport:
        mass, risk = self.cuts.cells()
        return Transport(
            self.problem, risk, mass, self.problem.worth(risk), *self.signals(self.beliefs)
        )

    def signals(self, beliefs: Floats) -> tuple[Floats, Floats, Floats]:
        """Each signal's lowest and highest mean, and the remote share that it leads to.

        A stepwise utility needs no grid: one signal for each step will do, and one for each edge.
        """
        problem = self.problem
        return (
            problem.steps
            if problem.stepwise
            else (beliefs, beliefs, problem.response.remote(beliefs))
        )

    def refined(self, plan: Plan, cell_gaps: Floats, missed: Floats, pooled: Ints) -> Self:
        problem, prior = self.problem, self.problem.prior
        order = np.argsort(cell_gaps)
        rough = order[np.maximum(cell_gaps[order], 0).cumsum() > SETTLED * cell_gaps.sum()]
        rough = np.unique(np.clip(rough[:, None] + np.arange(-1, 2), 0, len(order) - 1))
        halved = plan.lp.risk[np.union1d(rough, pooled)]
        cuts = _cells(problem, [self.cuts, prior.cut_at(halved)])

        beliefs = self.beliefs
        if not problem.stepwise:
            used = beliefs[plan.signal[np.isin(plan.state, rough)]]
            marks = np.concatenate([used, missed]) + np.array([[-0.5], [0.5]]) * problem.resolution
            near = np.unique(piece_of(beliefs, marks))
            points = (beliefs[near] + beliefs[near + 1]) / 2
            # Halving alone would take a level for each binary digit of a narrow peak's place.
            points[np.isin(near, piece_of(beliefs, missed[:1]))] = missed[:1]
            beliefs = extended(beliefs, points, problem.resolution)
        unchanged = len(cuts) == len(self.cuts) and len(beliefs) == len(self.beliefs)
        if unchanged or len(cuts) > MAX_CELLS:
            raise StoppedError("the cells cannot be made any finer")
        return type(self)(problem, cuts, beliefs)


def _cells(problem: Problem, parts: list[Cuts]) -> Cuts:
    """The cuts in order, less those that would leave a cell with no mass or mean of its own."""
    cuts = join(parts).distinct(LEAST_MASS)
    apart = np.diff(cuts.cells()[1]) > problem.resolution
    return cuts[np.concatenate([[True], apart, [True]])]
