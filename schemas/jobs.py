"""Designs that are solved in the background."""

from datetime import datetime
from typing import Literal

from schemas.base import Reply
from schemas.designs import Progress
from schemas.problems import FieldFault

JobStatus = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED: tuple[JobStatus, ...] = ("queued", "running")


class JobFailure(Reply):
    """Why a job failed."""

    cause: Literal["invalid", "crash", "memory", "timeout", "worker_lost"]
    """`invalid`: solving showed a fault in the request. `crash`: the solver died. `memory`: it
    passed the memory cap. `timeout`: it hung past its time limit. `worker_lost`: the worker died.
    """
    detail: str
    """What went wrong, and the cure."""
    errors: list[FieldFault]
    """The fields at fault. Empty when no field is."""


class Job(Reply):
    """A design request that survives restarts, and how far it has come."""

    id: str
    """The job's id."""
    status: JobStatus
    """`succeeded`, `failed` and `cancelled` are final. A job whose worker stops is `queued` again.
    """
    progress: Progress | None = None
    """The latest report of the solver. Null before its first."""
    attempts: int
    """How often solving has begun. A clean stop of a worker uses up no attempt."""
    failure: JobFailure | None = None
    """Why it failed. Null unless `status` is `failed`."""
    created_at: datetime
    """When it was accepted."""
    started_at: datetime | None = None
    """When its latest attempt began. Null before the first."""
    finished_at: datetime | None = None
    """When its status became final. Null until then."""
    expires_at: datetime | None = None
    """When it will be forgotten, with its result. Null until it has finished."""


class JobPage(Reply):
    """Some jobs, newest first."""

    items: list[Job]
    """The jobs on this page."""
    next_cursor: str | None = None
    """Pass this as `cursor` for the next page. Null on the last."""
