"""Who is asking, for code that must log or limit what a request does."""

from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Table, true

from schemas.keys import CallerKind, Role


@dataclass(frozen=True)
class Caller:
    """A program or a person, with the role and the offices that they were given."""

    name: str
    """What an office's log calls them."""
    role: Role = "admin"
    offices: frozenset[str] | None = None
    """The ids of the offices that they may use. None for all."""
    kind: CallerKind = "anyone"
    id: str | None = None
    """Marks their jobs, policies and idempotency keys. The environment's keys share None, so that
    one of them can replace another."""
    expires_at: datetime | None = None

    @property
    def sees_hidden_risks(self) -> bool:
        """Whether they may learn a period's measurement before the period has ended."""
        return self.role in ("admin", "manager", "measurer")

    @property
    def sees_others_work(self) -> bool:
        """Whether they may use the jobs and policies that other callers made."""
        return self.role == "admin" and self.offices is None


ANYONE = Caller("anyone")
"""The caller of a server that has no keys, and of the Python API."""

current_caller = ContextVar("caller", default=ANYONE)
"""Set for each request, and seen by the threads and the solver process that serve it."""


def is_callers(table: Table) -> ColumnElement[bool]:
    """Return the condition for the rows that the current caller may use, by their `owner`."""
    caller = current_caller.get()
    return true() if caller.sees_others_work else table.c.owner == caller.id
