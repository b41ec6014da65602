"""Durable jobs.

DBOS holds the queue, hands each job to one worker, and takes it back from a dead one. What a
caller sees (status, progress, cause, result) is in our own tables. A job's row and its place in
the queue are written in one transaction, so an accepted job is never without either.
"""

from fastapi import Request

from schemas.designs import Design, DesignRequest
from service.jobs.store import JobStore


def finished_design(request: Request, job_id: str) -> tuple[DesignRequest, Design]:
    """What a job asked and found. Blocks; raises NotFoundError, or ConflictError if no result."""
    store: JobStore = request.app.state.jobs.store
    return (
        DesignRequest.model_validate_json(store.request(job_id)),
        Design.model_validate_json(store.design(job_id)),
    )
