"""Offices in the database. Every method blocks."""

import re
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sqlalchemy as sa

from schemas.offices import (
    CurrentPeriod,
    Office,
    OfficeChanges,
    OfficePage,
    OfficeRequest,
    PublicPaths,
)
from service.database import exclusive, newest_first
from service.errors import ConflictError, NotFoundError
from service.idempotency import Claim
from service.links import link
from service.offices import clock, rows
from service.offices.clock import Calendar
from service.offices.settings import changed, safeguards_of, shortcomings
from service.offices.tables import offices, periods

UNKNOWN = "No office has this id. GET /v1/offices lists them."
# PostgreSQL refuses some text, such as a NUL, even in a comparison, so an id is checked first.
ID = re.compile("[0-9a-f]{32}")


def office_row(connection: sa.Connection, office_id: str) -> Any:
    if ID.fullmatch(office_id):
        for row in connection.execute(offices.select().filter_by(id=office_id)):
            return row
    raise NotFoundError(UNKNOWN)


@contextmanager
def reading(engine: sa.Engine, office_id: str) -> Iterator[tuple[sa.Connection, OfficeRequest]]:
    with engine.connect() as connection:
        yield connection, rows.settings_of(office_row(connection, office_id))


@contextmanager
def writing(engine: sa.Engine, office_id: str) -> Iterator[tuple[sa.Connection, OfficeRequest]]:
    """Every write to an office goes through here, so they take turns across all replicas."""
    with exclusive(engine, f"office {office_id!a}") as connection:
        yield connection, rows.settings_of(office_row(connection, office_id))


class OfficeStore:
    def __init__(self, engine: sa.Engine) -> None:
        self._engine = engine

    def add(self, settings: OfficeRequest, claim: Claim) -> Office:
        values = {
            "id": secrets.token_hex(16),  # the public link, so not to be guessed
            "created_at": clock.now().timestamp(),
            **rows.from_settings(settings),
        }
        with self._engine.begin() as transaction:
            row = claim.insert_once(transaction, offices, "office", values)
            return _described(transaction, [row])[0]

    def get(self, office_id: str) -> Office:
        with self._engine.connect() as connection:
            return _described(connection, [office_row(connection, office_id)])[0]

    def page(self, limit: int, cursor: str | None) -> OfficePage:
        found, next_cursor = newest_first(self._engine, offices.select(), limit, cursor)
        with self._engine.connect() as connection:
            return OfficePage(items=_described(connection, found), next_cursor=next_cursor)

    def settings(self, office_id: str) -> OfficeRequest:
        with reading(self._engine, office_id) as (_, settings):
            return settings

    def change(self, office_id: str, changes: OfficeChanges) -> Office:
        with writing(self._engine, office_id) as (connection, before):
            after = changed(before, changes)
            moved = after.period == "week" and after.week_starts != before.week_starts
            begun = sa.select(periods.c.start).filter_by(office_id=office_id).limit(1)
            if (moved or after.period != before.period) and connection.scalar(begun):
                raise ConflictError(
                    "This office has risks or forecasts for its periods, so period and week_starts "
                    "can no longer change. Set up a new office."
                )
            values = rows.from_settings(after)
            connection.execute(offices.update().filter_by(id=office_id).values(values))
            return _described(connection, [office_row(connection, office_id)])[0]

    def delete(self, office_id: str) -> None:
        with writing(self._engine, office_id) as (connection, settings):
            if settings.public:
                raise ConflictError(
                    "Workers may rely on this office's link and its record. Set public to false "
                    "first, then delete it."
                )
            connection.execute(offices.delete().filter_by(id=office_id))


def _described(connection: sa.Connection, found: Sequence[Any]) -> list[Office]:
    now, settings = clock.now(), {row.id: rows.settings_of(row) for row in found}
    starts = {id_: Calendar.of(each).current(now) for id_, each in settings.items()}
    query = sa.select(*periods.c["office_id", "start", "format", "notice"]).where(
        periods.c.office_id.in_(starts), periods.c.start.in_(set(starts.values()))
    )
    notices = {(row.office_id, row.start): rows.notice_of(row) for row in connection.execute(query)}
    described = []
    for row in found:
        given, start = settings[row.id], starts[row.id]
        notice, paths = notices.get((row.id, start)), _paths(row.id) if given.public else None
        described.append(
            Office(
                **dict(given) | {"safeguards": safeguards_of(given)},
                id=row.id,
                created_at=rows.moment(row.created_at),
                current=CurrentPeriod(
                    start=start,
                    end=Calendar.of(given).end(start),
                    has_notice=notice is not None,
                    label=notice.label if notice else None,
                    colour=notice.colour if notice else None,
                ),
                public_path=paths.page if paths else None,
                public_paths=paths,
                warnings=shortcomings(given),
            )
        )
    return described


def _paths(office_id: str) -> PublicPaths:
    page = link(f"/public/offices/{office_id}")
    return PublicPaths(
        page=page,
        notice=f"{page}/notice",
        badge=f"{page}/notice.svg",
        banner=f"{page}/banner",
        calendar=f"{page}/calendar.ics",
    )
