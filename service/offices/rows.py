"""From the rows of the office tables to the wire models, and back."""

from datetime import UTC, date, datetime
from typing import Any

from pydantic import TypeAdapter

from schemas.distributions import Distribution
from schemas.offices import OfficeRequest
from schemas.periods import Correction, OfficeNotice, Period, PeriodRule
from service.errors import UnavailableError
from service.offices.tables import FORMAT, periods
from service.processes.large_documents import within_size_limit

RECORD = [column for column in periods.c if column.name != "prior"]
"""All of a period but its prior, which can be large and which only its own reply needs."""

_PRIOR: TypeAdapter[Distribution] = TypeAdapter(Distribution)
_TRAIL = TypeAdapter(list[Correction])


def _readable(row: Any) -> Any:
    if row.format > FORMAT:
        raise UnavailableError("A later version of worksignal stored this. Upgrade this server.")
    return row


def moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def settings_of(row: Any) -> OfficeRequest:
    return OfficeRequest.model_validate_json(within_size_limit(_readable(row).settings))


def from_settings(settings: OfficeRequest) -> dict[str, Any]:
    text = settings.model_dump_json(exclude_none=True)
    return {"name": settings.name, "public": settings.public, "format": FORMAT, "settings": text}


def prior_of(row: Any) -> Distribution | None:
    text = getattr(row, "prior", None)
    return _PRIOR.validate_json(within_size_limit(_readable(row).prior)) if text else None


def notice_of(row: Any) -> OfficeNotice | None:
    return OfficeNotice.model_validate_json(_readable(row).notice) if row.notice else None


def period_of(row: Any) -> Period:
    """Of a row that has a notice."""
    notice = notice_of(row)
    assert notice
    return Period(
        start=notice.start,
        end=notice.end,
        prior=prior_of(row),
        rule=PeriodRule.model_validate_json(within_size_limit(row.rule)),
        fixed_at=moment(row.fixed_at),
        risk=row.risk,
        notice=notice,
        corrections=_TRAIL.validate_json(row.corrections),
    )


def from_period(period: Period) -> dict[str, Any]:
    """Of a period that has a notice."""
    notice = period.notice
    assert notice
    assert period.fixed_at
    return {
        "start": period.start,
        "risk": notice.risk,
        "told": None if notice.corrected else notice.posterior_mean,
        "fixed_at": period.fixed_at.timestamp(),
        "valid_from": notice.valid_from.timestamp(),
        "valid_until": notice.valid_until.timestamp(),
        "notice": notice.model_dump_json(),
        "corrections": _TRAIL.dump_json(period.corrections).decode(),
        "rule": period.rule.model_dump_json(),
        "prior": period.prior and period.prior.model_dump_json(),
    }


def cursor_of(start: date) -> str:
    return str(start.toordinal())


def start_of(cursor: str | None) -> date:
    """A page holds the periods before this."""
    return date.fromordinal(min(max(int(cursor), 1), date.max.toordinal())) if cursor else date.max
