"""What a period's rule expects to follow from each risk that workers might believe."""

from contextlib import suppress

import numpy as np

from schemas.designs import Attendance, DesignRequest
from schemas.distributions import SamplesDistribution
from schemas.periods import PeriodRule
from schemas.workforce import ResponseCurve, Workforce
from service.errors import InvalidRequestError
from service.solving import replies, translate
from solvers.arrays import Floats

# Stands in while nothing shows how workers respond. It only lets a preference be built.
_UNMOVED = Workforce(response=ResponseCurve(risk=[0, 1], occupancy=[0.5, 0.5]))


class Outlook:
    def __init__(self, rule: PeriodRule) -> None:
        self._rule = rule
        self._response = rule.workforce and translate.to_response(rule.workforce)

    def occupancy(self, belief: float) -> float | None:
        if not self._response:
            return None
        usual = 1 - float(self._response.remote(np.array([belief]))[0])
        return min(max(usual + self._rule.departure, 0), 1)

    def present(self, belief: float) -> Attendance | None:
        occupancy = self.occupancy(belief)
        return None if occupancy is None else replies.present_of(self._at(belief), occupancy)

    def value(self, occupancies: Floats, risk: float) -> float | None:
        """The average utility at these expected occupancies. None where a formula has none."""
        with suppress(InvalidRequestError), translate.pointing_at():
            utility = translate.to_problem(self._at(risk)).preference.utility
            return float(utility(1 - occupancies, np.array([risk])).mean())
        return None

    def counted_value(self, counts: Floats, risk: float) -> float | None:
        """The same for days on which these numbers came in, so that nothing is left to chance."""
        wish = self._rule.preference
        if wish.kind == "capacity":
            return float(((wish.min_present <= counts) & (counts <= wish.desks)).mean())
        return self.value(counts / (self._rule.headcount or 1), risk)

    def _at(self, risk: float) -> DesignRequest:
        return DesignRequest(
            prior=SamplesDistribution(kind="samples", values=[risk]),
            workforce=self._rule.workforce or _UNMOVED,
            preference=self._rule.preference,
        )
