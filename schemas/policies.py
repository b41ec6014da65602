"""A policy: a design that the planner has committed to, with the words that workers read."""

from datetime import datetime
from typing import Annotated, Self

from pydantic import ConfigDict, Field, StrictBool, model_validator

from schemas.base import Reply, Request, SignalId, reject
from schemas.designs import EXAMPLE, Design, DesignRequest
from schemas.text import ONE_LINE, ONE_LINE_SCHEMA

MAX_MESSAGE_LENGTH = 511
MAX_LABELS = 1_000

Name = Annotated[str, Field(min_length=1, max_length=200), ONE_LINE, ONE_LINE_SCHEMA]
Phrase = Annotated[str, Field(min_length=1, max_length=80), ONE_LINE, ONE_LINE_SCHEMA]
Message = Annotated[
    str, Field(min_length=1, max_length=MAX_MESSAGE_LENGTH), ONE_LINE, ONE_LINE_SCHEMA
]


class LabelChoice(Request):
    """The planner's own words for one signal. What is left out keeps its default."""

    signal: SignalId
    """The signal's id. A design numbers its signals from 0, by rising risk."""
    label: Phrase | None = None
    """A word or two for a banner, different for each signal."""
    message: Message | None = None
    """What workers read. The default gives the average risk and the expected attendance."""


class PolicyRequest(Request):
    """A design to commit to: either `request`, or the `job_id` of a finished job."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Main office, winter", "request": EXAMPLE}]}
    )

    name: Name
    """What people call the policy. It heads the public page."""
    request: DesignRequest | None = None
    """A design request, which is solved now."""
    job_id: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """A job that has succeeded. Its design is copied, so the job may then be deleted."""
    labels: list[LabelChoice] = Field(default_factory=list, max_length=MAX_LABELS, fail_fast=True)
    """Words for some or all of the signals."""
    risk_unit: Phrase | None = None
    """What follows a risk in messages, such as `weekly admissions per 100,000 people`."""
    public: StrictBool = False
    """Whether anyone with the link may read the rule and the announcements, without a key."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.request is None and self.job_id is None:
            reject("request", "Give either request (a design request) or job_id (a finished job).")
        if self.request is not None and self.job_id is not None:
            reject("job_id", "Give either request or job_id, but not both.")
        return self


class SignalLabel(Reply):
    """What workers read when a signal is sent."""

    signal: int
    """The signal's id."""
    label: str
    """A word or two for a banner."""
    message: str
    """The full text, under 512 characters."""


class PolicySummary(Reply):
    """A policy without its design."""

    id: str
    """The policy's id."""
    name: str
    """What people call it."""
    created_at: datetime
    """When the planner committed to it."""
    retired_at: datetime | None = None
    """When it stopped taking new occasions. Null while it is in force."""
    public: bool
    """Whether workers can read its page without a key."""
    public_path: str | None = None
    """The path of that page on this server. Null unless the policy is public."""


class Commitment(Reply):
    """The part of a policy that never changes."""

    request: DesignRequest
    """What was asked for."""
    design: Design
    """The rule, and what it promises."""
    labels: list[SignalLabel]
    """The words for each signal."""
    risk_unit: str | None = None
    """What follows a risk in messages."""


class Policy(Commitment, PolicySummary):
    """A stored design, with the words that workers read."""


class PolicyPage(Reply):
    """One page of policies, newest first."""

    items: list[PolicySummary]
    """The policies."""
    next_cursor: str | None = None
    """The `cursor` of the next page. Null on the last."""


class Visibility(Request):
    """Who may read a policy's page."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"public": True}]})

    public: StrictBool
    """Whether anyone with the link may read the rule and the announcements, without a key."""
