"""How workers respond to what they believe about the risk."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import (
    Headcount,
    NonNegative,
    Number,
    Positive,
    Request,
    Share,
    reject,
    require_length,
    require_rising,
)
from schemas.distributions import Distribution

MAX_CURVE_POINTS = 10_000
MAX_FORMULA_LENGTH = 2_000


class PowerCost(Request):
    """scale × occupancy ^ exponent."""

    kind: Literal["power"]
    """Selects this cost."""
    scale: NonNegative = 1
    """The cost in a full office."""
    exponent: float = Field(default=1, strict=True, gt=0, le=100)
    """How fast the cost falls as the office empties."""


class EpidemicCost(Request):
    """The paper's contact model: harm × susceptible × (1 − susceptible) × occupancy."""

    kind: Literal["epidemic"]
    """Selects this cost."""
    harm: Positive
    """The cost of being infected (γ), in the units of the workers' values."""
    susceptible: float = Field(strict=True, gt=0, lt=1)
    """The share of workers without symptoms who can be infected (p)."""


class TableCost(Request):
    """A cost that is linear between given points."""

    kind: Literal["table"]
    """Selects this cost."""
    remote_share: list[Share] = Field(min_length=2, max_length=MAX_CURVE_POINTS, fail_fast=True)
    """Rising remote shares."""
    cost: list[Number] = Field(min_length=2, max_length=MAX_CURVE_POINTS, fail_fast=True)
    """The cost at each share."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("remote_share", self.remote_share)
        require_length("cost", self.cost, len(self.remote_share), "one for each remote share")
        return self


class ExpressionCost(Request):
    """A cost given as a formula."""

    kind: Literal["expression"]
    """Selects this cost."""
    expression: str = Field(min_length=1, max_length=MAX_FORMULA_LENGTH)
    """A formula in `remote` and `occupancy`, with `+ - * / ** ^ abs min max exp log sqrt`."""


Cost = Annotated[PowerCost | EpidemicCost | TableCost | ExpressionCost, Field(discriminator="kind")]


class ResponseCurve(Request):
    """Observed occupancy against believed risk: linear between the points, flat beyond them."""

    risk: list[Number] = Field(min_length=2, max_length=MAX_CURVE_POINTS, fail_fast=True)
    """Rising believed risks."""
    occupancy: list[Share] = Field(min_length=2, max_length=MAX_CURVE_POINTS, fail_fast=True)
    """The share who come in at each risk. It never rises."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("risk", self.risk)
        require_length("occupancy", self.occupancy, len(self.risk), "one for each risk")
        for index, (before, share) in enumerate(pairwise(self.occupancy), start=1):
            if share > before:
                reject(
                    f"occupancy/{index}",
                    f"Occupancy must not rise with risk, but {share} follows {before}. "
                    "POST /v1/calibrations fits such a curve to noisy counts.",
                    code="occupancy_rises",
                    parameters={"value": share, "previous": before},
                )
        return self


class Workforce(Request):
    """Either the workers' values and costs, or an observed response curve."""

    value: Distribution | None = None
    """How much a day in the office is worth to each worker (G)."""
    c1: Cost | None = None
    """The cost for each unit of risk. It falls strictly, to 0 in an empty office.
    The default is the occupancy."""
    c2: Cost | None = None
    """The cost at no risk. It never rises as the office empties, and ends at 0.
    The default is 0."""
    response: ResponseCurve | None = None
    """An observed curve, in place of `value`, `c1` and `c2`."""
    headcount: Headcount | None = None
    """The number of workers. With it, each signal also says how many to expect."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.response is None and self.value is None:
            reject(
                "value",
                "Give either value (a distribution) or response (an observed curve).",
                code="missing",
            )
        for field in ("value", "c1", "c2"):
            if self.response is not None and getattr(self, field) is not None:
                reject(
                    field,
                    f"response already describes the workers. Remove it or {field}.",
                    code="conflicting_fields",
                    parameters={"other": "response"},
                )
        return self
