"""A mechanism: what is announced at each true risk."""

from itertools import pairwise
from math import fsum
from typing import Literal, Self

from pydantic import Field, model_validator

from schemas.base import Number, Request, Share, SignalId, reject
from schemas.distributions import SUM_TOLERANCE

MAX_SEGMENTS = 500_000
MAX_DRAWS = 50_000


class Draw(Request):
    """A signal that a segment may send."""

    signal: SignalId
    """The signal's id."""
    probability: Share
    """The chance of sending it when the risk is in this segment."""


class Segment(Request):
    """A stretch of true risks that are treated alike.

    A shared end belongs to the lower segment, but a segment with `low` = `high` owns its point.
    """

    low: Number
    """The lowest risk."""
    high: Number
    """The highest risk."""
    action: Literal["signal", "reveal"]
    """`signal` draws one of `signals`; `reveal` announces the risk itself."""
    signals: list[Draw] = Field(default_factory=list, max_length=MAX_DRAWS, fail_fast=True)
    """The signals to draw from. Empty for `reveal`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.high < self.low:
            reject(
                "high",
                f"high ({self.high}) must be at least low ({self.low}).",
                code="below_low",
                parameters={"low": self.low, "high": self.high},
            )
        total = fsum([draw.probability for draw in self.signals])
        if self.action == "reveal" and self.signals:
            reject(
                "signals",
                "A segment that reveals sends no signal. Remove signals.",
                code="conflicting_fields",
                parameters={"other": "action"},
            )
        if self.action == "signal" and abs(total - 1) > SUM_TOLERANCE:
            reject(
                "signals",
                f"The probabilities sum to {total:.8g}. Scale them to sum to 1.",
                code="sum_not_one",
                parameters={"sum": total},
            )
        return self


class Mechanism(Request):
    """The rule that the planner commits to."""

    segments: list[Segment] = Field(min_length=1, max_length=MAX_SEGMENTS, fail_fast=True)
    """In rising order, covering the prior's support without gaps."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        for index, (before, segment) in enumerate(pairwise(self.segments), start=1):
            if segment.low != before.high:
                reject(
                    f"segments/{index}/low",
                    f"Segments must join up in order. Start this one at {before.high}.",
                    code="segments_apart",
                    parameters={"expected": before.high},
                )
            if before.low == segment.high:
                reject(
                    f"segments/{index}",
                    f"Two segments own the point {before.low}. Remove one.",
                    code="point_owned_twice",
                    parameters={"point": before.low},
                )
        return self
