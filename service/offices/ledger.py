"""One office's periods and attendance in the database. Every method blocks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from schemas.distributions import Distribution
from schemas.histories import HistoryRequest, StoredHistory
from schemas.offices import OfficeRequest
from schemas.periods import (
    CorrectionRequest,
    OfficeNotice,
    Period,
    PeriodForecast,
    PeriodPage,
    PeriodSummary,
)
from schemas.series import AttendanceDay
from service.errors import ConflictError
from service.offices import clock, planning, rows
from service.offices.clock import Calendar
from service.offices.past import ATTENDANCE_SPAN, Past, by_day, by_period, require_possible
from service.offices.store import reading, writing
from service.offices.tables import attendance, periods
from solvers.history import WINDOW

MAX_CORRECTIONS = 20


@dataclass(frozen=True)
class Draft:
    """What the rule of a period without a notice would be made from now."""

    settings: OfficeRequest
    start: date
    forecast: Distribution | None
    past: Past
    risk: float | None
    """From the history. It is for the planner to read, and no part of the rule."""


@dataclass(frozen=True)
class Season:
    """Everything that a report judges."""

    settings: OfficeRequest
    periods: Sequence[Period]
    """Those with a notice, in date order."""
    past: Past


class Ledger:
    def __init__(self, engine: sa.Engine, office_id: str) -> None:
        self._engine, self._id = engine, office_id

    def add_history(self, history: HistoryRequest) -> StoredHistory:
        with writing(self._engine, self._id) as (connection, settings):
            risks, warnings = by_period(Calendar.of(settings), history.risks)
            counts = by_day(settings, history.attendance)
            noticed = self._select(periods.c["start", "risk"]).where(periods.c.notice.is_not(None))
            disputed = [
                row.start
                for row in connection.execute(noticed)
                if risks.pop(row.start, row.risk) != row.risk
            ]
            entries = [{"start": day, "risk": risk, "told": risk} for day, risk in risks.items()]
            self._put(connection, periods, entries)
            self._put(connection, attendance, [{"day": d, "present": n} for d, n in counts.items()])
        if disputed:
            warnings.append(
                f"Periods whose notice was given for another risk keep it: {len(disputed):,} of "
                f"them, the first from {min(disputed)}. To change one, make a correction."
            )
        return StoredHistory(periods=len(risks), days=len(counts), warnings=warnings)

    def put_attendance(self, day: AttendanceDay) -> None:
        with writing(self._engine, self._id) as (connection, settings):
            require_possible(settings, day, "/present")
            self._put(connection, attendance, [{"day": day.date, "present": day.present}])

    def put_forecast(self, day: date, prior: Distribution) -> PeriodForecast:
        with writing(self._engine, self._id) as (connection, settings):
            calendar = Calendar.of(settings)
            start = calendar.start(day)
            if (row := self._row(connection, start)) and row.notice:
                raise ConflictError(
                    "This period has its notice, so its rule is fixed. Forecast a later period."
                )
            entry = {"start": start, "has_forecast": True, "prior": prior.model_dump_json()}
            self._put(connection, periods, [entry])
        return PeriodForecast(start=start, end=calendar.end(start), prior=prior)

    def look_up(self, day: date) -> Period | Draft:
        with reading(self._engine, self._id) as (connection, settings):
            calendar, now = Calendar.of(settings), clock.now()
            start = calendar.start(day)
            row = self._row(connection, start)
            if row and row.notice:
                return rows.period_of(row)
            # A risk is public once its period has ended, and a rule may use no other.
            past = self._past(connection, min(start, calendar.current(now)), now.timestamp())
            return Draft(settings, start, rows.prior_of(row), past, row.risk if row else None)

    def fix(self, draft: Draft, drawn: Period) -> Period | None:
        """The first draw that is stored wins, and no caller ever sees another.

        None if the settings or the forecast have changed since the draft, so its rule is stale.
        """
        with writing(self._engine, self._id) as (connection, settings):
            row = self._row(connection, draft.start)
            if row and row.notice:
                return rows.period_of(row)
            if (settings, rows.prior_of(row)) != (draft.settings, draft.forecast):
                return None
            self._put(connection, periods, [rows.from_period(drawn)])
        return drawn

    def correct(self, day: date, correction: CorrectionRequest) -> OfficeNotice:
        with writing(self._engine, self._id) as (connection, settings):
            row = self._row(connection, Calendar.of(settings).start(day))
            if not (row and row.notice):
                raise ConflictError("This period has no notice to correct. PUT its notice first.")
            period = rows.period_of(row)
            trail = [(each.risk, each.reason) for each in period.corrections]
            if trail[-1:] != [(correction.risk, correction.reason)]:  # or else it is a retry
                if len(trail) >= MAX_CORRECTIONS:
                    raise ConflictError(f"A period takes {MAX_CORRECTIONS} corrections at most.")
                period = planning.corrected(period, correction, clock.now())
                self._put(connection, periods, [rows.from_period(period)])
        assert period.notice
        return period.notice

    def days(self, first: date, last: date) -> list[AttendanceDay]:
        with self._engine.connect() as connection:
            return _listed(self._counts(connection, first, last), first, last)

    def page(self, limit: int, cursor: str | None) -> PeriodPage:
        query = self._select(
            periods.c["start", "risk", "has_forecast", "fixed_at", "format", "notice"]
        ).where(periods.c.start < rows.start_of(cursor))
        with reading(self._engine, self._id) as (connection, settings):
            found = connection.execute(query.order_by(periods.c.start.desc()).limit(limit + 1))
            shown, end = found.all(), Calendar.of(settings).end
            counts = self._counts(connection, shown[-1].start, end(shown[0].start)) if shown else {}
        items = [
            PeriodSummary(
                start=row.start,
                end=end(row.start),
                risk=row.risk,
                has_forecast=row.has_forecast,
                fixed_at=row.fixed_at and rows.moment(row.fixed_at),
                notice=rows.notice_of(row),
                attendance=_listed(counts, row.start, end(row.start)),
            )
            for row in shown[:limit]
        ]
        more = len(shown) > limit
        return PeriodPage(
            items=items, next_cursor=rows.cursor_of(items[-1].start) if more else None
        )

    def season(self) -> Season:
        query = self._select(rows.RECORD).where(periods.c.risk.is_not(None))
        with reading(self._engine, self._id) as (connection, settings):
            found = connection.execute(query.order_by(periods.c.start)).all()
            past = _past_of(found, self._counts(connection, date.min, date.max))
        return Season(settings, [rows.period_of(row) for row in found if row.notice], past)

    def _past(self, connection: sa.Connection, before: date, now: float) -> Past:
        """A notice keeps the end that it was given, even if the time zone has changed since."""
        query = self._select(periods.c["start", "risk", "told"]).where(
            periods.c.start < before,
            periods.c.risk.is_not(None),
            sa.func.coalesce(periods.c.valid_until, now) <= now,
        )
        enough = max(WINDOW, ATTENDANCE_SPAN.days)
        found = connection.execute(query.order_by(periods.c.start.desc()).limit(enough)).all()
        counts = self._counts(connection, before - ATTENDANCE_SPAN, before)
        return _past_of(found, counts).before(before)

    def _counts(self, connection: sa.Connection, first: date, last: date) -> dict[date, int]:
        query = self._select(attendance.c["day", "present"])
        found = connection.execute(query.where(attendance.c.day.between(first, last)))
        return {day: present for day, present in found}  # noqa: C416 (a result is no mapping)

    def _row(self, connection: sa.Connection, start: date) -> Any:
        return connection.execute(self._select(periods.c).filter_by(start=start)).first()

    def _select(self, columns: Any) -> sa.Select[*tuple[Any, ...]]:
        return sa.select(*columns).filter_by(office_id=self._id)

    def _put(
        self, connection: sa.Connection, table: sa.Table, entries: Sequence[Mapping[str, Any]]
    ) -> None:
        """Add these rows, or set these columns of the rows that are there."""
        if entries:
            insert = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table)
            changes = {name: insert.excluded[name] for name in entries[0]}
            connection.execute(
                insert.on_conflict_do_update(index_elements=table.primary_key, set_=changes),
                [{"office_id": self._id, **entry} for entry in entries],
            )


def _past_of(found: Sequence[Any], counts: Mapping[date, int]) -> Past:
    told = {row.start: row.told for row in found if row.told is not None}
    return Past({row.start: row.risk for row in found}, told, counts)


def _listed(counts: Mapping[date, int], first: date, last: date) -> list[AttendanceDay]:
    days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
    return [AttendanceDay(date=day, present=counts[day]) for day in days if day in counts]
