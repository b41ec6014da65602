"""An office's settings: their defaults, their checks, and changes to them."""

from schemas.designs import Safeguards, SolverOptions
from schemas.offices import OfficeChanges, OfficeRequest
from service.errors import InvalidRequestError
from service.solving import translate
from service.web.validation import validate
from solvers.preferences import Expression

MAX_UNDERSTATEMENT = 1.5
# One point of the share of days that fit. Other preferences have no scale to set it by.
MIN_GAIN = 0.01
# The last half point takes dozens of signals, and a rule must be short enough to read.
TOLERANCE = 0.005


def counts_days(settings: OfficeRequest) -> bool:
    """Whether the preference's value is a share of days that fit."""
    return settings.preference.kind in ("capacity", "ranges")


def safeguards_of(settings: OfficeRequest) -> Safeguards:
    defaults = Safeguards(
        max_understatement=MAX_UNDERSTATEMENT, min_gain=MIN_GAIN if counts_days(settings) else None
    )
    given = settings.safeguards or Safeguards()
    return defaults.model_copy(update=given.model_dump(exclude_none=True))


def solver_of(settings: OfficeRequest) -> SolverOptions:
    given = settings.solver or SolverOptions()
    if given.tolerance or not counts_days(settings):
        return given
    return given.model_copy(update={"tolerance": TOLERANCE})


def check(settings: OfficeRequest) -> None:
    """Raise InvalidRequestError for what no period could be designed with."""
    if settings.workforce:
        translate.to_response(settings.workforce)
    if settings.preference.kind == "expression":
        with translate.pointing_at():
            Expression(settings.preference.expression)
    if settings.solver and settings.solver.method == "grid":
        raise InvalidRequestError.at(
            "/solver/method", "An office keeps safeguards, which the grid cannot. Use auto."
        )


def changed(settings: OfficeRequest, changes: OfficeChanges) -> OfficeRequest:
    before, given = settings.model_dump(), changes.model_dump(exclude_unset=True)
    if given.get("safeguards") is not None:
        given["safeguards"] = (before["safeguards"] or {}) | given["safeguards"]
    after = {name: value for name, value in (before | given).items() if value is not None}
    return validate(OfficeRequest, after)


def shortcomings(settings: OfficeRequest) -> list[str]:
    lacks = []
    if not settings.workers and not settings.workforce:
        lacks.append(
            "Without a headcount, attendance cannot show how workers respond, so every notice "
            "gives the exact risk. Set the headcount."
        )
    if not settings.contact:
        lacks.append("Notices name nobody who gives the exact figure. Set a contact.")
    if not settings.bands:
        lacks.append("Notices have no colour. Set the bands where Amber and Red begin.")
    return lacks
