import numpy as np
import pytest
from scipy import stats

from solvers.preferences import Capacity
from solvers.turnout import Turnout


def law(headcount, correlation, occupancy):
    if not correlation:
        return stats.binom(headcount, occupancy)
    size = 1 / correlation - 1
    return stats.betabinom(headcount, size * occupancy, size * (1 - occupancy))


OFFICES = [(2, 0.5), (200, 0), (200, 1e-5), (200, 0.02), (60, 0.99), (5000, 1e-4), (5000, 0.05)]


@pytest.mark.parametrize(("headcount", "correlation"), OFFICES)
@pytest.mark.parametrize("desk_share", [0, 0.4, 0.97])
def test_the_chance_of_a_fit_is_beta_binomial(headcount, correlation, desk_share):
    desks = int(desk_share * headcount)
    near = np.clip(desk_share + np.linspace(-0.03, 0.03, 7), 1e-4, 1 - 1e-4)
    occupancy = np.append(np.linspace(1e-9, 1 - 1e-9, 12), near)
    expected = law(headcount, correlation, occupancy).pmf(np.arange(desks + 1)[:, None]).sum(axis=0)
    found = Turnout(headcount, correlation).at_most(desks, 1 - occupancy)
    assert found == pytest.approx(expected, abs=2e-8)


@pytest.mark.parametrize(("headcount", "correlation"), [*OFFICES, (100_000, 0)])
def test_quantiles_are_those_of_a_day_at_random(headcount, correlation):
    days = np.array([0.31, 0.43, 0.52])
    cdf = law(headcount, correlation, days).pmf(np.arange(headcount + 1)[:, None]).cumsum(axis=0)
    expected = cdf.mean(axis=1).searchsorted([0.05, 0.95]).tolist()
    assert Turnout(headcount, correlation).quantiles([0.05, 0.95], days) == expected


@pytest.mark.parametrize(("headcount", "correlation"), OFFICES)
def test_an_empty_or_a_full_office_is_certain(headcount, correlation):
    turnout = Turnout(headcount, correlation)
    assert turnout.at_most(1, np.array([1.0, 0.0])) == pytest.approx([1, 0], abs=1e-9)
    assert turnout.quantiles([0.05, 0.95], np.zeros(1)) == [0, 0]
    assert turnout.quantiles([0.05, 0.95], np.ones(1)) == [headcount] * 2


def test_days_are_averaged_and_none_is_more_than_full():
    utility = Capacity(200, 200, 90, 0.0, (0.8, 3.0)).utility(np.array([0.5]), np.zeros(1))
    assert utility == pytest.approx((stats.binom.sf(89, 200, 0.4) + 1) / 2)
