"""An office's two accounts of itself: the record that workers check, and the managers' log."""

import datetime
from typing import Any

from schemas.base import Reply


class Opened(Reply):
    """What a notice kept hidden until its period had ended."""

    secret: str
    """The seal's secret, from which the draw follows."""
    risk: str
    """The risk that the notice was drawn for, as the text that went into `risk_hash`."""


class RecordEntry(Reply):
    """One link of the hash chain."""

    body: str
    """JSON, as text, with `kind` and `at`; and `start`, where it is about a period."""
    hash: str
    """The SHA-256, in hex, of the previous entry's `hash` followed by `body`."""
    opened: Opened | None = None
    """Null unless this is a notice whose period has ended."""


class RecordPage(Reply):
    """One page of an office's record, oldest first."""

    entries: list[RecordEntry]
    """The entries."""
    next_cursor: str | None = None
    """The `cursor` of the next page. Null on the last."""


class LogEntry(Reply):
    """One write to an office. It never holds a measurement."""

    at: datetime.datetime
    """When it was made."""
    by: str
    """The name of the key, person or schedule that made it."""
    action: str
    """`office.created`, `settings.changed`, `history.added`, `forecast.put`, `forecast.deleted`,
    `attendance.put`, `attendance.deleted`, `rule.sealed`, `notice.issued` or `notice.corrected`.
    More may be added."""
    date: datetime.date | None = None
    """The day, or the first day of the period, that it was about."""
    before: dict[str, Any]
    """What it replaced, by field."""
    after: dict[str, Any]
    """What it wrote, by field."""


class LogPage(Reply):
    """One page of an office's log, newest first."""

    items: list[LogEntry]
    """The entries."""
    next_cursor: str | None = None
    """The `cursor` of the next page. Null on the last."""
