"""What followed from one period's notice, and what would have from the exact risk.

Real attendance shows only what followed from the risk that workers believed. For any other belief,
each real day is moved by as many people as the workforce says the difference is worth. So both
sides share the days' luck, and a period that was announced exactly gains exactly nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from schemas.reports import ReportRow
from service.offices.outlook import Outlook
from service.offices.period import PeriodFacts


@dataclass(frozen=True)
class Score:
    row: ReportRow
    pools: bool
    """Whether the rule did, whatever this risk got."""
    promised: float | None
    """The value that the rule promised."""
    fitted: int
    """Of the row's days. It means something only for `capacity` and `ranges`."""
    in_range: int | None
    """How many of the row's days were inside their 90% range, if they had one."""


def score(period: PeriodFacts, present: Sequence[int], *, heard: bool) -> Score:
    """Workers have `heard` the notice in an office. In a backtest they knew the exact risk."""
    rule, notice, outlook = period.rule, period.notice, Outlook(period.rule)
    assert notice
    risk, told = notice.risk, notice.posterior_mean
    believed, workers = told if heard else risk, rule.headcount or 0
    counts = np.array(present if workers else [], float).clip(0, workers)

    def outcome(belief: float) -> tuple[float | None, float | None]:
        """The value and the exposure."""
        occupancy = outlook.occupancy(belief)
        if len(counts):
            move = (occupancy or 0) - (outlook.occupancy(believed) or 0)
            moved = (counts + move * workers).round().clip(0, workers)
            return outlook.counted_value(moved, risk), risk * float(((moved / workers) ** 2).mean())
        if occupancy is None:
            return None, None
        return outlook.value(np.array([occupancy]), risk), risk * occupancy**2

    value, exposure = outcome(told)
    exact_value, exact_exposure = (value, exposure) if told == risk else outcome(risk)
    design = rule.design
    expected = outlook.present(believed) if len(counts) and not notice.corrected else None
    row = ReportRow(
        start=period.start,
        end=period.end,
        risk=risk,
        told=told,
        label=notice.label,
        colour=notice.colour,
        pooled=notice.signal is not None,
        corrected=notice.corrected,
        reason=rule.reason,
        expected_risk=rule.expected_risk,
        days=len(counts),
        present=counts.mean() if len(counts) else None,
        promised_gain=design.value - design.benchmarks.full_information if design else 0,
        value=value,
        exact_value=exact_value,
        exposure=exposure,
        exact_exposure=exact_exposure,
    )
    inside = sum(expected.low <= count <= expected.high for count in present) if expected else None
    real_value = value if heard else exact_value
    return Score(
        row=row,
        pools=rule.pools,
        promised=rule.promised_value,
        fitted=round((real_value or 0) * len(counts)),
        in_range=inside,
    )
