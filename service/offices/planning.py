"""A period's rule, and the notice that it gives. An office and a backtest both come through here.

A period is planned, then fixed, then announced. `plan` is never given the period's measurement, so
no rule can depend on it.
"""

from dataclasses import replace
from datetime import date, datetime, timedelta

from schemas.designs import Design, DesignRequest, Safeguards
from schemas.distributions import Distribution
from schemas.offices import OfficeRequest
from schemas.periods import CorrectionRequest, Measurement, PeriodRule, Reason
from service.errors import InvalidRequestError
from service.notices.draw import hash_of, lot_of
from service.notices.facts import Correction, Figures, Notice, Terms
from service.notices.rule import PublishedRule
from service.numerals import number
from service.offices import priors
from service.offices.clock import Calendar
from service.offices.outlook import Outlook
from service.offices.past import Past
from service.offices.period import PeriodFacts
from service.offices.printable import printable_design
from service.offices.response import response_of
from service.offices.settings import counts_days, safeguards_of, terms_of

EXACT = "The exact risk is announced."
# Nobody has measured a risk this long before its period, so the date is a slip.
FAR_AHEAD = timedelta(days=14)


def plan(
    settings: OfficeRequest,
    start: date,
    forecast: Distribution | None,
    past: Past,
    out_of: int | None = None,
) -> PeriodFacts:
    """Return a period with the best rule for what is public. `out_of` is a count's size."""
    calendar, terms, past = Calendar.of(settings), terms_of(settings), past.before(start)
    prior = forecast or priors.prior_from(calendar, past.risks, start)
    response = response_of(settings, past)
    workforce = response.workforce and response.workforce.model_copy(
        update={"headcount": settings.workers}
    )
    design: Design | None = None
    reason: Reason
    if settings.always_exact:
        reason, words = "too_little_gain", "The office is set never to withhold it."
    elif prior is None:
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
            solver=settings.solver,
            safeguards=_revealing(safeguards_of(settings), response.known_up_to),
        )
        design, reason, words = _design(settings, terms, request)

    pools = reason == "pooling_pays"
    promised = design and (design.value if pools else design.benchmarks.full_information)
    design = design if pools else None
    rule = PeriodRule(
        pools=pools,
        reason=reason,
        explanation=words if design else f"{EXACT} {words}",
        steps=[],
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
    return PeriodFacts(
        start, calendar.begins(start), calendar.ends(start), terms, _published(rule), rule, prior
    )


def fixed(planned: PeriodFacts, now: datetime, secret: str, *, ahead: bool) -> PeriodFacts:
    """Return the period with its rule bound to the secret that its draw will follow from."""
    bound = {"secret_hash": hash_of(secret), "sealed_ahead": ahead}
    published = planned.published.model_copy(update=bound)
    return replace(planned, published=published, fixed_at=now, secret=secret)


def announce(period: PeriodFacts, measurement: Measurement, now: datetime) -> PeriodFacts:
    """Return a fixed period with the notice that its rule and its secret give."""
    assert period.secret
    risk, published = _risk_of(measurement), period.published
    signal = published.signal_for(risk, lot_of(period.secret))
    figures = _figures(period.rule, None, risk) if signal is None else published.signals[signal]
    return replace(period, notice=_notice(period, figures, measurement, now, corrected=False))


def corrected(period: PeriodFacts, correction: CorrectionRequest, now: datetime) -> PeriodFacts:
    """Return the period with a notice that gives the right figure exactly.

    No lot is drawn again, since two notices would tell more than the rule assumes.
    """
    assert period.notice
    figures = _figures(period.rule, None, _risk_of(correction))
    notice = _notice(period, figures, correction, now, corrected=True)
    entry = Correction(
        corrected_at=now, risk=notice.risk, reason=correction.reason, replaced=period.notice
    )
    return replace(period, notice=notice, corrections=(*period.corrections, entry))


def is_for(notice: Notice, measurement: Measurement) -> bool:
    """Whether a notice was given for this measurement."""
    if measurement.risk is not None:
        return notice.risk == measurement.risk
    return (notice.cases, notice.out_of) == (measurement.cases, measurement.out_of)


def _risk_of(measurement: Measurement) -> float:
    assert measurement.risk is not None
    return abs(measurement.risk)  # JSON can say -0.0


def _revealing(safeguards: Safeguards, above: float | None) -> Safeguards:
    limits = [each for each in (safeguards.reveal_above, above) if each is not None]
    return safeguards.model_copy(update={"reveal_above": min(limits, default=None)})


def _design(
    settings: OfficeRequest, terms: Terms, request: DesignRequest
) -> tuple[Design | None, Reason, str]:
    """Return the best short rule, whether it is worth using, and why in words."""
    try:
        design = printable_design(request, exact_from=terms.exact_from)
    except InvalidRequestError as error:
        return None, "no_design", f"The settings do not suit this period's risks. {error}"
    gain = design.value - design.benchmarks.full_information
    if not design.signals or gain <= 0:
        return design, "too_little_gain", "At the risks expected, withholding it gains too little."
    if not _is_safe(design, request, terms):
        return None, "no_design", "No short rule was found that keeps the safeguards."
    if counts_days(settings):
        worth = f"make attendance fit on {number(100 * gain, 2)} more days in 100"
    else:
        worth = f"add {number(gain, 2)} to the office's goal"
    return design, "pooling_pays", f"Giving some risks one notice is expected to {worth}."


def _is_safe(design: Design, request: DesignRequest, terms: Terms) -> bool:
    """Whether a design keeps the safeguards as a worker would check them, by its segments alone."""
    means = [{"signal": each.id, "posterior_mean": each.posterior_mean} for each in design.signals]
    facts = {"safeguards": request.safeguards, "segments": design.mechanism.segments}
    return PublishedRule.model_validate(facts | {"signals": means}).is_safe(terms.exact_from)


def _published(rule: PeriodRule) -> PublishedRule:
    """Return the part of a rule that workers read, and that the notice is drawn by."""
    facts: dict[str, object] = {"safeguards": rule.safeguards, "out_of": rule.out_of}
    if design := rule.design:
        facts["segments"] = design.mechanism.segments
        facts["signals"] = [_figures(rule, each.id, each.posterior_mean) for each in design.signals]
    return PublishedRule.model_validate(facts)


def _figures(rule: PeriodRule, signal: int | None, belief: float) -> Figures:
    """Return what a notice that stands for this risk tells workers."""
    outlook = Outlook(rule)
    expected = {"occupancy": outlook.occupancy(belief), "present": outlook.present(belief)}
    return Figures.model_validate({"signal": signal, "posterior_mean": belief} | expected)


def _notice(
    period: PeriodFacts,
    figures: Figures,
    measurement: Measurement,
    now: datetime,
    *,
    corrected: bool,
) -> Notice:
    """Return the notice that tells these figures, with what the planner should know of it."""
    rule, risk = period.rule, _risk_of(measurement)
    return Notice(
        **dict(figures),
        **period.words_for(figures, corrected=corrected),
        announced_at=now,
        corrected=corrected,
        risk=risk,
        cases=measurement.cases,
        out_of=measurement.out_of,
        reason=rule.reason,
        explanation=rule.explanation,
        warnings=(*_surprise(rule, risk), *(() if corrected else _untimely(period, now))),
    )


def _surprise(rule: PeriodRule, risk: float) -> list[str]:
    """Return a warning if the forecast held this risk impossible."""
    expected = rule.expected_risk
    if expected is None or expected.min <= risk <= expected.max:
        return []
    return [
        f"The risk {number(risk, 6)} is outside the forecast, {number(expected.min)} to "
        f"{number(expected.max)}, so it is announced exactly. If it was mistyped, correct it."
    ]


def _untimely(period: PeriodFacts, now: datetime) -> list[str]:
    """Return a warning if the notice comes after its period, or long before it."""
    cure = "If the date was mistyped, enter the figure under the right one."
    if period.valid_until <= now:
        return [f"This period ended on {period.end}, so workers will not see it as current. {cure}"]
    if (wait := period.start - period.calendar.today(now)) > FAR_AHEAD:
        return [
            f"This period begins in {wait.days:,} days, and its notice is current only from then. "
            + cure
        ]
    return []
