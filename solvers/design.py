"""The one place that picks the method for a problem, and runs it."""

from dataclasses import dataclass, replace
from itertools import chain, islice
from math import inf
from typing import Literal

from solvers.errors import StoppedError
from solvers.evaluator import Evaluator, Outcome
from solvers.methods import affine, general, thresholds
from solvers.methods.analytic import ClosedForm, Regime
from solvers.methods.general import nested
from solvers.methods.grid import PaperLP
from solvers.methods.thresholds.stretches import EITHER, POOLED, REVEALED
from solvers.problem import Problem
from solvers.reduction import Reduction
from solvers.safeguards import UNGUARDED
from solvers.search import Candidate, Deadline, Report, Search
from solvers.simplicity import fewest_signals, simplest
from solvers.tolerances import TIE

Method = Literal["analytic", "affine_lp", "column_generation", "grid", "thresholds"]

# Default tolerances, as shares of the utility's spread. Where a utility has a kink, column
# generation needs ten times the cells for each further digit, so it is asked for fewer. Under
# `max_understatement` each further digit also takes ten times the signals, which workers must read.
FINE_TOLERANCE, COARSE_TOLERANCE, GUARDED_TOLERANCE = 1e-7, 1e-4, 1e-3
# Nor is the default below this share of the utility's size, where rounding would decide.
LEAST_TOLERANCE = 1e-9
# A restricted method spends at most this share of its time on the unrestricted bound.
BOUND_SHARE = 0.3
# While it is open whether `min_gain` can be had, the tolerance is tightened to these shares.
CLOSER_LOOKS = (1 / 4, 1 / 16, 1 / 64)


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
    guards = problem.safeguards
    share = FINE_TOLERANCE if problem.affine and not guards.limits_pools else COARSE_TOLERANCE
    if guards.max_understatement < inf:
        share = GUARDED_TOLERANCE
    noise = min(problem.cusp_noise, COARSE_TOLERANCE * problem.spread)
    return max(share * problem.spread, LEAST_TOLERANCE * problem.scale.magnitude, noise)


def method_for(problem: Problem) -> Method:
    """The method that finds the best of all mechanisms."""
    if not problem.affine or problem.safeguards.limits_pools:
        return "column_generation"
    return "analytic" if problem.stepwise else "affine_lp"


def best_design(
    evaluator: Evaluator,
    shape: PaperLP | int | None,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
) -> Solution:
    """`shape` restricts the mechanism: to the paper's grid, or to this many threshold levels."""
    if isinstance(shape, PaperLP):
        solution = on_grid(evaluator, shape, tolerance, deadline, report)
    elif shape:
        solution = few_levels(evaluator, shape, tolerance, deadline, report)
    else:
        solution = optimal(evaluator, tolerance, deadline, report)
    if evaluator.problem.safeguards.min_gain is None:
        return solution
    return _if_it_gains_enough(evaluator, solution, deadline, is_restricted=shape is not None)


def optimal(
    evaluator: Evaluator, tolerance: float, deadline: Deadline, report: Report | None = None
) -> Solution:
    """The simplest of the best mechanisms that keep the safeguards, `min_gain` apart."""
    return _optimal(evaluator, tolerance, deadline, report, simplify=True)


def _optimal(
    evaluator: Evaluator,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
    *,
    simplify: bool,
    rival: Outcome | None = None,
) -> Solution:
    """It starts from the better benchmark that is allowed, so it is never worse.

    With a `rival`, only a bound to set beside that outcome is wanted.
    """
    problem = evaluator.problem
    if problem.safeguards.reveal_above < problem.prior.high:
        return _below_the_limit(evaluator, tolerance, deadline, report, simplify=simplify)
    ceiling = problem.ceiling if problem.preference.is_chance else None
    search = Search(evaluator, tolerance, _better_benchmark(evaluator), report, ceiling)
    method, regime = method_for(problem), None
    if rival and method == "column_generation":
        search.offer(rival)
        search.rival = rival.value
    if method == "analytic":
        form = ClosedForm(problem, silence_works=evaluator.no_information.value > 0.5)
        regime = form.regime
        search.run(form.candidates())
    elif problem.is_known or problem.safeguards.max_understatement == 1:
        search.run(iter([Candidate("nothing to pool", (), search.best.value)]))
    elif method == "affine_lp":
        search.run(affine.candidates(problem, tolerance, deadline))
    elif problem.affine:
        method = _guarded_affine(search, deadline)
    else:
        search.run(general.candidates(problem, tolerance, deadline))
    best = simplest(search, deadline) if simplify and search.converged else search.best
    ending = search.converged, search.stopped, regime
    return Solution(method, best.in_order(), max(search.bound, best.value), tolerance, *ending)


def _guarded_affine(search: Search, deadline: Deadline) -> Method:
    """Two quick methods often settle it before any column is generated. Returns its name."""
    problem, tolerance = search.evaluator.problem, search.tolerance
    unguarded = Evaluator(problem.guarded_by(UNGUARDED))
    free = _optimal(unguarded, tolerance / 8, deadline.part(BOUND_SHARE), simplify=False)
    search.run(iter([Candidate("no safeguards", (free.outcome.mechanism,), free.upper_bound)]))
    if search.converged:
        return free.method
    if problem.safeguards.max_understatement < inf:
        search.run(nested.candidates(problem, search.bound, tolerance, deadline))
    if not search.converged:
        search.run(general.candidates(problem, tolerance, deadline))
    return "column_generation"


