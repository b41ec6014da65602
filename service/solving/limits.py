"""How much one solve may ask for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    default_seconds: float
    max_seconds: float
    grid_variables: int
    grid_side: int
    """The most cells, and the most bins."""
    more_room: str
    """How to get beyond these limits, as the end of a sentence."""


DIRECT = Limits(10, 60, 2_000_000, 20_000, ", or send it to POST /v1/jobs.")
JOB = Limits(600, 86_400, 200_000_000, 200_000, ".")
