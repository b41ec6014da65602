"""Several designs in one call."""

from typing import Annotated

from pydantic import ConfigDict, Field, JsonValue, WrapValidator

from schemas.base import Reply, Request
from schemas.designs import EXAMPLE, Design, DesignRequest
from schemas.problems import ProblemDetails

MAX_REQUESTS = 500
MAX_SECONDS = 60

# Typed in the OpenAPI document, but left as raw JSON, so that each can fail on its own later.
UncheckedRequest = Annotated[DesignRequest, WrapValidator(lambda raw, _: raw)]

_THREE_LIMITS: JsonValue = [
    EXAMPLE | {"preference": {"kind": "ranges", "ranges": [{"max_occupancy": limit}]}}
    for limit in (0.35, 0.4, 0.45)
]


class SweepRequest(Request):
    """Design requests to solve together, such as one for each site or for each capacity limit."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"requests": _THREE_LIMITS}]})

    requests: list[UncheckedRequest] = Field(min_length=1, max_length=MAX_REQUESTS)
    """The design requests. An invalid one gets an `error` in its result and harms no other."""
    time_limit: float = Field(default=MAX_SECONDS, strict=True, gt=0, le=MAX_SECONDS)
    """Seconds for the whole sweep. Each solve gets at most an equal share of what is left, and
    then returns its best mechanism so far."""


class SweepResult(Reply):
    """What became of one request: a design or an error."""

    design: Design | None = None
    """The design. Null when the request failed."""
    error: ProblemDetails | None = None
    """Why the request failed, with pointers into the sweep's body. Null when it succeeded."""


class Sweep(Reply):
    """The outcome of every request."""

    results: list[SweepResult]
    """One for each request, in the same order."""
    failed: int
    """How many results hold an error."""
