"""The one place where a mechanism becomes numbers: Bayes' rule, then expected utility."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import EMPTY, TINY, Floats, Ints, at_most, clamp, sum_by
from solvers.assembly import disclosure, silence
from solvers.mechanism import Mechanism
from solvers.problem import Problem
from solvers.quadrature import Integrand, over_atoms, over_density

# The error allowed on one panel, as a share of the utility's spread.
PRECISION = 1e-12
PANELS = 32
MAX_KINKS = 20_000


@dataclass(frozen=True)
class Outcome:
    """What a mechanism attains. The arrays are indexed by signal."""

    mechanism: Mechanism
    value: float
    probability: Floats
    posterior_mean: Floats
    remote: Floats
    reveal_probability: float

    def in_order(self) -> "Outcome":
        """With the signals that are used, numbered by rising posterior mean."""
        used = np.bincount(self.mechanism.signal, minlength=len(self.probability)).nonzero()[0]
        order = used[self.posterior_mean[used].argsort(kind="stable")]
        ids = np.zeros(len(self.probability), np.intp)
        ids[order] = np.arange(len(order))
        signals = self.probability[order], self.posterior_mean[order], self.remote[order]
        return Outcome(
            self.mechanism.renumbered(ids), self.value, *signals, self.reveal_probability
        )


class Evaluator:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @cached_property
    def no_information(self) -> Outcome:
        problem, mechanism = self.problem, silence(self.problem.prior)
        if not problem.affine:
            return self.evaluate(mechanism)
        belief = np.array([problem.prior.mean])
        remote = problem.response.remote(belief)
        value = float(problem.preference.utility(remote, belief)[0])
        return Outcome(mechanism, value, mechanism.probability, belief, remote, 0.0)

    @cached_property
    def full_information(self) -> Outcome:
        return self.evaluate(disclosure(self.problem.prior))

    def evaluate(self, mechanism: Mechanism) -> Outcome:
        problem, prior = self.problem, self.problem.prior
        cuts, inclusive = mechanism.cuts(prior)
        mass, mean = cuts.cells()
        segment, signal, utility = mechanism.segment, mechanism.signal, problem.preference.utility

        def integrate(function: Integrand, segments: Ints, breaks: Floats) -> Floats:
            total = np.zeros(len(segments))
            if prior.parts:
                low, high = cuts.risk[segments], cuts.risk[segments + 1]
                total += over_density(prior, function, low, high, breaks, self._precision)
            if len(prior.atoms):
                count = prior.atoms_below(cuts.risk, inclusive)
                total += over_atoms(prior, function, count[segments], count[segments + 1])
            return total

        if not prior.parts:  # summed afresh, a light segment's mean keeps all its digits
            every = np.arange(len(mass))
            mass = integrate(lambda _, risk: np.ones(len(risk)), every, EMPTY)
            moment = integrate(lambda index, risk: risk - mean[index], every, EMPTY)
            mean = mean + moment / np.maximum(mass, TINY)

        value = exact = 0.0
        probability = belief = remote = EMPTY
        if len(signal):
            joint = mass[segment] * mechanism.probability
            probability = sum_by(signal, joint)
            shift = sum_by(signal, joint * (mean[segment] - prior.mean))
            belief = clamp(
                prior.mean + shift / np.maximum(probability, TINY), prior.low, prior.high
            )
            remote = problem.response.remote(belief)
            if problem.affine:
                value += float(probability @ utility(remote, belief))
            else:
                sent = remote[signal]
                each = integrate(
                    lambda draw, risk: utility(sent[draw], risk), segment, self._breaks
                )
                value += float(mechanism.probability @ each)
        if len(revealed := mechanism.reveals.nonzero()[0]):
            value += float(integrate(lambda _, x: problem.worth(x), revealed, self._kinks).sum())
            exact = min(float(mass[revealed].sum()), 1.0)
        if problem.preference.is_chance:
            value = min(max(value, 0.0), 1.0)
        return Outcome(mechanism, value, probability, belief, remote, exact)

    @property
    def _precision(self) -> float | None:
        if self.problem.stepwise:
            return None
        return PRECISION * max(self.problem.spread, self.problem.scale.magnitude / 100)

    @cached_property
    def _breaks(self) -> Floats:
        """Where panels start when the occupancy is fixed."""
        problem = self.problem
        if problem.stepwise:
            return np.sort(problem.preference.risk_knots())
        even = np.linspace(*problem.bulk, PANELS + 1)
        return np.unique(
            np.concatenate([even, problem.prior.landmarks, problem.preference.risk_knots()])
        )

    @cached_property
    def _kinks(self) -> Floats:
        """Where panels start when the occupancy follows the risk."""
        problem = self.problem
        if problem.stepwise:
            return problem.kinks
        found = self._breaks, problem.spread_beliefs(PANELS), at_most(MAX_KINKS, problem.kinks)
        return np.unique(np.concatenate(found))
