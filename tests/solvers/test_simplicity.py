"""Among designs within the tolerance, the simplest comes back, and then the safest."""

import pytest

from tests.cases import design, identity, office, ranges, sound_design
from tests.stored import stored_request


def shape(reply):
    return [[draw.signal for draw in each.signals] for each in reply.mechanism.segments]


def test_one_threshold_comes_before_a_lottery():
    reply = sound_design(stored_request("needless-lottery"))
    assert (reply.value, shape(reply)) == (1, [[0], [1]])


def test_the_closed_form_takes_one_threshold_where_one_will_do():
    reply = sound_design(office(ranges((0, 0.4), (0.5, 1))))
    assert (reply.regime, reply.value, shape(reply)) == ("R4a", 1, [[], [0]])


@pytest.mark.parametrize(
    "wish",
    [
        ranges((0.4, 0.4), (0.6, 0.6)),
        {"kind": "expression", "expression": "exp(-900*(remote-0.4)^2) + exp(-900*(remote-0.6)^2)"},
    ],
)
def test_two_means_from_one_pool_need_no_lottery_and_warn_on_the_riskiest_days(wish):
    reply = sound_design(identity(wish))
    assert (reply.value, shape(reply)) == (pytest.approx(1), [[1], [0], [1]])


def test_of_equal_designs_the_riskiest_days_get_the_stronger_warning():
    reply = sound_design(stored_request("unsafe-tie"))
    riskiest = [each for each in reply.mechanism.segments if each.high >= 12]
    heard = [reply.signals[draw.signal].occupancy for each in riskiest for draw in each.signals]
    assert heard == [pytest.approx(0.3)]


def test_when_nothing_is_gained_either_way_the_lower_exposure_decides():
    reply = sound_design(office(ranges((0, 0.9))))
    assert reply.benchmarks.no_information == reply.benchmarks.full_information == 1
    assert reply.exposure.value == reply.exposure.full_information < reply.exposure.no_information


def test_a_looser_tolerance_gives_fewer_segments():
    request = office({"kind": "capacity", "headcount": 200, "desks": 80})
    assert [len(shape(design(request, tolerance=each))) for each in (1e-7, 0.1)] == [2, 1]
    levels = [len(design(request, max_signals=8, tolerance=t).signals) for t in (1e-7, 1e-2)]
    assert levels == [8, 2]
