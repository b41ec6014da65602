"""Whether the service is up."""

from typing import Literal

from schemas.base import Reply


class Health(Reply):
    """The service is up."""

    status: Literal["ok"]
    """Always `ok`."""


class Readiness(Health):
    """The service is up, and so is its database."""

    workers: int
    """How many workers are alive. With none, jobs are accepted and wait."""
