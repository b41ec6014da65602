"""A design short enough for the workers' page to print, so that they can check it."""

from math import nextafter

from schemas.designs import Design, DesignRequest, Safeguards, SolverOptions
from service.solving import tasks
from service.solving.limits import DIRECT

MAX_STEPS = 40
# Most steps of a long rule serve its last bit of value, so a wider tolerance sheds them cheaply.
WIDENINGS = (2, 8)
# The last resort. Plain levels are always few, but can lose half of the gain.
LEVELS = 8
# For each further solve, so that all of them fit in the time that a solver process may overrun.
RETRY_SECONDS = 3


def printable_design(request: DesignRequest, *, exact_from: float | None = None) -> Design:
    """Return a design that is short enough to print, and pools no risk of `exact_from` or more."""
    if exact_from is not None:
        guards = request.safeguards or Safeguards()
        limit = max(nextafter(exact_from, 0), 0)
        if guards.reveal_above is None or limit < guards.reveal_above:
            guards = guards.model_copy(update={"reveal_above": limit})
        request = request.model_copy(update={"safeguards": guards})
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
