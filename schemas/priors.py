"""A prior from the file of a public forecast hub."""

import datetime
from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Reply
from schemas.distributions import Distribution
from schemas.files import DateOrder, FileAnswers, FileOptions, QueryText, Question, Reading

OutputType = Literal["quantile", "sample"]

CSV_EXAMPLE = """\
reference_date,location,horizon,target,output_type,output_type_id,value
2026-01-10,25,1,wk inc flu hosp,quantile,0.025,350
2026-01-10,25,1,wk inc flu hosp,quantile,0.25,620
2026-01-10,25,1,wk inc flu hosp,quantile,0.5,800
2026-01-10,25,1,wk inc flu hosp,quantile,0.75,1010
2026-01-10,25,1,wk inc flu hosp,quantile,0.975,1480
"""


class _WhichForecast(FileOptions):
    location: QueryText | None = None
    """The place, by its code, its name or a US state's abbreviation. `01` also finds `1`."""
    target: QueryText | None = None
    """What is forecast, such as `wk inc flu hosp`. In a legacy file, with or without the leading
    `1 wk ahead`."""
    horizon: Annotated[int, Field(ge=-100_000, le=100_000)] | None = None
    """How many weeks or days ahead, as the file counts them."""
    where: list[QueryText] = Field(default_factory=list, max_length=20)
    """Conditions on other columns, each as `column:value`, such as `age_group:0-130`."""
    output_type: OutputType | None = None
    """The rows to use. The default is the first that it has of quantiles, samples, a cdf and
    bins."""
    scale: float = Field(default=1, gt=0, le=1e12)
    """Multiplies every value. For a rate per 100,000 people, give 100000 / population."""
    sheet: QueryText | None = None
    """The name of the sheet, for a workbook in which several hold forecasts."""


class ForecastQuery(FileAnswers, _WhichForecast):
    """Which forecast to take. Leave out whatever the file has only one of."""

    date_order: DateOrder | None = None
    """How to read `03/02/2026`, if no date in the file shows it."""


class SelectedForecast(Reply):
    """The forecast that was taken, in the file's own words."""

    format: Literal["hubverse", "legacy"]
    """`hubverse` if the file has an `output_type_id`. `reading.layout` says more."""
    location: str | None = None
    """The place. Null when the file names none."""
    target: str | None = None
    """What is forecast. Null when the file names nothing."""
    horizon: int | None = None
    """How far ahead. Null for a target without a horizon, such as a season's peak."""
    details: dict[str, str]
    """The other columns that identify it, such as `reference_date`. Dates are as 2026-01-31."""
    output_type: OutputType
    """The kind of rows that were used. A cdf, bins and intervals become quantiles."""
    rows: int
    """The number of quantiles or samples."""
    date: datetime.date | None = Field(default=None, exclude_if=lambda day: day is None)
    """The day that it is for, or a day of its week. Absent if the file does not say."""


class Tails(Reply):
    """Where the prior ends. A forecast stops at its outermost quantiles, and a prior cannot."""

    low: float
    """The lowest risk of the prior."""
    high: float
    """The highest risk of the prior."""
    probability_below: float
    """The probability that was placed between `low` and the first quantile."""
    probability_above: float
    """The probability that was placed between the last quantile and `high`."""
    description: str
    """How the tails were extended, in plain words."""


class ForecastPrior(Reply):
    """A forecast, as a prior."""

    prior: Distribution
    """Ready to be the `prior` of a design request: `quantiles` or `samples`."""
    selected: SelectedForecast
    """The forecast that was taken."""
    scale: float
    """What the file's values were multiplied by."""
    tails: Tails
    """Where the prior ends."""
    warnings: list[str]
    """What to know before relying on the prior."""
    reading: Reading | None = None
    """What was read."""
    questions: list[Question] = Field(default_factory=list)
    """What could change the answer, and the options that settle it. Each is a warning too."""
