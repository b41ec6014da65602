"""From the solvers' results to the wire models."""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from schemas.designs import Attendance, DesignRequest, Signal
from schemas.mechanism import Mechanism
from service.solving.translate import day_factors
from solvers import mechanism as solved
from solvers.evaluator import Evaluator, Outcome
from solvers.turnout import Turnout

INTERVAL = (0.05, 0.95)


def headcount_of(request: DesignRequest) -> int | None:
    if request.workforce.headcount is None and request.preference.kind == "capacity":
        return request.preference.headcount
    return request.workforce.headcount


def attendance(
    headcount: int, occupancy: float, correlation: float = 0.0, factors: Sequence[float] = (1.0,)
) -> Attendance:
    """The mean and the 5% and 95% quantiles, on a day that has one of `factors` at random."""
    occupancies = np.array([min(factor * occupancy, 1) for factor in factors])
    low, high = Turnout(headcount, correlation).quantiles(INTERVAL, occupancies)
    expected = headcount * float(occupancies.sum()) / len(factors)
    return Attendance(expected=expected, low=low, high=high)


def present_of(request: DesignRequest, occupancy: float) -> Attendance | None:
    """How many of the request's workers come in. None without a headcount."""
    headcount, wish = headcount_of(request), request.preference
    if headcount and wish.kind == "capacity":
        return attendance(headcount, occupancy, wish.correlation or 0.0, day_factors(wish))
    return attendance(headcount, occupancy) if headcount else None


def evaluation_fields(
    evaluator: Evaluator, outcome: Outcome, ids: Sequence[int], request: DesignRequest
) -> dict[str, Any]:
    """The numbers that a design and an evaluation share."""
    columns = outcome.probability.tolist(), outcome.posterior_mean.tolist(), outcome.remote.tolist()
    return {
        "value": outcome.value,
        "benchmarks": {
            "no_information": evaluator.no_information.value,
            "full_information": evaluator.full_information.value,
        },
        "signals": [
            Signal(
                id=id_,
                probability=probability,
                posterior_mean=mean,
                occupancy=1 - remote,
                remote_share=remote,
                present=present_of(request, 1 - remote),
            )
            for id_, probability, mean, remote in zip(ids, *columns, strict=True)
        ],
        "reveal_probability": outcome.reveal_probability,
        "exposure": {
            "value": outcome.exposure,
            "no_information": evaluator.no_information.exposure,
            "full_information": evaluator.full_information.exposure,
        },
        "understatement": outcome.understatement if outcome.understatement < inf else None,
    }


def from_mechanism(mechanism: solved.Mechanism) -> Mechanism:
    segments = [
        {
            "low": low,
            "high": high,
            "action": "signal" if draws else "reveal",
            "signals": [{"signal": id_, "probability": chance} for id_, chance in draws.items()],
        }
        for (low, high), draws in zip(
            pairwise(mechanism.edges.tolist()), mechanism.draws(), strict=True
        )
    ]
    return Mechanism.model_validate({"segments": segments})
