"""A response curve from past attendance."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, JsonValue, model_validator

from schemas.base import (
    MAX_HEADCOUNT,
    MAX_POINTS,
    Count,
    Headcount,
    NonNegative,
    Reply,
    Request,
    reject,
)
from schemas.files import FileOptions, QueryText
from schemas.text import ONE_LINE, ONE_LINE_SCHEMA
from schemas.workforce import Workforce

MAX_GROUPS = 100
MAX_GROUP_LENGTH = 200

_DAYS = [(2, 165), (4, 144), (6, 123), (9, 107), (12, 90), (15, 81), (20, 66)]
EXAMPLE: dict[str, JsonValue] = {
    "headcount": 200,
    "observations": [{"risk": risk, "present": present} for risk, present in _DAYS],
}
CSV_EXAMPLE = "risk,present,headcount\n" + "".join(f"{risk},{n},200\n" for risk, n in _DAYS)

GroupName = Annotated[
    str, Field(min_length=1, max_length=MAX_GROUP_LENGTH), ONE_LINE, ONE_LINE_SCHEMA
]


class Observation(Request):
    """One past day."""

    risk: NonNegative
    """The risk that workers believed that day, in the units of the prior."""
    present: Count
    """How many came in."""
    headcount: Headcount | None = None
    """The number of workers that day, if it differs from today's."""
    group: GroupName | None = None
    """A name such as the weekday. Each group also gets a fit of its own."""


class CalibrationRequest(Request):
    """Past days at one workplace."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    headcount: Headcount
    """The number of workers today."""
    observations: list[Observation] = Field(min_length=1, max_length=MAX_POINTS, fail_fast=True)
    """The days, in any order. They need at least two different risks."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for index, day in enumerate(self.observations):
            if day.present > (workers := day.headcount or self.headcount):
                reject(
                    f"observations/{index}/present",
                    f"{day.present} were present, but the headcount is {workers}. Correct either.",
                )
        return self


class AttendanceQuery(FileOptions):
    """What a CSV body needs beside its rows. A JSON body takes none of it."""

    headcount: Annotated[int, Field(ge=1, le=MAX_HEADCOUNT)] | None = None
    """For CSV: the number of workers today. The default is the last of the `headcount` column."""
    group_by: QueryText | None = None
    """For CSV: the column whose values each get a fit of their own. The default is `group` or
    `weekday`, if there is one. `weekday` also works from a `date` column of ISO dates."""


class FitQuality(Reply):
    """How well a curve describes the days behind it. Errors are shares of the workforce."""

    observations: int
    """The number of days used."""
    min_risk: float
    """The lowest risk observed. The curve is flat below it."""
    max_risk: float
    """The highest risk observed. The curve is flat above it."""
    rmse: float
    """The root mean square gap between the curve and a day's occupancy."""
    chance_rmse: float
    """The gap that chance alone would leave, if each worker decided independently."""
    r_squared: float
    """The share of the variance in occupancy that the curve explains."""
    responds: bool
    """Whether attendance falls with risk by more than chance explains, at the 5% level."""


class Fit(Reply):
    """A fitted response curve."""

    workforce: Workforce
    """Ready to be the `workforce` of a design request."""
    fit: FitQuality
    """How well the curve describes the days."""
    warnings: list[str]
    """What to know before relying on the curve."""


class GroupFit(Fit):
    """The curve of one group of days."""

    group: str
    """The group's name."""


class Calibration(Fit):
    """The curve of all days together, and of each group."""

    groups: list[GroupFit]
    """A fit for each group, in order of first appearance. Empty without groups."""
