"""Any utility: column generation, from coarse cells to fine.

The prior is cut into cells held at their conditional means, so that any plan for the cells has
exactly the same posterior means under the true prior. Each level solves the transport problem on
its cells and beliefs, bounds the optimum on a finer grid, and refines where the two leave a gap.
"""

from collections.abc import Iterator

import numpy as np

from solvers.arrays import Floats, at_most, newcomers, piece_of, subdivide
from solvers.distributions import Cuts, join
from solvers.errors import StoppedError
from solvers.methods import transport
from solvers.methods.general.certificate import Certificate, certify
from solvers.methods.general.readout import mechanisms
from solvers.methods.general.level import Level
from solvers.problem import Problem
from solvers.search import Candidate, Deadline

# The share of the tolerance that an unfinished LP may take.
LP_SHARE = 1 / 8


def candidates(problem: Problem, tolerance: float, deadline: Deadline) -> Iterator[Candidate]:
    level, plan, allowance = Level.first(problem), None, 1e-4 * problem.spread
    while True:
        plan = transport.solve(
            level.transport(), plan, max(allowance, LP_SHARE * tolerance), deadline
        )
        certificate = certify(level, plan, tolerance, deadline)
        stage = f"column generation on {len(plan.lp.risk)} cells"
        yield Candidate(stage, mechanisms(level, plan, tolerance), certificate.bound)
        deadline.check()
        level = level.refined(plan, certificate.cell_gaps, certificate.missed, tolerance)
        allowance = certificate.cell_gaps.sum() / 32
