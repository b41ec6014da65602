"""What the service computes: each function takes a request and returns its reply."""

from collections.abc import Callable

import numpy as np

from schemas.designs import (
    Design,
    DesignRequest,
    Evaluation,
    EvaluationRequest,
    Progress,
    SolverOptions,
)
from schemas.distributions import QuantilesDistribution, UniformDistribution
from schemas.equilibria import Equilibria, EquilibriaRequest
from schemas.preferences import RangesPreference
from schemas.workforce import EpidemicCost, PowerCost
from service.solving import replies, translate
from service.solving.limits import Limits


def check(request: DesignRequest, limits: Limits) -> None:
    """Raise InvalidRequestError for a request that `design` would refuse, without solving it."""


def design(
    request: DesignRequest, limits: Limits, report: Callable[[Progress], None] | None = None
) -> Design:
    """Solve in this process."""
    raise NotImplementedError


def evaluate(request: EvaluationRequest) -> Evaluation:
    raise NotImplementedError


def equilibria(request: EquilibriaRequest) -> Equilibria:
    raise NotImplementedError


def is_instant(request: DesignRequest) -> bool:
    return False
