"""What workers may know of an office. Every public route reads through here, and nowhere else.

A true risk leaves this module only if its notice announced it, or its period has ended.
"""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any

import sqlalchemy as sa

from schemas.offices import Bands, OfficeRequest
from schemas.periods import OfficeNotice, PublicNotice, RuleStep
from service.errors import NotFoundError
from service.offices import rows
from service.offices.clock import Calendar
from service.offices.tables import offices, periods
from service.offices.transactions import ID, reading
from service.policies.wording import guarantees

MISSING = "No public office has this id."
NO_NOTICE = "No current notice"
# In any time zone, the period that holds a moment starts this near to its date in UTC.
_BEFORE, _AFTER = timedelta(8), timedelta(1)

_NOW = sa.bindparam("now", type_=sa.Double)
_CURRENT = (
    sa.select(offices.c.name, periods.c.format, periods.c.notice)
    .outerjoin_from(
        offices,
        periods,
        sa.and_(
            periods.c.office_id == offices.c.id,
            periods.c.start.between(sa.bindparam("first"), sa.bindparam("last")),
            periods.c.valid_from <= _NOW,
            periods.c.valid_until > _NOW,
        ),
    )
    .where(offices.c.id == sa.bindparam("id"), offices.c.public)
    .order_by(periods.c.start.desc())
)


@dataclass(frozen=True)
class Change:
    """A correction, with the message that it replaced but not that notice's risk."""

    at: datetime
    reason: str
    replaced: str


@dataclass(frozen=True)
class Posted:
    """A period's notice, with the rule that gave it."""

    notice: PublicNotice
    announced_at: datetime
    fixed_at: datetime
    pools: bool
    steps: list[RuleStep]
    guarantees: list[str]
    changes: list[Change]


@dataclass(frozen=True)
class Entry:
    start: date
    end: date
    risk: float | None
    """Null until the period has ended."""
    posted: Posted | None
    """Null for a period that is known from the history alone."""


@dataclass(frozen=True)
class Board:
    id: str
    name: str
    calendar: Calendar
    risk_unit: str
    contact: str | None
    bands: Bands | None
    entries: list[Entry]
    """Latest first."""
    next_cursor: str | None


def current_notice(engine: sa.Engine, office_id: str, now: datetime) -> PublicNotice:
    """One indexed query, since every worker's browser asks for this."""
    day = now.date()
    values = {"id": office_id, "now": now.timestamp(), "first": day - _BEFORE, "last": day + _AFTER}
    if ID.fullmatch(office_id):
        with engine.connect() as connection:
            if row := connection.execute(_CURRENT, values).first():
                notice = rows.notice_of(row)
                return _shown(row.name, notice) if notice else _none(row.name)
    raise NotFoundError(MISSING)


def board(engine: sa.Engine, office_id: str, now: datetime, limit: int, before: date) -> Board:
    """A private office looks the same as none."""
    try:
        with reading(engine, office_id) as (connection, settings):
            calendar = Calendar.of(settings)
            known = sa.and_(periods.c.risk.is_not(None), periods.c.start < calendar.current(now))
            query = sa.select(*rows.RECORD).filter_by(office_id=office_id)
            query = query.where(periods.c.start < before, known | periods.c.notice.is_not(None))
            found = connection.execute(
                query.order_by(periods.c.start.desc()).limit(limit + 1)
            ).all()
    except NotFoundError:
        raise NotFoundError(MISSING) from None
    if not settings.public:
        raise NotFoundError(MISSING)
    entries = [_entry(settings, row, now) for row in found[:limit]]
    return Board(
        id=office_id,
        name=settings.name,
        calendar=calendar,
        risk_unit=settings.risk_unit,
        contact=settings.contact,
        bands=settings.bands,
        entries=entries,
        next_cursor=rows.cursor_of(entries[-1].start) if len(found) > limit else None,
    )


def _entry(settings: OfficeRequest, row: Any, now: datetime) -> Entry:
    if not row.notice:
        return Entry(row.start, Calendar.of(settings).end(row.start), row.risk, None)
    period = rows.period_of(row)
    notice, rule = period.notice, period.rule
    assert notice
    posted = Posted(
        notice=_shown(settings.name, notice),
        announced_at=notice.announced_at,
        fixed_at=rows.moment(row.fixed_at),
        pools=rule.pools,
        steps=rule.steps,
        guarantees=guarantees(rule.safeguards, rule.risk_unit) if rule.pools else [],
        changes=[Change(c.corrected_at, c.reason, c.replaced.message) for c in period.corrections],
    )
    return Entry(period.start, period.end, row.risk if notice.valid_until <= now else None, posted)


def _shown(office: str, notice: OfficeNotice) -> PublicNotice:
    return PublicNotice(
        office=office,
        current=True,
        label=notice.label,
        colour=notice.colour,
        message=notice.message,
        posterior_mean=notice.posterior_mean,
        risk_unit=notice.risk_unit,
        exact=notice.signal is None,
        corrected=notice.corrected,
        present=notice.present,
        start=notice.start,
        end=notice.end,
        valid_from=notice.valid_from,
        valid_until=notice.valid_until,
    )


def _none(office: str) -> PublicNotice:
    return PublicNotice(
        office=office,
        current=False,
        label=NO_NOTICE,
        colour="grey",
        message="No notice has been given for today. Earlier notices no longer apply.",
    )
