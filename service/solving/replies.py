"""From the solvers' results to the wire models."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import special

from schemas.designs import Attendance, DesignRequest, Signal
from schemas.mechanism import Mechanism
from solvers import mechanism as solved
from solvers.evaluator import Evaluator, Outcome

INTERVAL = np.array([0.05, 0.95])


def headcount_of(request: DesignRequest) -> int | None:
    if request.workforce.headcount is None and request.preference.kind == "capacity":
        return request.preference.headcount
    return request.workforce.headcount


def attendance(headcount: int, occupancy: float) -> Attendance:
    """Binomial(headcount, occupancy): its mean and its 5% and 95% quantiles."""
    mean = headcount * occupancy
    reach = 3 + 2 * (mean * (1 - occupancy)) ** 0.5  # both quantiles are this near the mean
    first = max(int(mean - reach), 0)
    counts = np.arange(first, min(int(mean + reach) + 1, headcount))
    at_most = special.betainc(headcount - counts, counts + 1, 1 - occupancy)
    low, high = (first + at_most.searchsorted(INTERVAL)).tolist()
    return Attendance(expected=mean, low=low, high=high)


def evaluation_fields(
    evaluator: Evaluator, outcome: Outcome, ids: Sequence[int], headcount: int | None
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
                present=attendance(headcount, 1 - remote) if headcount else None,
            )
            for id_, probability, mean, remote in zip(ids, *columns, strict=True)
        ],
        "reveal_probability": outcome.reveal_probability,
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
