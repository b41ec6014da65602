"""One design problem, and what every method needs to know about its shape."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import inf, ulp

import numpy as np

from solvers.arrays import EMPTY, TINY, Floats, Ints, at_most, clamp, extended
from solvers.distributions import Distribution
from solvers.preferences import Preference, Ranges, Switch
from solvers.response import Response
from solvers.roots import find_roots

# Probability that the methods leave out at each end when they choose their grids.
NEGLIGIBLE_TAIL = 1e-14
# Beliefs closer than this share of the span are one point to a grid.
RESOLUTION = 1e-11
# As shares of the span: how far inside a range's allowance a belief must stay, and how much of the
# allowance may go unused so that a signal can sit on the range's stated edge.
EDGE_MARGIN, EDGE_SLACK = 1e-10, 1e-7
# Turn an occupancy limit into a remote share: as stated, and with nearly all of the allowance.
_WIDER = 1 + np.array([[[0], [-1]], [[0], [1]]]) * Ranges.EDGE * (1 - 1e-6)
# The spread is at least this share of the utility's size and slope. The size is sampled this many
# spans into each tail; even an exponential tail holds only 1e-21 of the probability beyond that.
LEAST_SHARE, TAIL_REACH = 1e-6, 0.5
# Far below any real unit of utility: what varies by less is a tail that has underflowed.
LEAST_SPREAD = 1e-20


@dataclass(frozen=True)
class Problem:
    """Maximise E[h(m(posterior mean), θ)] over mechanisms, with θ drawn from `prior`."""

    prior: Distribution
    response: Response
    preference: Preference

    def check(self) -> None:
        if not self.stepwise:
            low, high = self.response.remote(self.prior.ends.risk).tolist()
            self.preference.check((low, high), (self.prior.low, self.prior.high))

    def worth(self, belief: Floats) -> Floats:
        """u(μ) = h(m(μ), μ): the utility when the belief is right."""
        return self.preference.utility(self.response.remote(belief), belief)

    @property
    def stepwise(self) -> bool:
        """Whether the utility is constant between `kinks` and the preference's risk knots."""
        return isinstance(self.preference, Ranges)

    @cached_property
    def affine(self) -> bool:
        """Whether a signal is worth u(posterior mean), whatever lies behind that mean."""
        return self.preference.is_affine((self.prior.low, self.prior.high))

    @cached_property
    def bulk(self) -> tuple[float, float]:
        """The support, less its negligible tails."""
        prior = self.prior
        if prior.flat:
            return prior.low, prior.high
        low, high = prior.quantile(np.array([NEGLIGIBLE_TAIL, 1 - NEGLIGIBLE_TAIL])).tolist()
        return low, high

    @property
    def span(self) -> float:
        return self.bulk[1] - self.bulk[0]

    @property
    def resolution(self) -> float:
        return max(RESOLUTION * self.span, 8 * ulp(self.bulk[1]))

    @cached_property
    def margin(self) -> float:
        """More than the rounding error of a posterior mean."""
        return EDGE_MARGIN * self.span + 4 * ulp(self.bulk[1])

    @cached_property
    def targets(self) -> tuple[Floats, Floats]:
        """For each range, the lowest and highest belief that meets it; reversed when none does.

        A belief is put on the stated edge, where the range's allowance absorbs rounding. Where m is
        so flat that the allowance is worth something, or so steep that it absorbs nothing, the
        belief goes just inside the allowance instead.
        """
        assert isinstance(self.preference, Ranges)
        fewest, most = self.preference.limits[:, :2].T
        starts = self.response.lowest_belief(_WIDER[0] - most).tolist()
        stops = self.response.highest_belief(_WIDER[1] - fewest).tolist()
        low, high = np.array([self._aim(*ends) for ends in zip(*starts, *stops, strict=True)]).T
        return low, high

    def _aim(self, low: float, first: float, high: float, last: float) -> tuple[float, float]:
        """One range's targets, from its stated beliefs and the first and last that it allows."""
        prior = self.prior
        if first > prior.high or last < prior.low:
            return inf, -inf
        first, last = max(first, prior.low), min(last, prior.high)
        margin = min((last - first) / 2, self.margin)
        slack = max(min(last - first, EDGE_SLACK * self.span), margin)
        low = min(max(low, first + margin), first + slack) if first > prior.low else first
        high = max(min(high, last - margin), last - slack) if last < prior.high else last
        return min(low, high), max(low, high)

    @cached_property
    def steps(self) -> tuple[Floats, Floats, Floats]:
        """For ranges: the lowest and highest belief, and a remote share, of each step in utility.

        An edge can be worth more than both its sides, so edges and steps alternate.
        """
        edges = np.concatenate(self.targets)
        edges = np.union1d(self.prior.ends.risk, edges[np.isfinite(edges)]).repeat(2)
        low, high = edges[:-1], edges[1:]
        return low, high, self.response.remote((low + high) / 2)

    @cached_property
    def kinks(self) -> Floats:
        """The rising beliefs inside the support at which u is known to jump, bend or peak."""
        found = [self.preference.risk_knots()]
        if self.stepwise:
            found += self.targets
        else:
            remote = self.preference.remote_knots()
            found += [
                self.response.kinks,
                self.response.lowest_belief(remote),
                self._switch_points(),
            ]
        points = np.concatenate(found)
        points = points[(points > self.prior.low) & (points < self.prior.high)]
        points.sort()
        return points

    def _switch_points(self) -> Floats:
        """Where a formula changes branch, if the risk is the belief or at either of its ends.

        A kink that moves with the risk sweeps the band between the ends, which may be narrow.
        """
        switches = self.preference.switches()
        if not switches:
            return EMPTY
        beliefs, found = self.spread_beliefs(128), []
        remote = self.response.remote(beliefs)
        for switch, end in product(switches, (None,) if self.affine else (None, *self.bulk)):

            def side(
                x: Floats, _: Ints, switch: Switch = switch, end: float | None = end
            ) -> Floats:
                return switch(self.response.remote(x), _risks(x, end))

            change = np.flatnonzero(np.diff(switch(remote, _risks(beliefs, end)) > 0))
            if len(change):
                found.append(find_roots(side, beliefs[change], beliefs[change + 1], self.span))
        return np.concatenate([EMPTY, *found])

    def spread_beliefs(self, count: int) -> Floats:
        """Up to 3·count beliefs: evenly spaced in risk, in probability and in remote share."""
        even = np.linspace(*self.bulk, count + 1)
        fewest, most = self.response.remote(even[[0, -1]])
        remote = np.linspace(fewest, most, count + 1)[1:-1]
        levels = np.linspace(0, 1, count + 1)[1:-1]
        others = np.concatenate([self.prior.quantile(levels), self.response.lowest_belief(remote)])
        return extended(even, others, self.resolution)

    @cached_property
    def _samples(self) -> tuple[Floats, Floats]:
        """Some remote shares that can occur, and a row of utilities at some risks for each."""
        points = np.concatenate([self.spread_beliefs(32), at_most(64, self.kinks)])
        remote, risks = self.response.remote(points), np.array(self.bulk) if self.affine else points
        values = self.preference.utility(remote[:, None], risks)
        return remote, np.broadcast_to(values, (len(remote), len(risks)))

    @cached_property
    def utility_range(self) -> tuple[float, float]:
        """The least and the greatest utility found on a grid of beliefs and risks."""
        if self.preference.is_chance:
            return 0.0, 1.0
        _, values = self._samples
        return float(values.min()), float(values.max())

    @property
    def magnitude(self) -> float:
        """The size of the utility, which sets its rounding error."""
        return max(map(abs, self.utility_range))

    @cached_property
    def spread(self) -> float:
        """The scale of the utility, raised where rounding would swamp it."""
        if self.preference.is_chance:
            return 1.0
        low, high = self.utility_range
        blurred = max(self.magnitude, self._slope(), self._in_tails())
        return max(high - low, LEAST_SHARE * blurred, LEAST_SPREAD)

    def _slope(self) -> float:
        """The utility's change per unit of the remote share, which has a rounding error too."""
        remote, values = self._samples
        return float(np.ptp(values, axis=0).max() / max(np.ptp(remote), TINY))

    def _in_tails(self) -> float:
        """The size of the utility just beyond the bulk, where the cdf has no digits left."""
        if self.prior.flat:
            return 0.0
        reach = self.span * np.linspace(0, TAIL_REACH, 17)
        risks = np.append(self.bulk[0] - reach, self.bulk[1] + reach)
        return float(np.abs(self.worth(clamp(risks, self.prior.low, self.prior.high))).max())


def _risks(beliefs: Floats, end: float | None) -> Floats:
    return beliefs if end is None else np.full(beliefs.shape, end)
