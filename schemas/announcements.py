"""What a policy announced, and whether that matches what it promised."""

from datetime import datetime

from pydantic import ConfigDict

from schemas.base import NonNegative, Reply, Request
from schemas.designs import Attendance

MAX_OCCASION_LENGTH = 200


class AnnouncementRequest(Request):
    """The measurement for one occasion."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"risk": 12.5}]})

    risk: NonNegative
    """The true risk, in the units of the prior."""


class Notice(Reply):
    """What workers may see of an announcement."""

    signal: int | None
    """The signal that was drawn. Null when the risk itself is revealed."""
    label: str
    """A word or two for a banner."""
    message: str
    """What workers read, under 512 characters."""
    posterior_mean: float
    """The risk that workers now expect."""
    occupancy: float
    """The share of workers expected to come in."""
    present: Attendance | None = None
    """The number expected to come in. Null without a headcount."""


class Announcement(Notice):
    """The one draw for an occasion. `risk` and `warnings` are for the planner alone."""

    occasion: str
    """The day or other occasion, as the caller named it."""
    risk: float
    """The true risk. Showing it to workers undoes the policy."""
    announced_at: datetime
    """When the signal was drawn."""
    warnings: list[str]
    """What the planner should know. They can give away the true risk."""


class AnnouncementPage(Reply):
    """One page of announcements, newest first."""

    items: list[Announcement]
    """The announcements."""
    next_cursor: str | None = None
    """The `cursor` of the next page. Null on the last."""


class SignalAudit(Reply):
    """One signal's record, against its promise."""

    signal: int | None
    """The signal's id. Null for the occasions on which the risk was revealed."""
    label: str
    """The signal's label."""
    count: int
    """How many times it was announced."""
    promised_frequency: float
    """How often the design said that it would be."""
    observed_frequency: float | None = None
    """How often it was. Null before the first announcement."""
    frequency_p_value: float | None = None
    """The chance of a count this far from the promise, if the prior is right."""
    promised_mean_risk: float | None = None
    """The average risk that it stands for. Null for revealed risks, which speak for themselves."""
    observed_mean_risk: float | None = None
    """The average true risk when it was announced. Null if it never was."""
    mean_risk_p_value: float | None = None
    """The chance of an average this far from the promise, if the prior is right; approximate.
    Null for fewer than 5 announcements."""


class Audit(Reply):
    """A policy's announcements, against what its design promised."""

    announcements: int
    """The number of announcements so far."""
    consistent: bool
    """False when a frequency, an average risk or a risk outside the prior contradicts the
    promise. With few announcements, true says little."""
    promised_value: float
    """The design's expected utility."""
    realised_value: float | None = None
    """The average utility at the true risks, had attendance followed the model. Null before the
    first announcement."""
    outside_support: int
    """How many true risks the prior held impossible."""
    signals: list[SignalAudit]
    """The record of each signal, and last that of the revealed risks, if any."""
    summary: str
    """The verdict in plain words."""
    warnings: list[str]
    """Each way in which the record departs from the promise."""
    safeguarded: int = 0
    """How many risks were announced exactly because the prior did not foresee them and the policy
    has safeguards. `signals` counts the other occasions."""
