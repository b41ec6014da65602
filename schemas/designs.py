"""Designing a mechanism, and scoring one that the caller brings."""

from typing import Annotated, Literal, NoReturn, Self

from pydantic import ConfigDict, Field, JsonValue, model_validator

from schemas.base import MAX_MAGNITUDE, WHOLE, NonNegative, Positive, Reply, Request, reject
from schemas.distributions import Distribution
from schemas.mechanism import Mechanism
from schemas.preferences import Preference
from schemas.workforce import Workforce

MAX_SIGNALS = MAX_POOLS = 32

EXAMPLE: dict[str, JsonValue] = {
    "prior": {"kind": "uniform", "low": 5, "high": 20},
    "workforce": {"value": {"kind": "uniform", "low": 0, "high": 10}},
    "preference": {"kind": "ranges", "ranges": [{"max_occupancy": 0.4}]},
}
_TWO_LEVELS: JsonValue = [
    {"low": 5, "high": 12, "action": "signal", "signals": [{"signal": 0, "probability": 1}]},
    {"low": 12, "high": 20, "action": "signal", "signals": [{"signal": 1, "probability": 1}]},
]


class LipschitzConstants(Request):
    """Constants of the paper's Theorem 2. Those left out are estimated."""

    eta1: NonNegative | None = None
    """The steepest slope of the utility in the remote share (η₁)."""
    eta2: NonNegative | None = None
    """The steepest slope of the utility in the risk (η₂)."""
    kappa: Positive | None = None
    """The highest density of the workers' values (κ)."""
    c1_max: Positive | None = None
    """The largest value of c1 (C)."""


def _refuse_both(field: str, other: str, message: str) -> NoReturn:
    reject(field, message, code="conflicting_fields", parameters={"other": other})


class SolverOptions(Request):
    """How to solve. Every field is optional."""

    method: Literal["auto", "grid"] = "auto"
    """`auto` picks the best method for the preference; `grid` runs the paper's own LP."""
    tolerance: Positive | None = None
    """The largest accepted gap between `value` and `upper_bound`, in units of utility.
    The default scales with the utility's spread."""
    time_limit: Positive | None = None
    """Seconds, after which the best mechanism so far comes back. The default is 10, or 600 for a
    job. A direct request is cut off at 60."""
    delta: Positive | None = None
    """For `grid`: cells for each unit of risk (δ)."""
    tau: Annotated[int, Field(strict=True, ge=1, le=10**9), WHOLE] | None = None
    """For `grid`: bins of the remote share (τ)."""
    epsilon: Positive | None = None
    """For `grid`, in place of `delta` and `tau`: the loss that Theorem 2 is to guarantee (ε)."""
    lipschitz: LipschitzConstants | None = None
    """For `grid`: known constants of Theorem 2."""
    max_signals: Annotated[int, Field(strict=True, ge=1, le=MAX_SIGNALS), WHOLE] | None = None
    """Use at most this many threshold levels, with no randomness and no reveal."""
    max_pools: Annotated[int, Field(strict=True, ge=1, le=MAX_POOLS), WHOLE] | None = None
    """Use at most this many pooled signals, of any shape, and announce other risks exactly."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        grid_fields = ("delta", "tau", "epsilon", "lipschitz")
        given = [field for field in grid_fields if getattr(self, field) is not None]
        limits = [field for field in ("max_signals", "max_pools") if getattr(self, field)]
        if len(limits) > 1:
            _refuse_both("max_pools", "max_signals", "Give max_pools or max_signals, but not both.")
        if self.method == "auto":
            if given:
                message = f'{given[0]} belongs to the paper\'s LP. Add "method": "grid".'
                reject(given[0], message, code="needs_grid_method")
        elif limits:
            message = f'{limits[0]} cannot go with "method": "grid". Remove one.'
            _refuse_both(limits[0], "method", message)
        elif self.epsilon is not None:
            if "delta" in given or "tau" in given:
                message = "Give either epsilon, or delta and tau, but not both."
                _refuse_both("epsilon", given[0], message)
        elif self.delta is None or self.tau is None:
            message = "The grid method needs delta and tau, or epsilon to derive them."
            reject("delta" if self.delta is None else "tau", message, code="grid_size_missing")
        return self


Ratio = Annotated[float, Field(strict=True, ge=1, le=MAX_MAGNITUDE)]


class Safeguards(Request):
    """Limits that protect workers. Announcing the exact risk meets them all."""

    max_understatement: Ratio | None = None
    """The true risk is never more than this many times the average risk of its signal."""
    reveal_above: NonNegative | None = None
    """A risk above this is always announced exactly."""
    max_exposure: Ratio | None = None
    """Exposure is at most this many times that of announcing the exact risk."""
    min_gain: NonNegative | None = None
    """In units of utility. If the best design gains less than this over announcing the exact
    risk, the exact risk is announced."""


class DesignRequest(Request):
    """A workplace, and what its planner wants."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    prior: Distribution
    """What everyone believes about the risk before an announcement (F): bounded, never negative."""
    workforce: Workforce
    """How workers respond to the risk that they believe."""
    preference: Preference
    """The planner's utility (h)."""
    solver: SolverOptions | None = None
    """How to solve."""
    safeguards: Safeguards | None = None
    """Limits that protect workers. The design is the best of those that keep them."""


