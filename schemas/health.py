"""Whether the service is up."""

from typing import Literal

from schemas.base import Reply


class Health(Reply):
    """The service is up."""

    status: Literal["ok"]
    """Always `ok`."""
