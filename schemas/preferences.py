"""What the planner wants of the occupancy."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import (
    Count,
    Headcount,
    NonNegative,
    Number,
    Request,
    Share,
    reject,
    require_length,
    require_rising,
)
from schemas.text import ONE_LINE, ONE_LINE_SCHEMA
from schemas.workforce import MAX_FORMULA_LENGTH

MAX_DAYS = 31
MAX_RANGES = 10_000
MAX_RANGES_BY_RISK = 500
MAX_TABLE_SIDE = 500


class OccupancyRange(Request):
    """Acceptable occupancies, ends included."""

    min_occupancy: Share = 0
    """The lowest acceptable share of workers in the office."""
    max_occupancy: Share = 1
    """The highest acceptable share of workers in the office."""
    min_risk: Number | None = None
    """The range holds only when the true risk is at least this."""
    max_risk: Number | None = None
    """The range holds only when the true risk is at most this."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_occupancy > self.max_occupancy:
            reject(
                "min_occupancy",
                "min_occupancy is above max_occupancy. Swap them.",
                code="min_above_max",
            )
        if (
            self.min_risk is not None
            and self.max_risk is not None
            and self.min_risk > self.max_risk
        ):
            reject("min_risk", "min_risk is above max_risk. Swap them.", code="min_above_max")
        return self


class RangesPreference(Request):
    """Utility 1 when the occupancy is inside any range, to within 1e-9, and otherwise 0."""

    kind: Literal["ranges"]
    """Selects this preference."""
    ranges: list[OccupancyRange] = Field(min_length=1, max_length=MAX_RANGES, fail_fast=True)
    """The ranges. They may overlap."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.ranges) > MAX_RANGES_BY_RISK and any(
            each.min_risk is not None or each.max_risk is not None for each in self.ranges
        ):
            reject(
                "ranges",
                f"Give at most {MAX_RANGES_BY_RISK} ranges when any depends on risk.",
                code="too_many_ranges",
                parameters={"limit": MAX_RANGES_BY_RISK},
            )
        return self


class DayFactor(Request):
    """A kind of day that is busier or quieter than the average."""

    name: Annotated[str, Field(min_length=1, max_length=200), ONE_LINE, ONE_LINE_SCHEMA]
    """What people call it, such as `Tuesday`."""
    factor: NonNegative
    """On this day the occupancy is this many times the usual, and 1 at most."""


class CapacityPreference(Request):
    """The chance that the people who come in fit the desks."""

    kind: Literal["capacity"]
    """Selects this preference."""
    headcount: Headcount
    """The number of workers."""
    desks: Count
    """The most people who may be present."""
    min_present: Count = 0
    """The fewest people who should be present."""
    correlation: Annotated[float, Field(strict=True, ge=0, lt=1)] | None = None
    """How far workers decide alike (ρ). The number present is beta-binomial with α + β = 1/ρ − 1.
    By default each decides independently. A calibration estimates it."""
    days: list[DayFactor] | None = Field(default=None, max_length=MAX_DAYS, fail_fast=True)
    """The days that one notice serves. The utility is their average. A calibration estimates
    them."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_present > min(self.desks, self.headcount):
            reject(
                "min_present",
                "Lower min_present: it must not exceed desks or headcount.",
                code="min_present_too_high",
                parameters={"limit": min(self.desks, self.headcount)},
            )
        return self


class WelfarePreference(Request):
    """(1 − ρ)·[λ·value of attendance − (1 − λ)·infection cost] + ρ·occupancy·remote share."""

    kind: Literal["welfare"]
    """Selects this preference. It needs `workforce.value`."""
    weight: Share
    """The weight on the value of attendance (λ), against the cost of infection."""
    balance: Share = 0
    """The weight on keeping the office about half full (ρ)."""


TableRow = Annotated[list[Number], Field(max_length=MAX_TABLE_SIDE, fail_fast=True)]


class TablePreference(Request):
    """Utility on a grid: bilinear between the points, flat beyond the edges."""

    kind: Literal["table"]
    """Selects this preference."""
    risk: list[Number] = Field(min_length=1, max_length=MAX_TABLE_SIDE)
    """Rising true risks."""
    occupancy: list[Share] = Field(min_length=1, max_length=MAX_TABLE_SIDE)
    """Rising occupancies."""
    utility: list[TableRow] = Field(min_length=1, max_length=MAX_TABLE_SIDE)
    """One row for each risk, with one entry for each occupancy."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("risk", self.risk)
        require_rising("occupancy", self.occupancy)
        require_length("utility", self.utility, len(self.risk), "one row for each risk")
        for index, row in enumerate(self.utility):
            require_length(f"utility/{index}", row, len(self.occupancy), "one for each occupancy")
        return self


class ExpressionPreference(Request):
    """Utility given as a formula."""

    kind: Literal["expression"]
    """Selects this preference."""
    expression: str = Field(min_length=1, max_length=MAX_FORMULA_LENGTH)
    """A formula in `risk`, `remote` and `occupancy`, with `+ - * / ** ^ abs min max exp log sqrt`.
    It must be finite at every risk and occupancy that can occur."""


Preference = Annotated[
    RangesPreference
    | CapacityPreference
    | WelfarePreference
    | TablePreference
    | ExpressionPreference,
    Field(discriminator="kind"),
]
