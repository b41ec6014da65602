"""Any utility: column generation, from coarse cells to fine.

The prior is cut into cells held at their conditional means, so that any plan for the cells has
exactly the same posterior means under the true prior. Each level solves the transport problem on
its cells and beliefs, bounds the optimum on a finer grid, and refines where the two leave a gap.
"""

from collections.abc import Iterator

from solvers.methods import transport
from solvers.methods.general.certificate import certify
from solvers.methods.general.level import Level
from solvers.methods.general.readout import mechanisms
from solvers.problem import Problem
from solvers.search import Candidate, Deadline

# The gap expected of the first level, as a share of the utility's spread, and of each later one,
# as a share of the last. No step is taken to more precision than that gap needs.
FIRST_GAP, NEXT_GAP = 1e-3, 1 / 4
# The share of the expected gap that an unfinished LP may take.
LP_SHARE = 1 / 8


def candidates(problem: Problem, tolerance: float, deadline: Deadline) -> Iterator[Candidate]:
    level, plan, gap = Level.first(problem), None, FIRST_GAP * problem.spread
    while True:
        gap = max(gap, tolerance / 2)
        plan = transport.solve(level.transport(), plan, LP_SHARE * gap, deadline)
        certificate = certify(level, plan, gap, tolerance, deadline)
        if certificate.bound - plan.value < tolerance < gap / 2:  # it may be the last: take care
            certificate = certify(level, plan, tolerance, tolerance, deadline)
        stage = f"column generation on {len(plan.lp.risk)} cells"
        yield Candidate(stage, mechanisms(level, plan, tolerance), certificate.bound)
        deadline.check()
        level = level.refined(plan, certificate.cell_gaps, certificate.missed, certificate.pooled)
        gap = NEXT_GAP * min(gap * 2, certificate.cell_gaps.sum())
