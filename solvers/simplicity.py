"""Among the mechanisms that are within the tolerance, finds the simplest."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from solvers.arrays import at_most
from solvers.errors import StoppedError
from solvers.evaluator import Outcome
from solvers.mechanism import Mechanism
from solvers.methods import thresholds
from solvers.problem import Problem
from solvers.search import Deadline, Search
from solvers.tolerances import TIE

# A scheme of rising thresholds is sought with at most this many segments.
MAX_SEGMENTS, MAX_HINTS = 6, 32
# A plan that keeps more signals than this, after those that gain nothing have been merged, follows
# the risk closely, as no short scheme can. A chance is the exception: near 1, many plans tie.
CONTINUUM = 24


def simplest(search: Search, deadline: Deadline) -> Outcome:
    """Of a search that has converged. It is never worse than a benchmark that is allowed."""
    evaluator, problem = search.evaluator, search.evaluator.problem
    benchmarks = evaluator.no_information, evaluator.full_information
    allowed = [each for each in benchmarks if not evaluator.broken(each)]
    to_match = max(each.value for each in allowed) - TIE * search.tolerance

    def goal() -> float:
        return min(max(search.bound - search.tolerance, to_match), search.best.value)

    def choice() -> Outcome:
        """Of two that are alike, the later, which was made to be safer."""
        found, least = (*allowed, *reversed(search.seen), search.best), goal()
        return min((each for each in found if each.value >= least), key=_complexity)

    def try_each(mechanisms: Iterable[Mechanism]) -> None:
        with suppress(StoppedError):  # what was found in time still stands
            for mechanism in mechanisms:
                search.offer(evaluator.evaluate(mechanism))

    if search.winner and len(choice().mechanism.edges) > 2:
        try_each(search.winner.simpler())
    mechanism = choice().mechanism
    if (most := _segments_to_try(problem, mechanism)) > 1 and deadline.left(grace=True) > 0:
        hints = at_most(MAX_HINTS, mechanism.edges)
        try_each(thresholds.reaching(problem, goal(), most, hints, search.tolerance, deadline))
    return choice()


def _segments_to_try(problem: Problem, mechanism: Mechanism) -> int:
    """The most with which a scheme of rising thresholds could be preferred to this mechanism."""
    segments = len(mechanism.edges) - 1
    if not problem.preference.is_chance and len(np.unique(mechanism.signal)) > CONTINUUM:
        return 0
    if _has_lottery(mechanism):
        return MAX_SEGMENTS
    may_tie = problem.stepwise and not problem.affine  # and then one as long may expose less
    return min(segments if may_tie else segments - 1, MAX_SEGMENTS)


def _has_lottery(mechanism: Mechanism) -> bool:
    return bool((mechanism.probability < 1).any())


def _complexity(outcome: Outcome) -> tuple[bool, int, float]:
    """Thresholds come before lotteries, then fewer segments, then lower exposure."""
    exposure = float(f"{outcome.exposure:.6g}")  # later digits are no reason to choose
    return _has_lottery(outcome.mechanism), len(outcome.mechanism.edges), exposure
