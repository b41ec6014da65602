"""Priors made from past risks, and how priors have fared."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from schemas.base import MAX_MAGNITUDE
from schemas.distributions import Distribution, QuantilesDistribution
from schemas.histories import HistoryPrior, HistoryPriorRequest, PriorRecord
from schemas.periods import RiskRange
from service.errors import InvalidRequestError
from service.numerals import percent
from service.offices.clock import Calendar
from service.offices.past import by_period
from service.readers.joining import period_of
from service.solving import translate
from service.solving.replies import INTERVAL
from solvers.history import LEVELS, MIN_CHANGES, MIN_PERIODS, WINDOW, next_risk

MAX_JUDGED = 1_000
# A record says little before this many periods, and a 90% range that holds less is too narrow.
MIN_JUDGED, MIN_COVERAGE = 20, 0.8


def prior_from(
    calendar: Calendar, risks: Mapping[date, float], start: date
) -> QuantilesDistribution | None:
    """For one period, from the risks before it. None if they are too few."""
    earlier = sorted(each for each in risks if each < start)[-WINDOW:]
    numbers = np.array([calendar.number(each) for each in earlier], np.intp)
    found = next_risk(numbers, np.array([risks[each] for each in earlier]), calendar.number(start))
    if found is None:
        return None
    low, *values, high = np.minimum([found.low, *found.values, found.high], MAX_MAGNITUDE).tolist()
    return QuantilesDistribution(
        kind="quantiles", levels=LEVELS.tolist(), values=values, low=low, high=high
    )


def what_is_lacking(calendar: Calendar, count: int) -> str:
    """Why `count` earlier risks gave no prior."""
    periods = f"{calendar.period}s"
    if count < MIN_PERIODS:
        return (
            f"A forecast needs the risks of {MIN_PERIODS} earlier {periods}, and there are {count}."
        )
    return (
        f"A forecast needs {MIN_CHANGES} pairs of earlier {periods} that lie as far apart as this "
        "one does from the last known risk. The risks have too many gaps, or stop too long before."
    )


def expected_risk(spec: Distribution) -> RiskRange:
    prior = translate.to_prior(spec)
    low, high = prior.quantile(np.array(INTERVAL)).tolist()
    return RiskRange(mean=prior.mean, low=low, high=high, min=prior.low, max=prior.high)


def record_of(outcomes: Sequence[tuple[RiskRange, float]]) -> PriorRecord:
    """From what each prior expected, and the risk that followed."""
    if not (count := len(outcomes)):
        return PriorRecord(periods=0)
    foreseen = sum(expected.mean for expected, _ in outcomes)
    return PriorRecord(
        periods=count,
        coverage=sum(each.low <= risk <= each.high for each, risk in outcomes) / count,
        outside_support=sum(not each.min <= risk <= each.max for each, risk in outcomes) / count,
        true_over_expected=ratio(sum(risk for _, risk in outcomes), foreseen),
    )


def ratio(part: float, whole: float) -> float | None:
    """None where JSON would have to hold an infinity."""
    return part / whole if whole * MAX_MAGNITUDE > part else None


def doubts(record: PriorRecord) -> list[str]:
    if record.periods < MIN_JUDGED or record.coverage is None or record.coverage >= MIN_COVERAGE:
        return []
    return [
        f"The forecasts are too sure: their 90% ranges held only {percent(record.coverage)} of "
        "the risks, so rules made from them promise more than they deliver."
    ]


def history_prior(request: HistoryPriorRequest) -> HistoryPrior:
    period = request.period or period_of([point.date for point in request.risks])
    calendar = Calendar(period, request.week_starts)
    risks, warnings = by_period(calendar, request.risks)
    start = calendar.start(request.date) if request.date else max(risks) + calendar.length
    earlier = [each for each in risks if each < start]
    if not (prior := prior_from(calendar, risks, start)):
        lack = what_is_lacking(calendar, len(earlier))
        raise InvalidRequestError.at("/risks", f"{lack} Add risks.")

    recent = {each: risks[each] for each in earlier[-MAX_JUDGED - WINDOW :]}
    made = [(prior_from(calendar, recent, each), risks[each]) for each in earlier[-MAX_JUDGED:]]
    record = record_of([(expected_risk(each), risk) for each, risk in made if each])
    if record.periods < MIN_JUDGED:
        warnings.append(
            f"The history is too short to show how well such forecasts do: {record.periods} "
            f"could be tried on it. Give a year of {period}s or more."
        )
    return HistoryPrior(
        start=start,
        end=calendar.end(start),
        prior=prior,
        period=period,
        expected_risk=expected_risk(prior),
        record=record,
        warnings=warnings + doubts(record),
    )
