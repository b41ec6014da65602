"""How much one solve may ask for."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    default_seconds: float
    max_seconds: float
    grid_variables: int
    grid_side: int
    """The most cells, and the most bins."""
    advice: str
    """The cure for a grid beyond these limits."""


DIRECT = Limits(10, 60, 2_000_000, 20_000, "Send it to POST /v1/jobs, or use a coarser grid.")
JOB = Limits(600, 86_400, 200_000_000, 200_000, "Use a coarser grid, or the auto method.")
