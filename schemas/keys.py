"""Named keys, and who a caller is."""

from datetime import UTC, datetime
from typing import Annotated, Literal

from pydantic import AfterValidator, AwareDatetime, ConfigDict, Field

from schemas.base import Reply, Request
from schemas.text import ONE_LINE, ONE_LINE_SCHEMA

MAX_NAME_LENGTH = 200
MAX_OFFICES = 1000
# A moment in the calendar's last year can lie beyond its end in another time zone.
LAST_EXPIRY = datetime(9999, 1, 1, tzinfo=UTC)

Role = Literal["admin", "manager", "measurer", "auditor", "booking"]
"""From the role that may do most to the one that may do least."""
CallerKind = Literal["anyone", "server_key", "key", "person"]


def _within_the_calendar(moment: datetime) -> datetime:
    return min(moment, LAST_EXPIRY)


class KeyRequest(Request):
    """A key to make."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"name": "Desk booking", "role": "booking"}]}
    )

    name: Annotated[str, Field(min_length=1, max_length=MAX_NAME_LENGTH), ONE_LINE, ONE_LINE_SCHEMA]
    """Who or what will use it. An office's log shows this."""
    role: Role
    """What it may do. `admin`: everything. `manager`: run its offices, and use designs, files and
    backtests. `measurer`: read its offices, and give notices, corrections and history. `auditor`:
    read settings, the log and ended periods. `booking`: put attendance, and read notices as
    workers see them."""
    offices: Annotated[list[str], Field(max_length=MAX_OFFICES)] | None = None
    """The ids of the offices that it may use. By default all, and those set up later too."""
    expires_at: Annotated[AwareDatetime, AfterValidator(_within_the_calendar)] | None = None
    """When it stops working, with an offset from UTC. By default it works until it is revoked."""


class Key(Reply):
    """A named key, without its secret."""

    id: str
    """The key's id. It opens nothing."""
    name: str
    """Who or what uses it."""
    role: Role
    """What it may do."""
    offices: list[str] | None = None
    """The ids of the offices that it may use. Null for all."""
    created_at: datetime
    """When it was made."""
    created_by: str
    """The name of the caller who made it."""
    expires_at: datetime | None = None
    """When it stops working. Null if it works until it is revoked."""
    revoked_at: datetime | None = None
    """When it was revoked. Null until then."""


class NewKey(Key):
    """A key that has just been made, with its secret."""

    key: str
    """What to send as `Authorization: Bearer KEY`. Only its hash is stored, so keep it now."""


class KeyPage(Reply):
    """One page of keys, newest first."""

    items: list[Key]
    """The keys."""
    next_cursor: str | None = None
    """The `cursor` of the next page. Null on the last."""


class Me(Reply):
    """Who the caller is, and what they may do."""

    name: str
    """What an office's log calls them."""
    kind: CallerKind
    """`anyone`: the server has no keys. `server_key`: one of `WORKSIGNAL_API_KEYS`. `key`: a named
    key. `person`: someone who has signed in."""
    role: Role
    """Their role."""
    offices: list[str] | None = None
    """The ids of the offices that they may use. Null for all."""
    may: list[str]
    """The `operationId` of each operation that they may call, beside the public ones."""
    expires_at: datetime | None = None
    """When their key or sign-in runs out. Null if it does not."""
