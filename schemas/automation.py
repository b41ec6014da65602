"""What an office does by itself: its connections, its tasks and the messages that it sends."""

import datetime
from typing import Literal

from pydantic import Field

from schemas.base import Reply
from schemas.problems import FieldFault

Event = Literal["notice.issued", "notice.corrected", "notice.overdue", "source.failed"]
DeliveryStatus = Literal["pending", "delivered", "failed"]
TaskKind = Literal["seal", "announce", "attendance"]


class SourceName(Reply):
    """A place that attendance or measurements are read from."""

    name: str
    """What an office's `sources` call it."""
    kind: Literal["url", "path"]
    """Whether it is fetched, or read from a disk."""


class ChannelName(Reply):
    """A place that messages are sent to."""

    name: str
    """What an office's `channels` call it."""
    kind: Literal["apprise", "webhook"]
    """`apprise` is mail or chat, for people. `webhook` is signed JSON, for a program."""


class ConnectionNames(Reply):
    """What the operator's connections file lists. No route gives an address or a secret."""

    sources: list[SourceName]
    """In the file's order."""
    channels: list[ChannelName]
    """In the file's order."""


class HeldMeasurement(Reply):
    """What a source gave for one period: a risk, or else a count."""

    risk: float | None = None
    """The measured risk."""
    cases: int | None = None
    """The cases that were counted."""
    out_of: int | None = None
    """The people or tests that they were counted among."""


class Trouble(Reply):
    """Why a task's last try did not succeed. It can give away a hidden risk."""

    code: str
    """`unreachable`, `refused`, `too_slow`, `too_large`, `no_file`, `empty`, `stale`, `unreadable`,
    `question`, `far_out`, `unknown_connection` or `not_done`. More may be added."""
    detail: str
    """What went wrong, and the cure."""
    errors: list[FieldFault] = Field(default_factory=list)
    """The reader's faults or questions. The source's `options` answer them."""
    start: datetime.date | None = None
    """The first day of the period that waits. Null for attendance."""
    held: HeldMeasurement | None = None
    """With `far_out`: the figure that waits for a person. Put it as the notice to confirm it."""
    since: datetime.datetime
    """When the first of these tries failed."""
    tries: int
    """How many have failed in a row."""


class Task(Reply):
    """One thing that an office does by itself."""

    kind: TaskKind
    """`announce` also sends the reminder, and only that if the office has no source for it."""
    next_at: datetime.datetime
    """When it runs next. It is not in the future while it runs, or waits for a worker."""
    done_at: datetime.datetime | None = None
    """When it last sealed, announced or read attendance. Null if it never has."""
    trouble: Trouble | None = None
    """Null unless its last try failed."""


class Automation(Reply):
    """How an office's schedule, sources and channels are doing."""

    tasks: list[Task]
    """Empty for an office that does nothing by itself."""
    overdue: datetime.date | None = None
    """The first day of the current period, if its notice is overdue."""
    pending_deliveries: int
    """Messages that are still being tried."""
    failed_deliveries: int
    """Messages that were given up."""
    workers: int
    """How many workers are alive. With none, tasks and messages wait."""


class PulledAttendance(Reply):
    """What was stored from an office's source of attendance."""

    days: int
    """How many days were given a count."""
    first_date: datetime.date
    """The earliest of them."""
    last_date: datetime.date
    """The latest of them."""
    warnings: list[str]
    """What to know before relying on the days."""


class Delivery(Reply):
    """One message to one channel."""

    id: str
    """The same in every try. A webhook gets it as `webhook-id`."""
    type: Event
    """What it tells of."""
    channel: str
    """The channel's name."""
    start: datetime.date
    """The first day of the period that it is about."""
    status: DeliveryStatus
    """A `pending` message is still being tried. A `failed` one was given up."""
    created_at: datetime.datetime
    """When it was written."""
    tries: int
    """How many tries have ended since it was written, or last sent again."""
    tried_at: datetime.datetime | None = None
    """When the last of them ended."""
    next_at: datetime.datetime | None = None
    """When it is tried next. Null unless it is pending, and while a try is under way or a
    correction waits for its notice."""
    cause: str | None = None
    """Why the last try failed. Null if it did not."""


class DeliveryPage(Reply):
    """One page of an office's messages, newest first."""

    items: list[Delivery]
    """The messages."""
    next_cursor: str | None = None
    """The `cursor` of the next page. Null on the last."""
