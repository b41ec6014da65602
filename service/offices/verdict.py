"""Whether an office should go on pooling, in a word and in a sentence."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, stdev

from schemas.offices import OfficeRequest
from schemas.periods import Reason
from schemas.reports import Comparison, ReportRow, Verdict
from service.numerals import number, percent
from service.offices.scoring import Score
from service.offices.settings import counts_days, safeguards_of
from service.solving.harms import MUCH_EXPOSURE

MIN_PERIODS = 8
# A gain of this many standard errors comes by chance one time in ten.
SURE = 1.28

_UNREADY: dict[Reason, str] = {
    "too_little_history": "there were too few past risks to make a forecast",
    "too_little_attendance": "there was too little attendance to show how workers respond",
}
_OBSTACLES: dict[Reason, str] = _UNREADY | {
    "no_response": "attendance showed no sign of responding to the risk",
    "attendance_shifted": "attendance had moved away from what was expected",
    "too_little_gain": "withholding the exact risk would have gained too little",
    "no_design": "the settings did not suit the risks expected",
}


def judge(
    settings: OfficeRequest, scores: Sequence[Score], exposure: Comparison | None
) -> tuple[Verdict, str]:
    """The gain is judged where a rule pooled, so a quiet summer does not water it down."""
    if not scores:
        return "too_early", "Nothing has been announced yet."
    pooling = [each.row for each in scores if each.pools]
    if not pooling:
        return _never_pooled(settings, [each.row.reason for each in scores])

    gains = [(row.value or 0) - (row.exact_value or 0) for row in pooling]
    gain, count, guards = fmean(gains), len(gains), safeguards_of(settings)
    promised = fmean(row.promised_gain for row in pooling)
    added = exposure.notices / exposure.exact_risk - 1 if exposure and exposure.exact_risk else 0
    facts = (
        f"In the {_periods(settings, count)} whose rule could withhold the exact risk, "
        f"{_outcome(settings, gain, promised)} Over all {settings.period}s, workers met "
        f"{_more_or_less(added)} infection. {_basis(settings, pooling)}"
    )
    if count < MIN_PERIODS:
        return "too_early", f"It is too early to tell. {facts}"
    if gain <= (guards.min_gain or 0):
        return (
            "announce_exact_risk",
            f"Announce the exact risk: withholding it did not pay. {facts}",
        )
    if 1 + added > max(guards.max_exposure or 1, 1 + MUCH_EXPOSURE):
        cause = "withholding it cost workers too much"
        return "announce_exact_risk", f"Announce the exact risk: {cause}. {facts}"
    if gain < SURE * stdev(gains) / count**0.5:
        return "too_early", f"It is too early to tell: the gain could be chance. {facts}"
    return "keep_pooling", f"These notices did better than announcing the exact risk. {facts}"


def _never_pooled(settings: OfficeRequest, reasons: Sequence[Reason]) -> tuple[Verdict, str]:
    ready = [reason for reason in reasons if reason not in _UNREADY]
    enough = len(ready) >= MIN_PERIODS
    [(commonest, _)] = Counter(ready if enough else reasons).most_common(1)
    facts = (
        f"In {_periods(settings, len(reasons))} no notice withheld it, most often because "
        f"{_OBSTACLES[commonest]}."
    )
    if enough:
        return "announce_exact_risk", f"Announce the exact risk. {facts}"
    return "too_early", f"It is too early to tell whether the exact risk is best. {facts}"


def _basis(settings: OfficeRequest, rows: Sequence[ReportRow]) -> str:
    """Nobody lived through both sides, so a comparison is never all counted."""
    uncounted = sum(not row.days for row in rows)
    if uncounted == len(rows):
        return f"Those {settings.period}s have no attendance, so all of this is modelled."
    lacking = f", and both in {_periods(settings, uncounted)} without attendance" * bool(uncounted)
    return f"One side of each comparison is modelled{lacking}."


def _periods(settings: OfficeRequest, count: int) -> str:
    return f"{count:,} {settings.period}{'s' * (count != 1)}"


def _outcome(settings: OfficeRequest, gain: float, promised: float) -> str:
    if counts_days(settings):
        days = round(100 * gain, 1)
        differently = f"{abs(days):.1f} {'more' if days > 0 else 'fewer'} days in 100 than"
        return (
            f"attendance fitted on {differently if days else 'as many days as'} with the exact "
            f"risk; {promised * 100:.1f} more {'' if days else 'in 100 '}were promised."
        )
    return (
        f"the office's goal scored {number(abs(gain), 2)} {'more' if gain >= 0 else 'less'} than "
        f"with the exact risk; {number(promised, 2)} more was promised."
    )


def _more_or_less(change: float) -> str:
    if abs(change) < 0.005:
        return "about as much"
    return f"{percent(abs(change))} {'more' if change > 0 else 'less'}"
