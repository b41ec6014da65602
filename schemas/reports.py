"""Whether pooling was worth it: an office's report, and the same for a past."""

import datetime
from typing import Literal, Self

from pydantic import ConfigDict, Field, model_validator

from schemas.base import Reply, Request
from schemas.distributions import Distribution
from schemas.histories import RISKS_EXAMPLE, AttendanceDays, PriorRecord, Risks, require_dated
from schemas.offices import EXAMPLE, Colour, Dates, Day, OfficeRequest
from schemas.periods import Reason, RiskRange

# Four years of days.
MAX_BACKTEST_PERIODS = 1_500

Verdict = Literal["keep_pooling", "announce_exact_risk", "too_early"]


class DatedForecast(Request):
    """The forecast that was out before one period."""

    date: Day
    """Any day of the period."""
    prior: Distribution
    """The forecast."""


class BacktestRequest(OfficeRequest):
    """An office's settings, and a past to live through."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                EXAMPLE
                | {
                    "workforce": {"value": {"kind": "uniform", "low": 0, "high": 3}},
                    "risks": RISKS_EXAMPLE,
                }
            ]
        }
    )

    risks: Risks = Field(min_length=1)
    """The measured risks, of 1,500 periods at most. Several in one week are averaged."""
    forecasts: list[DatedForecast] = Field(
        default_factory=list, max_length=MAX_BACKTEST_PERIODS, fail_fast=True
    )
    """Forecasts for some or all periods. The others get a prior from the risks before them."""
    attendance: AttendanceDays = Field(default_factory=list)
    """How many came in. Workers are taken to have known the exact risks."""

    @model_validator(mode="after")
    def _check_dates(self) -> Self:
        for field in ("risks", "forecasts", "attendance"):
            require_dated(field, getattr(self, field))
        return self


class ReportRow(Dates):
    """One period. A value is the preference's utility: for `capacity` and `ranges`, the share of
    days that fit. Values and exposures are null while nothing shows how workers respond, unless
    attendance gives them."""

    risk: float
    """The true risk."""
    told: float
    """The risk that the notice stood for."""
    label: str
    """The notice's label."""
    colour: Colour
    """The notice's colour."""
    pooled: bool
    """False when the exact risk was announced."""
    corrected: bool
    """Whether the notice was corrected. It then counts as exact."""
    reason: Reason
    """Why the period's rule pooled some risks, or none."""
    expected_risk: RiskRange | None = None
    """What the prior expected. Null without one."""
    days: int
    """How many days have a count. With none, the values and exposures are wholly modelled."""
    present: float | None = None
    """The average count of those days."""
    promised_gain: float
    """What the rule promised to add to the value, before the risk was known."""
    value: float | None = None
    """The value under the notice."""
    exact_value: float | None = None
    """The value had the exact risk been announced."""
    exposure: float | None = None
    """Risk × occupancy² under the notice."""
    exact_exposure: float | None = None
    """Risk × occupancy² had the exact risk been announced."""


class Comparison(Reply):
    """An average over periods under the office's notices, beside announcing the exact risk."""

    notices: float
    """Under the notices."""
    exact_risk: float
    """Had the exact risk always been announced."""
    notices_modelled: bool
    """False when `notices` is counted from real attendance alone."""
    exact_risk_modelled: bool
    """False when `exact_risk` is counted from real attendance alone."""


class AttendanceShift(Reply):
    """A lasting change in attendance that the risk does not explain."""

    date: datetime.date
    """The first day of the week in which it most likely began."""
    change: float
    """Its size, as a share of the workforce."""


class AttendanceRecord(Reply):
    """Real attendance in the report's periods. Days on which the office was shut are left out."""

    days: int
    """How many days have a count."""
    fitted: int | None = None
    """How many of them fitted. Null unless the preference is `capacity` or `ranges`."""
    coverage: float | None = None
    """The share of days inside their 90% range. Null if none had a range."""
    shifts: list[AttendanceShift]
    """Each lasting change, in date order."""


class Report(Reply):
    """Promised against delivered, over all periods that have a notice."""

    verdict: Verdict
    """What the record supports."""
    summary: str
    """The verdict in plain words."""
    periods: int
    """How many periods have a notice."""
    pooled: int
    """In how many the notice withheld the exact risk."""
    promised: Comparison | None = None
    """The value that the rules promised, in the periods for which a design was tried."""
    delivered: Comparison | None = None
    """The value at the true risks, by real attendance wherever there is some. Null, like the next
    three, while no period has a value."""
    promised_gain: float | None = None
    """What the rules promised over announcing the exact risk, in the same periods."""
    delivered_gain: float | None = None
    """What they delivered over it. One side of this difference is always modelled."""
    exposure: Comparison | None = None
    """Risk × occupancy²: how much infection workers met."""
    worst_understatement: float
    """The largest true risk over the risk told; 1 at least."""
    true_over_told: float | None = None
    """The sum of the true risks over that of the risks told, in pooled periods. Null if none."""
    priors: PriorRecord
    """How the periods' priors fared."""
    attendance: AttendanceRecord
    """How real attendance went."""
    warnings: list[str]
    """Each way in which the record departs from the promise."""
    rows: list[ReportRow]
    """The periods, in date order."""
