"""Who is asking, for code that must log or limit what a request does."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

Role = Literal["admin", "manager", "measurer", "booking", "auditor"]


@dataclass(frozen=True)
class Caller:
    name: str
    """What an office's log calls them."""
    role: Role = "admin"
    offices: frozenset[str] | None = None
    """The ids of the offices that they may use. None for all."""

    @property
    def sees_hidden_risks(self) -> bool:
        """Whether they may learn a period's measurement before the period has ended."""
        return self.role in ("admin", "manager", "measurer")


ANYONE = Caller("anyone")
"""The caller of a server that has no keys, and of the Python API."""

current_caller = ContextVar("caller", default=ANYONE)
"""Set for each request, and seen by the threads that work on it."""
