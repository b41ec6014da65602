"""Lives through a past as an office would have, a few periods at a time in every solver process.

Workers are taken to have known each period's risk once it ended, so no period waits for another.
"""

import asyncio
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from time import monotonic

from schemas.distributions import Distribution
from schemas.offices import OfficeRequest
from schemas.periods import Measurement
from schemas.reports import MAX_BACKTEST_PERIODS, BacktestRequest, Report
from service.errors import InvalidRequestError, UnavailableError
from service.offices import planning, report
from service.offices.clock import Calendar
from service.offices.past import Past, by_day, by_period
from service.offices.scoring import Score, score
from service.offices.settings import check
from service.processes.pool import SolverPool
from service.solving import translate

MAX_SECONDS = 300
# A turn in a process is short, so that a notice never waits long behind a backtest.
TURN_PERIODS, TURN_SECONDS = 16, 0.25


@dataclass(frozen=True)
class Case:
    """One period to live through."""

    start: date
    forecast: Distribution | None
    present: Sequence[int]


async def run(request: BacktestRequest, pool: SolverPool) -> Report:
    settings, past, cases, warnings = await pool.run(_prepare, request)
    waiting, scores, deadline = deque(cases), list[Score](), monotonic() + MAX_SECONDS

    async def take_turns() -> None:
        while waiting and monotonic() < deadline:
            turn = [waiting.popleft() for _ in range(min(TURN_PERIODS, len(waiting)))]
            done = await pool.run(_live, settings, past, turn)
            scores.extend(done)
            waiting.extendleft(reversed(turn[len(done) :]))

    lanes = [asyncio.create_task(take_turns()) for _ in range(pool.size)]
    try:
        await asyncio.gather(*lanes)
    finally:
        for lane in lanes:
            lane.cancel()
    if waiting:
        raise UnavailableError(
            f"After {MAX_SECONDS} seconds, {len(scores):,} of {len(cases):,} periods were done. "
            "Give fewer risks, or a shorter solver.time_limit."
        )
    result = await pool.run(_summarise, settings, scores, past)
    result.warnings += warnings
    return result


def _prepare(request: BacktestRequest) -> tuple[OfficeRequest, Past, list[Case], list[str]]:
    settings = OfficeRequest(
        **{name: getattr(request, name) for name in OfficeRequest.model_fields}
    )
    check(settings)
    risks, warnings = by_period(Calendar.of(settings), request.risks)
    if len(risks) > MAX_BACKTEST_PERIODS:
        raise InvalidRequestError.at(
            "/risks",
            f"These cover {len(risks):,} periods. Give the last {MAX_BACKTEST_PERIODS:,} at most.",
        )
    forecasts = _forecasts(request)
    if unused := sorted(forecasts.keys() - risks.keys()):
        warnings.append(
            f"Forecasts whose period has no risk were left out: {len(unused):,} of them, the first "
            f"from {unused[0]}."
        )
    past = Past(risks, risks, by_day(settings, request.attendance))
    present = report.present_by_period(settings, past)
    cases = [Case(start, forecasts.get(start), present[start]) for start in risks]
    return settings, past, cases, warnings


def _forecasts(request: BacktestRequest) -> Mapping[date, Distribution]:
    calendar, forecasts = Calendar.of(request), dict[date, Distribution]()
    for index, each in enumerate(request.forecasts):
        translate.to_distribution(each.prior, f"/forecasts/{index}/prior", is_prior=True)
        if forecasts.setdefault(start := calendar.start(each.date), each.prior) != each.prior:
            raise InvalidRequestError.at(
                f"/forecasts/{index}/date", f"The week from {start} has two forecasts. Keep one."
            )
    return forecasts


def _live(settings: OfficeRequest, past: Past, cases: Sequence[Case]) -> list[Score]:
    """As many of the cases as one turn has time for. Lots are seeded, so a rerun is the same."""
    calendar, scores, stop = Calendar.of(settings), [], monotonic() + TURN_SECONDS
    for case in cases:
        start, now = case.start, calendar.begins(case.start)
        planned = planning.plan(settings, start, case.forecast, past)
        fixed = planning.fixed(planned, now, secret=str(start), ahead=False)
        period = planning.announce(fixed, Measurement(risk=past.risks[start]), now)
        scores.append(score(period, case.present, heard=False))
        if monotonic() > stop:
            break
    return scores


def _summarise(settings: OfficeRequest, scores: Sequence[Score], past: Past) -> Report:
    in_order = sorted(scores, key=lambda each: each.row.start)
    return report.summarise(settings, in_order, past, heard=False)
