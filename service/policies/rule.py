"""A commitment, ready to be applied to a day's risk."""

from datetime import UTC, datetime
from functools import cached_property
from random import Random, SystemRandom

import numpy as np

from schemas.announcements import Announcement, Notice
from schemas.designs import Design, DesignRequest
from schemas.policies import Commitment, PolicyRequest
from service.numerals import number
from service.policies import wording
from service.solving import replies, translate
from solvers.arrays import Bools, Floats, nearest
from solvers.problem import Problem

# A risk this close to an atom or an end of the prior, as a share of it, is that point. The point
# and the same value as a caller computes it (3 × 0.1) may differ in the last digit.
SAME_RISK = 1e-12

UNPREDICTABLE = SystemRandom()


def commit(body: PolicyRequest, request: DesignRequest, design: Design) -> Commitment:
    prior_mean = translate.to_prior(request.prior).mean
    labels = wording.label_signals(design, prior_mean, body.risk_unit, body.labels)
    return Commitment(request=request, design=design, labels=labels, risk_unit=body.risk_unit)


class Rule:
    def __init__(self, commitment: Commitment) -> None:
        self.commitment, design = commitment, commitment.design
        self.mechanism = translate.to_mechanism(design.mechanism)
        words = {each.signal: each for each in commitment.labels}
        self.notices = {
            signal.id: Notice(
                signal=signal.id,
                label=words[signal.id].label,
                message=words[signal.id].message,
                posterior_mean=signal.posterior_mean,
                occupancy=signal.occupancy,
                present=signal.present,
            )
            for signal in design.signals
        }

    @cached_property
    def problem(self) -> Problem:
        return translate.to_problem(self.commitment.request)

    def announce(self, occasion: str, risk: float, chance: Random = UNPREDICTABLE) -> Announcement:
        """A fresh draw. Only the store makes it the occasion's one."""
        risks = np.array([risk])
        index = self.mechanism.segment_of(self.snapped(risks))[0]
        if draws := self.commitment.design.mechanism.segments[index].signals:
            [draw] = chance.choices(draws, [each.probability for each in draws])
            notice = self.notices[draw.signal]
        else:
            notice = self._reveal(risk)
        warnings = []
        if self.is_outside(risks)[0]:
            low, high = self.mechanism.edges[[0, -1]].tolist()
            warnings.append(
                f"The risk {number(risk, 6)} is outside the prior's support, {number(low, 6)} to "
                f"{number(high, 6)}, so the nearest segment was used. If this recurs, make a new "
                "policy from a newer forecast."
            )
        return Announcement(
            **dict(notice),
            occasion=occasion,
            risk=risk,
            announced_at=datetime.now(UTC),
            warnings=warnings,
        )

    def snapped(self, risks: Floats) -> Floats:
        knots = self.problem.prior.knots
        knot = knots[nearest(knots, risks)]
        return np.where(abs(risks - knot) <= SAME_RISK * knot, knot, risks)

    def is_outside(self, risks: Floats) -> Bools:
        snapped, edges = self.snapped(risks), self.mechanism.edges
        outside: Bools = (snapped < edges[0]) | (snapped > edges[-1])
        return outside

    def _reveal(self, risk: float) -> Notice:
        occupancy = 1 - float(self.problem.response.remote(np.array([risk]))[0])
        headcount = replies.headcount_of(self.commitment.request)
        present = replies.attendance(headcount, occupancy) if headcount else None
        return Notice(
            signal=None,
            label=wording.REVEAL_LABEL,
            message=wording.reveal_message(risk, self.commitment.risk_unit, occupancy, present),
            posterior_mean=risk,
            occupancy=occupancy,
            present=present,
        )
