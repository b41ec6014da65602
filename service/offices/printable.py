"""A design short enough for the workers' page to print, so that they can check it."""

from schemas.designs import Design, DesignRequest, SolverOptions
from service.policies.rule import MAX_STEPS
from service.solving import tasks
from service.solving.limits import DIRECT

# Most steps of a long rule serve its last bit of value, so a wider tolerance sheds them cheaply.
WIDENINGS = (2, 8)
# The last resort. Plain levels are always few, but can lose half of the gain.
LEVELS = 8
# For each further solve, so that all of them fit in the time that a solver process may overrun.
RETRY_SECONDS = 3


def printable_design(request: DesignRequest) -> Design:
    design = tasks.design(request, DIRECT)
    given = request.solver or SolverOptions()
    seconds = {"time_limit": min(given.time_limit or RETRY_SECONDS, RETRY_SECONDS)}
    changes = [{"tolerance": factor * design.tolerance} for factor in WIDENINGS]
    changes.append({"max_signals": LEVELS})
    for change in changes:
        if len(design.mechanism.segments) <= MAX_STEPS:
            break
        solver = given.model_copy(update=seconds | change)
        design = tasks.design(request.model_copy(update={"solver": solver}), DIRECT)
    return design
