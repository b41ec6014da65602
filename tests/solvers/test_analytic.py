import numpy as np
import pytest
from scipy import optimize

from tests.cases import design, discrete, identity, office, ranges, sound_design
from tests.problems import Dice


@pytest.mark.parametrize(
    ("limits", "regime", "value"),
    [
        ([(0, 0.5)], "R1", 1),
        ([(0.5, 1)], "R2", 2 / 3),
        ([(0, 0.4)], "R3", 2 / 3),
        ([(0, 0.3)], "unreachable", 0),
        ([(0, 0.1), (0.5, 1)], "R2", 2 / 3),  # the range out of reach does not make it R4
        ([(0, 0.4), (0.5, 1)], "R4a", 1),
        ([(0, 0.35), (0.625, 1)], "R4", 4 / 21 + 2 / 15),
        ([(0.4, 0.4)], "R3", 2 / 3),
    ],
)
def test_regimes(limits, regime, value):
    reply = sound_design(office(ranges(*limits)))
    assert (reply.method, reply.regime, reply.value) == ("analytic", regime, pytest.approx(value))


def test_an_atom_at_the_threshold_is_split():
    reply = sound_design(identity(ranges((0, 0.5)), discrete([0, 1], [0.7, 0.3])))
    assert reply.value == pytest.approx(0.6)
    assert [draw.probability for draw in reply.mechanism.segments[0].signals] == pytest.approx(
        [4 / 7, 3 / 7]
    )


def test_a_split_atom_inside_a_density_gets_a_point_segment():
    prior = {"kind": "quantiles", "levels": [0, 0.2, 0.8, 1], "values": [0, 0.5, 0.5, 1]}
    reply = sound_design(identity(ranges((0, 0.4)), prior))
    assert reply.value == pytest.approx(0.5)
    assert [(s.low, s.high) for s in reply.mechanism.segments] == [(0, 0.5), (0.5, 0.5), (0.5, 1)]


def test_an_atom_exactly_on_the_limit_counts():
    request = office(ranges((0, 0.4))) | {"prior": discrete([5, 15], [0.75, 0.25])}
    assert sound_design(request).value == pytest.approx(0.25)


@pytest.mark.parametrize("flat", [(0.1, 0.2), (0.8, 0.9)])
def test_a_flat_stretch_of_the_response_counts_from_its_nearer_end(flat):
    curve = {"risk": [0, *flat, 1], "occupancy": [1, 0.3, 0.3, 0]}
    request = identity(ranges((0.3, 0.3))) | {"workforce": {"response": curve}}
    assert sound_design(request).value == pytest.approx(0.4)


def test_risk_limits_that_cover_the_prior_keep_the_closed_form():
    wanted = [{"max_occupancy": 0.4, "min_risk": 0}, {"min_occupancy": 0.45, "max_risk": 1}]
    reply = sound_design(office({"kind": "ranges", "ranges": wanted}))
    assert (reply.regime, reply.value) == ("R3", pytest.approx(2 / 3))


def convex_programs(intervals, power):
    """The paper's programs for R4, for the prior with quantile function u^power.

    The unknowns are each signal's probability q and z = q·μ; one program for each position of the
    signal that misses every range.
    """

    def lowest_moment(q):
        return np.maximum(q, 0) ** (power + 1) / (power + 1)

    best = 0
    for miss in range(len(intervals) + 1):
        before = intervals[miss - 1][1] if miss else 0
        after = intervals[miss][0] if miss < len(intervals) else 1
        low, high = np.array([*intervals[:miss], (before, after), *intervals[miss:]]).T
        n = len(low)

        def inequalities(x, low=low, high=high, n=n):
            q, z = x[:n], x[n:]
            spread = (z.cumsum() - lowest_moment(q.cumsum()))[:-1]
            return np.concatenate([q, z - low * q, high * q - z, spread])

        def equations(x, n=n):
            return [x[:n].sum() - 1, x[n:].sum() - lowest_moment(1)]

        result = optimize.minimize(
            lambda x, miss=miss: x[miss],
            np.concatenate([np.full(n, 1 / n), (low + high) / (2 * n)]),
            method="SLSQP",
            constraints=[{"type": "ineq", "fun": inequalities}, {"type": "eq", "fun": equations}],
            options={"ftol": 1e-13, "maxiter": 500},
        )
        if inequalities(result.x).min() > -1e-9 and np.abs(equations(result.x)).max() < 1e-9:
            best = max(best, 1 - result.fun)
    return best


@pytest.mark.parametrize("seed", range(20))
def test_the_closed_form_equals_the_papers_convex_programs(seed):
    dice = Dice(seed)
    power = dice.one_of(0.5, 1, 2)
    mean = 1 / (power + 1)
    ends = [dice.rising(2 * dice.count(1, 2), *side) for side in ((0, mean), (mean, 1))]
    intervals = np.concatenate(ends).reshape(-1, 2).tolist()
    prior = {"kind": "beta", "alpha": 1 / power, "beta": 1}
    reply = design(identity(ranges(*[(1 - high, 1 - low) for low, high in intervals]), prior))
    assert reply.regime in ("R4", "R4a")
    assert reply.value == pytest.approx(convex_programs(intervals, power), abs=1e-6)
