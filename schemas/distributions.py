"""Distributions, for the prior over the risk and for the workers' values."""

from math import fsum
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from schemas.base import (
    MAX_POINTS,
    NonNegative,
    Number,
    Positive,
    Request,
    Share,
    reject,
    require_below,
    require_length,
    require_rising,
)

MAX_COMPONENTS = 50
# Lets through probabilities that were rounded to six decimals.
SUM_TOLERANCE = 1e-5

Shape = Annotated[float, Field(strict=True, ge=1e-3, le=1e6)]


class UniformDistribution(Request):
    """Every value between two ends is equally likely."""

    kind: Literal["uniform"]
    """Selects this distribution."""
    low: Number
    """The lowest value."""
    high: Number
    """The highest value."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_below(self.low, self.high)
        return self


class TriangularDistribution(Request):
    """A lowest, a most likely and a highest value."""

    kind: Literal["triangular"]
    """Selects this distribution."""
    low: Number
    """The lowest value."""
    mode: Number
    """The most likely value."""
    high: Number
    """The highest value."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_below(self.low, self.high)
        if not self.low <= self.mode <= self.high:
            message = f"mode must lie between low ({self.low}) and high ({self.high})."
            ends = {"low": self.low, "high": self.high}
            reject("mode", message, code="mode_outside", parameters=ends)
        return self


class BetaDistribution(Request):
    """A beta distribution, stretched between two ends."""

    kind: Literal["beta"]
    """Selects this distribution."""
    alpha: Shape
    """The first shape parameter; more moves the mass up."""
    beta: Shape
    """The second shape parameter; more moves the mass down."""
    low: Number = 0
    """The lowest value."""
    high: Number = 1
    """The highest value."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_below(self.low, self.high)
        return self


class _Truncatable(Request):
    low: Number | None = None
    """Leaves out the values below this one. A prior must end at 0 or above."""
    high: Number | None = None
    """Leaves out the values above this one. A prior needs it."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_below(self.low, self.high)
        return self


class NormalDistribution(_Truncatable):
    """A normal distribution, optionally truncated."""

    kind: Literal["normal"]
    """Selects this distribution."""
    mean: Number
    """The mean before truncation."""
    sd: Positive
    """The standard deviation before truncation."""


class LognormalDistribution(_Truncatable):
    """A lognormal distribution, optionally truncated."""

    kind: Literal["lognormal"]
    """Selects this distribution."""
    median: Positive
    """The median before truncation."""
    sigma: float = Field(strict=True, gt=0, le=10)
    """The standard deviation of the logarithm."""


class ExponentialDistribution(_Truncatable):
    """An exponential distribution, optionally truncated."""

    kind: Literal["exponential"]
    """Selects this distribution."""
    mean: Positive
    """The mean before truncation."""


class GammaDistribution(_Truncatable):
    """A gamma distribution, optionally truncated."""

    kind: Literal["gamma"]
    """Selects this distribution."""
    shape: Shape
    """The shape parameter."""
    scale: Positive
    """The scale parameter; the mean before truncation is shape × scale."""


class DiscreteDistribution(Request):
    """A few values, each with its probability."""

    kind: Literal["discrete"]
    """Selects this distribution."""
    values: list[Number] = Field(min_length=1, max_length=MAX_POINTS, fail_fast=True)
    """The possible values, in any order."""
    probabilities: list[Share] = Field(min_length=1, max_length=MAX_POINTS, fail_fast=True)
    """The probability of each value. They sum to 1."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_length("probabilities", self.probabilities, len(self.values), "one for each value")
        total = fsum(self.probabilities)
        if abs(total - 1) > SUM_TOLERANCE:
            message = f"They sum to {total:.8g}. Scale them to sum to 1."
            reject("probabilities", message, code="sum_not_one", parameters={"sum": total})
        return self


class SamplesDistribution(Request):
    """Equally likely values, such as draws from a forecast model."""

    kind: Literal["samples"]
    """Selects this distribution."""
    values: list[Number] = Field(min_length=1, max_length=MAX_POINTS, fail_fast=True)
    """The values, in any order."""


class HistogramDistribution(Request):
    """Bins, each uniform inside."""

    kind: Literal["histogram"]
    """Selects this distribution."""
    edges: list[Number] = Field(min_length=2, max_length=MAX_POINTS, fail_fast=True)
    """The rising edges of the bins."""
    weights: list[NonNegative] = Field(min_length=1, max_length=MAX_POINTS, fail_fast=True)
    """The count or probability in each bin; one fewer than the edges."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_rising("edges", self.edges)
        require_length("weights", self.weights, len(self.edges) - 1, "one fewer than the edges")
        if not any(self.weights):
            reject("weights", "Give at least one bin a weight above 0.", code="all_weights_zero")
        return self


class QuantilesDistribution(Request):
    """Quantiles, as forecast hubs publish them. The cdf is linear between them; ties are atoms."""

    kind: Literal["quantiles"]
    """Selects this distribution."""
    levels: list[Share] = Field(min_length=2, max_length=MAX_POINTS, fail_fast=True)
    """The rising probabilities, such as 0.025, 0.5 and 0.975."""
    values: list[Number] = Field(min_length=2, max_length=MAX_POINTS, fail_fast=True)
    """The quantile at each level."""
    low: Number | None = None
    """Where the lower tail ends. By default the lowest piece is extended, not below 0."""
    high: Number | None = None
    """Where the upper tail ends. By default the highest piece is extended."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        require_length("values", self.values, len(self.levels), "one for each level")
        require_rising("levels", self.levels)
        require_rising("values", self.values, ties=True)
        first, last = self.values[0], self.values[-1]
        if self.low is not None and self.low > first:
            message = f"low must be at most the first quantile, {first}."
            reject("low", message, code="above_first_quantile", parameters={"value": first})
        if self.high is not None and self.high < last:
            message = f"high must be at least the last quantile, {last}."
            reject("high", message, code="below_last_quantile", parameters={"value": last})
        return self


SimpleDistribution = (
    UniformDistribution
    | TriangularDistribution
    | BetaDistribution
    | NormalDistribution
    | LognormalDistribution
    | ExponentialDistribution
    | GammaDistribution
    | DiscreteDistribution
    | SamplesDistribution
    | HistogramDistribution
    | QuantilesDistribution
)


class MixtureComponent(Request):
    """One part of a mixture."""

    weight: NonNegative
    """This part's share, relative to the other weights."""
    distribution: SimpleDistribution = Field(discriminator="kind")
    """Any distribution but another mixture."""


class MixtureDistribution(Request):
    """A weighted blend of distributions."""

    kind: Literal["mixture"]
    """Selects this distribution."""
    components: list[MixtureComponent] = Field(min_length=1, max_length=MAX_COMPONENTS)
    """The parts."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(component.weight for component in self.components):
            reject(
                "components",
                "Give at least one component a weight above 0.",
                code="all_weights_zero",
            )
        return self


Distribution = Annotated[SimpleDistribution | MixtureDistribution, Field(discriminator="kind")]