def _below_the_limit(
    evaluator: Evaluator,
    tolerance: float,
    deadline: Deadline,
    report: Report | None,
    *,
    simplify: bool,
) -> Solution:
    """Under `reveal_above`: solve for the risks that may be pooled, and reveal the rest."""
    part, best = Reduction(evaluator.problem), evaluator.full_information
    if part.problem is None:
        return Solution(method_for(evaluator.problem), best, best.value, tolerance, True, None)

    def tell(stage: str, done: float, value: float, bound: float) -> None:
        if report:
            report(stage, done, part.whole_value(value), part.whole_value(bound))

    accuracy = part.own_tolerance(tolerance)
    inner = _optimal(Evaluator(part.problem), accuracy, deadline, tell, simplify=simplify)
    outcome = evaluator.evaluate(part.whole_mechanism(inner.outcome.mechanism))
    bound = max(part.whole_value(inner.upper_bound), outcome.value, best.value)
    if bound - best.value > tolerance and not evaluator.broken(outcome):
        best = outcome.in_order()
    converged = bound - best.value <= tolerance
    return Solution(inner.method, best, bound, tolerance, converged, inner.stopped)


def _if_it_gains_enough(
    evaluator: Evaluator, solution: Solution, deadline: Deadline, *, is_restricted: bool
) -> Solution:
    """Under `min_gain`: the solution, or else the exact risk."""
    exact, tolerance = evaluator.full_information, solution.tolerance
    enough = exact.value + (evaluator.problem.safeguards.min_gain or 0)
    for share in () if is_restricted else CLOSER_LOOKS:
        if solution.converged and solution.outcome.value < enough <= solution.upper_bound:
            solution = optimal(evaluator, share * tolerance, deadline)
    value, bound, stopped = solution.outcome.value, solution.upper_bound, solution.stopped
    outcome, forgone = solution.outcome, None
    if value < enough:
        outcome, bound = exact, bound if bound >= enough else exact.value
        forgone = value - exact.value if len(solution.outcome.probability) else None
    converged = solution.converged if is_restricted else bound - outcome.value <= tolerance
    regime = solution.regime if value >= enough else None
    stopped = None if converged else stopped
    return Solution(solution.method, outcome, bound, tolerance, converged, stopped, regime, forgone)


def few_levels(
    evaluator: Evaluator,
    levels: int,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
) -> Solution:
    """The best scheme of at most `levels` pools between thresholds.

    Risks are revealed only if a safeguard asks for it: when the best scheme without a reveal breaks
    one, or does worse than the exact risk.
    """
    problem, ways = evaluator.problem, POOLED
    unguarded = Evaluator(problem.guarded_by(UNGUARDED))
    search = Search(unguarded, tolerance, unguarded.no_information)
    schemes = thresholds.candidates(unguarded.problem, [POOLED] * levels, tolerance, deadline)
    search.run(islice(schemes, 1))
    bound = _unrestricted_bound(evaluator, tolerance, deadline, rival=search.best)
    search = replace(search, report=report, ceiling=bound)
    search.run(chain([Candidate("thresholds on a first grid", ())], schemes))
    is_worse = search.best.value < evaluator.full_information.value - TIE * tolerance
    if problem.safeguards.limits_anything and (is_worse or evaluator.broken(search.best)):
        search, ways = (
            Search(evaluator, tolerance, _better_benchmark(evaluator), report, bound),
            EITHER,
        )
        pattern = [*[REVEALED, POOLED] * levels, REVEALED]
        search.run(thresholds.candidates(problem, pattern, tolerance, deadline))
    safe = [each for each in search.seen if not evaluator.broken(each)]
    search = replace(search, evaluator=evaluator, seen=safe)
    best = search.best if search.stopped else fewest_signals(search, ways, deadline)
    ending = search.stopped is None, search.stopped
    return Solution("thresholds", best.in_order(), max(bound, best.value), tolerance, *ending)


def on_grid(
    evaluator: Evaluator,
    lp: PaperLP,
    tolerance: float,
    deadline: Deadline,
    report: Report | None = None,
) -> Solution:
    """The paper's mechanism for this grid, even if a coarser grid happened to do better."""
    ceiling = _unrestricted_bound(evaluator, tolerance, deadline)
    search = Search(evaluator, tolerance, evaluator.no_information, report, ceiling)
    search.run(lp.candidates(deadline), to_the_end=True)
    outcome = search.best if search.stopped or not search.latest else search.latest
    bound = max(search.bound, outcome.value)
    converged = not search.stopped and bound - outcome.value <= tolerance
    return Solution("grid", outcome.in_order(), bound, tolerance, converged, search.stopped)


def _better_benchmark(evaluator: Evaluator) -> Outcome:
    silent, exact = evaluator.no_information, evaluator.full_information
    exact_gains = exact.value > silent.value + 1e-14 * evaluator.problem.spread
    return exact if exact_gains or evaluator.broken(silent) else silent


def _unrestricted_bound(
    evaluator: Evaluator, tolerance: float, deadline: Deadline, rival: Outcome | None = None
) -> float:
    accuracy, part = (
        min(tolerance, default_tolerance(evaluator.problem)),
        deadline.part(BOUND_SHARE),
    )
    return _optimal(evaluator, accuracy, part, simplify=False, rival=rival).upper_bound
