"""A period's rule, and the notice that it gives. An office and a backtest both come through here.

`plan` is never given the period's risk, so no rule can depend on it.
"""

from datetime import date, datetime, timedelta
from random import Random

from schemas.designs import Design, DesignRequest, Safeguards
from schemas.distributions import Distribution
from schemas.offices import OfficeRequest
from schemas.periods import (
    Correction,
    CorrectionRequest,
    OfficeNotice,
    Period,
    PeriodRule,
    Reason,
    RuleStep,
)
from schemas.policies import Commitment, SignalLabel
from service.errors import InvalidRequestError
from service.numerals import number
from service.offices import priors, wording
from service.offices.clock import Calendar
from service.offices.past import Past
from service.offices.printable import printable_design
from service.offices.response import response_of
from service.offices.settings import counts_days, safeguards_of, solver_of
from service.policies.rule import UNPREDICTABLE, Rule
from service.policies.wording import step_outcome

EXACT = "The exact risk is announced."
# Nobody has measured a risk this long before its period, so the date is a slip.
FAR_AHEAD = timedelta(days=14)


def plan(settings: OfficeRequest, start: date, forecast: Distribution | None, past: Past) -> Period:
    calendar, past = Calendar.of(settings), past.before(start)
    prior = forecast or priors.prior_from(calendar, past.risks, start)
    response = response_of(settings, past)
    workforce = response.workforce and response.workforce.model_copy(
        update={"headcount": settings.workers}
    )
    design: Design | None = None
    reason: Reason
    if prior is None:
        lack = priors.what_is_lacking(calendar, len(past.risks))
        reason, words = "too_little_history", f"{lack} Add past risks, or give a forecast."
    elif response.obstacle:
        reason, words = response.obstacle
    else:
        assert workforce
        request = DesignRequest(
            prior=prior,
            workforce=workforce,
            preference=response.preference,
            solver=solver_of(settings),
            safeguards=_revealing(safeguards_of(settings), response.known_up_to),
        )
        design, reason, words = _design(settings, request)

    pools = reason == "pooling_pays"
    promised = design and (design.value if pools else design.benchmarks.full_information)
    design = design if pools else None
    rule = PeriodRule(
        pools=pools,
        reason=reason,
        explanation=words if design else f"{EXACT} {words}",
        steps=[RuleStep(risk="anything", notice=step_outcome({}, {}))],
        notices=[],
        prior_source="forecast" if forecast else "history" if prior else None,
        expected_risk=priors.expected_risk(prior) if prior else None,
        workforce_source="given" if settings.workforce else "fitted" if workforce else None,
        workforce=workforce,
        departure=response.departure,
        headcount=settings.workers,
        preference=response.preference,
        safeguards=safeguards_of(settings),
        risk_unit=settings.risk_unit,
        bands=settings.bands,
        promised_value=promised,
        design=design,
        warnings=design.warnings if design else [],
    )
    period = Period(start=start, end=calendar.end(start), prior=prior, rule=rule)
    if design:
        rule.notices = [
            wording.pooled_words(rule, signal.id, signal.posterior_mean, settings.contact)
            for signal in design.signals
        ]
        names = {signal.id: wording.name_of(rule.notices[signal.id]) for signal in design.signals}
        rule.steps = [
            RuleStep(risk=step.risks, notice=step_outcome(step.odds, names))
            for step in _committed(period).steps or ()
        ]
    return period


def announce(
    settings: OfficeRequest,
    planned: Period,
    risk: float,
    now: datetime,
    chance: Random = UNPREDICTABLE,
) -> Period:
    """With a fresh draw. Only the store makes it the period's one."""
    calendar, rule = Calendar.of(settings), planned.rule
    signal = _committed(planned).draw(risk, chance) if rule.pools else None
    words = wording.exact_words(rule, risk) if signal is None else rule.notices[signal]
    notice = OfficeNotice(
        **dict(words),
        start=planned.start,
        end=planned.end,
        risk_unit=rule.risk_unit,
        valid_from=calendar.begins(planned.start),
        valid_until=calendar.ends(planned.start),
        risk=risk,
        announced_at=now,
        corrected=False,
        reason=rule.reason,
        explanation=rule.explanation,
        warnings=_surprise(rule, risk),
    )
    if (wait := planned.start - calendar.today(now)) > FAR_AHEAD:
        notice.warnings.append(
            f"This period begins in {wait.days:,} days, and its notice is current only from then. "
            "If the date was mistyped, put the risk under the right one."
        )
    return planned.model_copy(update={"fixed_at": now, "risk": risk, "notice": notice})


def corrected(period: Period, correction: CorrectionRequest, now: datetime) -> Period:
    """No lot is drawn again, since two notices would tell more than the rule assumes."""
    assert period.notice
    risk = correction.risk
    words = wording.exact_words(period.rule, risk, corrected=True)
    changes = {"risk": risk, "announced_at": now, "corrected": True}
    notice = period.notice.model_copy(
        update=dict(words) | changes | {"warnings": _surprise(period.rule, risk)}
    )
    entry = Correction(
        corrected_at=now, risk=risk, reason=correction.reason, replaced=period.notice
    )
    return period.model_copy(
        update={"risk": risk, "notice": notice, "corrections": [*period.corrections, entry]}
    )


def _revealing(safeguards: Safeguards, above: float | None) -> Safeguards:
    limits = [each for each in (safeguards.reveal_above, above) if each is not None]
    return safeguards.model_copy(update={"reveal_above": min(limits, default=None)})


def _design(settings: OfficeRequest, request: DesignRequest) -> tuple[Design | None, Reason, str]:
    try:
        design = printable_design(request)
    except InvalidRequestError as error:
        return None, "no_design", f"The settings do not suit this period's risks. {error}"
    gain = design.value - design.benchmarks.full_information
    if not design.signals or gain <= 0:
        return design, "too_little_gain", "At the risks expected, withholding it gains too little."
    if counts_days(settings):
        worth = f"make attendance fit on {number(100 * gain, 2)} more days in 100"
    else:
        worth = f"add {number(gain, 2)} to the office's goal"
    return design, "pooling_pays", f"Giving some risks one notice is expected to {worth}."


def _committed(period: Period) -> Rule:
    """The period's rule as a policy's, which knows how to draw from it and to print it."""
    rule = period.rule
    assert period.prior
    assert rule.design
    assert rule.workforce
    request = DesignRequest(
        prior=period.prior,
        workforce=rule.workforce,
        preference=rule.preference,
        safeguards=rule.safeguards,
    )
    labels = [
        SignalLabel(signal=signal, label=each.label, message=each.message)
        for signal, each in enumerate(rule.notices)
    ]
    return Rule(Commitment(request=request, design=rule.design, labels=labels))


def _surprise(rule: PeriodRule, risk: float) -> list[str]:
    expected = rule.expected_risk
    if expected is None or expected.min <= risk <= expected.max:
        return []
    return [
        f"The risk {wording.measured(risk)} is outside the forecast, {number(expected.min)} to "
        f"{number(expected.max)}, so it is announced exactly. If it was mistyped, correct it."
    ]
