"""The occupancy that follows from a believed risk."""

from pydantic import ConfigDict, Field

from schemas.base import MAX_POINTS, NonNegative, Reply, Request
from schemas.designs import EXAMPLE
from schemas.workforce import Workforce


class EquilibriaRequest(Request):
    """A workforce, and risks that it might believe."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"workforce": EXAMPLE["workforce"], "risks": [5, 10, 15]}]}
    )

    workforce: Workforce
    """How workers respond to the risk that they believe."""
    risks: list[NonNegative] = Field(min_length=1, max_length=MAX_POINTS, fail_fast=True)
    """Posterior means of the risk."""


class EquilibriumPoint(Reply):
    """What workers do at one believed risk."""

    risk: float
    """The believed risk."""
    occupancy: float
    """The share who come in."""
    remote_share: float
    """The share who stay at home."""
    critical_value: float | None
    """Workers whose value is above this come in. Null for a response curve."""


class Equilibria(Reply):
    """The equilibrium at each risk."""

    points: list[EquilibriumPoint]
    """In the order of the request."""
