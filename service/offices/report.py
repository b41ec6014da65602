"""Sets what an office's rules promised against what they delivered."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import fmean

from schemas.offices import OfficeRequest
from schemas.reports import AttendanceRecord, AttendanceShift, Comparison, Report
from service.numerals import percent
from service.offices import priors, response, verdict, wording
from service.offices.clock import Calendar
from service.offices.past import Past
from service.offices.period import PeriodFacts
from service.offices.scoring import Score, score
from service.offices.settings import counts_days


def office_report(settings: OfficeRequest, periods: Sequence[PeriodFacts], past: Past) -> Report:
    present = present_by_period(settings, past)
    scores = [score(period, present[period.start], heard=True) for period in periods]
    report = summarise(settings, scores, past, heard=True)
    report.warnings += _corrections(periods)
    return report


def present_by_period(settings: OfficeRequest, past: Past) -> defaultdict[date, list[int]]:
    calendar, present = Calendar.of(settings), defaultdict(list)
    for day, count in response.working_days(settings, past.attendance).items():
        present[calendar.start(day)].append(count)
    return present


def summarise(
    settings: OfficeRequest, scores: Sequence[Score], past: Past, *, heard: bool
) -> Report:
    """Only the periods that have a value are averaged."""
    rows = [each.row for each in scores]
    pooled = [row for row in rows if row.pooled]
    valued = [row for row in rows if row.value is not None and row.exact_value is not None]
    modelled = any(not row.days for row in valued)
    # Where a notice pooled, real attendance shows only the side that workers lived through.
    sides = modelled or (bool(pooled) and not heard), modelled or (bool(pooled) and heard)
    promises = [(s.promised, s.row.promised_gain) for s in scores if s.promised is not None]
    promised = _compare([(value, value - gain) for value, gain in promises], True, True)
    delivered = _compare([(row.value, row.exact_value) for row in valued], *sides)
    exposure = _compare([(row.exposure, row.exact_exposure) for row in valued], *sides)

    record = priors.record_of([(row.expected_risk, row.risk) for row in rows if row.expected_risk])
    attendance, doubts = _attendance(settings, scores, past)
    decision, summary = verdict.judge(settings, scores, exposure)
    return Report(
        verdict=decision,
        summary=summary,
        periods=len(rows),
        pooled=len(pooled),
        promised=promised,
        delivered=delivered,
        promised_gain=fmean(row.promised_gain for row in valued) if valued else None,
        delivered_gain=delivered.notices - delivered.exact_risk if delivered else None,
        exposure=exposure,
        worst_understatement=max([1, *(row.risk / row.told for row in pooled if row.told)]),
        true_over_told=priors.ratio(sum(r.risk for r in pooled), sum(r.told for r in pooled)),
        priors=record,
        attendance=attendance,
        warnings=[*priors.doubts(record), *doubts],
        rows=rows,
    )


def _compare(
    pairs: Sequence[tuple[float | None, float | None]], notices_modelled: bool, exact_modelled: bool
) -> Comparison | None:
    if not pairs:
        return None
    return Comparison(
        notices=fmean(notices or 0 for notices, _ in pairs),
        exact_risk=fmean(exact or 0 for _, exact in pairs),
        notices_modelled=notices_modelled,
        exact_risk_modelled=exact_modelled,
    )


def _attendance(
    settings: OfficeRequest, scores: Sequence[Score], past: Past
) -> tuple[AttendanceRecord, list[str]]:
    """The record, and its warnings."""
    ranged = sum(each.row.days for each in scores if each.in_range is not None)
    coverage = sum(each.in_range or 0 for each in scores) / ranged if ranged else None
    ends = [each.row.start + Calendar.of(settings).length for each in scores if each.row.days]
    recent = past.before(ends[-1]) if ends else past
    offsets = response.offsets_of(settings, response.observe(settings, recent))
    shifts = offsets.shifts if offsets else []

    warnings = [response.describe_shift(*shift) for shift in shifts]
    if offsets and settings.workforce and offsets.departure:
        warnings.append(response.describe_departure(offsets.departure))
    if ranged >= priors.MIN_JUDGED and coverage is not None and coverage < priors.MIN_COVERAGE:
        warnings.append(
            f"Attendance was inside its 90% range on only {percent(coverage)} of the days, so the "
            "notices are too sure of how many will come in."
        )
    record = AttendanceRecord(
        days=sum(each.row.days for each in scores),
        fitted=sum(each.fitted for each in scores) if counts_days(settings) else None,
        coverage=coverage,
        shifts=[AttendanceShift(date=date.fromordinal(week), change=by) for week, by in shifts],
    )
    return record, warnings


def _corrections(periods: Sequence[PeriodFacts]) -> Iterator[str]:
    """A corrected period counts as exact, which would hide what workers were told at first."""
    firsts = [(each, each.corrections[0].replaced) for each in periods if each.corrections]
    if firsts:
        period, first = max(firsts, key=lambda pair: (pair[0].risk or 0) - pair[1].posterior_mean)
        yield (
            f"Notices that were corrected count as exact: {len(firsts):,} of them. At worst, from "
            f"{period.start}, workers were first told {wording.measured(first.posterior_mean)} "
            f"when the risk was {wording.measured(period.risk or 0)}."
        )