class EvaluationRequest(DesignRequest):
    """A design request with a mechanism to score. `solver` is ignored."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [EXAMPLE | {"mechanism": {"segments": _TWO_LEVELS}}]}
    )

    mechanism: Mechanism
    """The mechanism to score."""


class Attendance(Reply):
    """How many come in. It allows for a `capacity` preference's `correlation` and `days`."""

    expected: float
    """The expected number present."""
    low: int
    """The 5% quantile of the number present."""
    high: int
    """The 95% quantile of the number present."""


class Signal(Reply):
    """One announcement, and what follows from it."""

    id: int
    """The id that segments use. A design numbers its signals by rising posterior mean."""
    probability: float
    """How often it is sent."""
    posterior_mean: float
    """The risk that workers expect when they hear it."""
    occupancy: float
    """The share of workers who then come in."""
    remote_share: float
    """The share who stay at home: 1 − occupancy."""
    present: Attendance | None = None
    """The number who come in. Null without a headcount."""


class Benchmarks(Reply):
    """The expected utility of the two obvious policies."""

    no_information: float
    """When nothing is announced."""
    full_information: float
    """When the true risk is always announced."""


class Exposure(Reply):
    """E[risk × occupancy²]: how much infection workers meet at the office."""

    value: float
    """Under the mechanism."""
    no_information: float
    """When nothing is announced."""
    full_information: float
    """When the true risk is always announced."""


class Evaluation(Reply):
    """What a mechanism attains."""

    value: float
    """The expected utility of the mechanism under the true prior."""
    benchmarks: Benchmarks
    """What saying nothing and saying everything attain."""
    signals: list[Signal]
    """The signals that are ever sent."""
    reveal_probability: float
    """How often the risk itself is announced. With the signals' probabilities it sums to 1."""
    summary: str
    """The result in plain words."""
    warnings: list[str]
    """What to know before relying on the result."""
    exposure: Exposure | None = None
    """What the mechanism costs workers. Null only in a design that was stored without it."""
    understatement: float | None = None
    """The largest true risk over the average risk of a signal that it can get; 1 at least. Null
    when it is unbounded, and in a design that was stored without it."""


class GridReport(Reply):
    """The paper's LP, as it was run."""

    delta: float
    """Cells for each unit of risk (δ)."""
    tau: int
    """Bins of the remote share (τ)."""
    variables: int
    """The size of the LP: cells that hold probability, times bins."""
    lp_value: float | None
    """The LP's objective, which is not what its mechanism attains. Null if no LP ended in time."""
    lp_optimal: bool
    """False when the LP was stopped before its optimum."""
    epsilon: float | None
    """The loss that Theorem 2 allows on this grid. Null when a constant is unbounded."""
    eta1: float | None
    """The steepest slope of the utility in the remote share (η₁). Null when unbounded."""
    eta2: float | None
    """The steepest slope of the utility in the risk (η₂). Null when unbounded."""
    kappa: float | None
    """The highest density of the workers' values (κ). Null when unbounded."""
    c1_max: float
    """The largest value of c1 (C). For a response curve it is 1, and κ is the steepest slope."""
    theorem_holds: bool
    """Whether Theorem 2's conditions hold. If not, a warning says which one fails."""


class Design(Evaluation):
    """The best mechanism found, and how far from optimal it can be."""

    upper_bound: float
    """No mechanism attains more."""
    tolerance: float
    """The gap that was accepted."""
    converged: bool
    """Whether `value` is within `tolerance` of `upper_bound`, or with `max_signals`, of the best
    scheme of that many levels."""
    method: Literal["analytic", "affine_lp", "column_generation", "grid", "thresholds"]
    """The method that ran."""
    regime: Literal["R1", "R2", "R3", "R4a", "R4", "unreachable"] | None = None
    """The paper's regime. Null off the closed form."""
    mechanism: Mechanism
    """What to announce at each true risk."""
    grid: GridReport | None = None
    """Details of the paper's LP. Null for other methods."""


class Progress(Reply):
    """How far a solve has come."""

    stage: str
    """What the solver is doing."""
    fraction: float
    """A rough share of the work done, from 0 to 1."""
    value: float | None = None
    """What the best mechanism so far attains."""
    upper_bound: float | None = None
    """The best bound so far."""
    gap: float | None = None
    """`upper_bound` − `value`."""
