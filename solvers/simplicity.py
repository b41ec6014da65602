"""Among the mechanisms that are within the tolerance, finds the simplest."""

from contextlib import suppress

from solvers.arrays import at_most
from solvers.errors import StoppedError
from solvers.evaluator import Outcome
from solvers.mechanism import Mechanism
from solvers.methods import thresholds
from solvers.search import Deadline, Search
from solvers.tolerances import TIE

# A scheme of rising thresholds is sought with at most this many segments.
MAX_SEGMENTS, MAX_HINTS = 6, 32


def simplest(search: Search, deadline: Deadline) -> Outcome:
    """Of a search that has converged. It is never worse than a benchmark that is allowed."""
    evaluator, problem = search.evaluator, search.evaluator.problem
    benchmarks = evaluator.no_information, evaluator.full_information
    allowed = [each for each in benchmarks if not evaluator.broken(each)]
    to_match = max(each.value for each in allowed) - TIE * search.tolerance

    def goal() -> float:
        return min(max(search.bound - search.tolerance, to_match), search.best.value)

    def choice() -> Outcome:
        found = (search.best, *search.seen, *allowed)
        return min((each for each in found if each.value >= goal()), key=_complexity)

    if _has_lottery(choice().mechanism) and search.winner:
        for mechanism in search.winner.simpler():
            search.offer(evaluator.evaluate(mechanism))
    mechanism = choice().mechanism
    segments = len(mechanism.edges) - 1
    if _has_lottery(mechanism):
        most = min(segments + 1, MAX_SEGMENTS)
    elif problem.stepwise and not problem.affine:  # ties are common, and one may expose less
        most = min(segments, MAX_SEGMENTS)
    else:
        most = min(segments - 1, MAX_SEGMENTS)
    if most > 1:
        hints, tolerance = at_most(MAX_HINTS, mechanism.edges), search.tolerance
        with suppress(StoppedError):  # what was found in time still stands
            deadline.check(grace=True)
            for shorter in thresholds.reaching(problem, goal(), most, hints, tolerance, deadline):
                search.offer(evaluator.evaluate(shorter))
    return choice()


def _has_lottery(mechanism: Mechanism) -> bool:
    return bool((mechanism.probability < 1).any())


def _complexity(outcome: Outcome) -> tuple[bool, int, float]:
    """Thresholds come before lotteries, then fewer segments, then lower exposure."""
    return _has_lottery(outcome.mechanism), len(outcome.mechanism.edges), outcome.exposure
