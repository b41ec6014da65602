"""Picks the method for a problem, and runs it."""

from dataclasses import dataclass
from typing import Literal

from solvers.arrays import at_most
from solvers.errors import StoppedError
from solvers.evaluator import Evaluator, Outcome
from solvers.methods import affine, general, thresholds
from solvers.methods.analytic import ClosedForm, Regime
from solvers.methods.grid import PaperLP
from solvers.problem import Problem
from solvers.search import Candidate, Deadline, Report, Search

Method = Literal["analytic", "affine_lp", "column_generation", "grid", "thresholds"]

# Default tolerances, as shares of the utility's spread. Where a utility has a kink, column
# generation needs ten times the cells for each further digit, so it is asked for fewer.
FINE_TOLERANCE, COARSE_TOLERANCE = 1e-7, 1e-4
# Nor is the default below this share of the utility's size, where rounding would decide.
ROUNDING = 1e-9
# A restricted method spends at most this share of its time on the unrestricted bound.
BOUND_SHARE = 0.3
MAX_HINTS = 64


@dataclass(frozen=True)
class Solution:
    method: Method
    outcome: Outcome
    upper_bound: float
    tolerance: float
    converged: bool
    stopped: StoppedError | None
    """Why the method ended before its goal."""
    regime: Regime | None = None
    forgone: float | None = None
    """The gain that was given up, if it was under `min_gain` and the exact risk is announced."""

    def __post_init__(self) -> None:
        assert self.outcome.value <= self.upper_bound


def default_tolerance(problem: Problem) -> float:
    share = FINE_TOLERANCE if problem.affine else COARSE_TOLERANCE
    jitter = min(problem.jitter, COARSE_TOLERANCE * problem.spread)
    return max(share * problem.spread, ROUNDING * problem.scale.magnitude, jitter)


def best_design(
    evaluator: Evaluator,
    shape: PaperLP | int | None,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
) -> Solution:
    """`shape` restricts the mechanism: to the paper's grid, or to this many threshold levels."""
    if isinstance(shape, PaperLP):
        return on_grid(evaluator, shape, tolerance, deadline, report)
    if shape:
        return few_levels(evaluator, shape, tolerance, deadline, report)
    return optimal(evaluator, tolerance, deadline, report)


def optimal(
    evaluator: Evaluator, tolerance: float, deadline: Deadline, report: Report | None = None
) -> Solution:
    """The best of all mechanisms. It starts from the better benchmark, so it is never worse."""
    problem, silent, open_ = evaluator.problem, evaluator.no_information, evaluator.full_information
    start = open_ if open_.value > silent.value + 1e-14 * problem.spread else silent
    method: Method = "affine_lp" if problem.affine else "column_generation"
    regime = None
    if problem.stepwise and problem.affine:
        form = ClosedForm(problem, silence_works=silent.value > 0.5)
        method, regime, candidates = "analytic", form.regime, form.candidates()
    elif problem.span <= 16 * problem.resolution:  # the risk is known, so there is nothing to tell
        candidates = iter([Candidate("known risk", (), start.value)])
    else:
        candidates = (affine if problem.affine else general).candidates(
            problem, tolerance, deadline
        )
    search = Search(
        evaluator, tolerance, start, report, 1.0 if problem.preference.is_chance else None
    )
    search.run(candidates)
    best = search.best.in_order()
    return Solution(method, best, search.bound, tolerance, search.converged, search.stopped, regime)


def few_levels(
    evaluator: Evaluator,
    levels: int,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
) -> Solution:
    """The best scheme of at most `levels` threshold levels."""
    search, free = _restricted_search(evaluator, tolerance, deadline, report)
    hints = at_most(MAX_HINTS, free.outcome.mechanism.edges)
    search.run(thresholds.candidates(evaluator.problem, levels, hints, tolerance, deadline))
    best, settled = search.best.in_order(), search.stopped is None
    return Solution("thresholds", best, search.bound, tolerance, settled, search.stopped)


def on_grid(
    evaluator: Evaluator,
    lp: PaperLP,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
) -> Solution:
    """The paper's mechanism for this grid, even if a coarser grid happened to do better."""
    search, _ = _restricted_search(evaluator, tolerance, deadline, report)
    search.run(lp.candidates(deadline), to_the_end=True)
    outcome = search.best if search.stopped or not search.latest else search.latest
    bound = max(search.bound, outcome.value)
    converged = not search.stopped and bound - outcome.value <= tolerance
    return Solution("grid", outcome.in_order(), bound, tolerance, converged, search.stopped)


def _restricted_search(
    evaluator: Evaluator, tolerance: float, deadline: Deadline, report: Report | None
) -> tuple[Search, Solution]:
    """A search that starts from silence and is measured against the unrestricted bound."""
    accuracy = min(tolerance, default_tolerance(evaluator.problem))
    free = optimal(evaluator, accuracy, deadline.part(BOUND_SHARE))
    return Search(evaluator, tolerance, evaluator.no_information, report, free.upper_bound), free
