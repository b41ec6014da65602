"""What the summary and the warnings say, and when they say nothing."""

import pytest

from tests.cases import design, discrete, evaluate, formula, office, ranges, segment, uniform
from tests.stored import stored_request

LIMIT = office(ranges((0, 0.4)))
DESKS = office({"kind": "capacity", "headcount": 200, "desks": 80})
CURVE = {"response": {"risk": [0, 10, 30], "occupancy": [0.8, 0.5, 0.2]}}
RISKIEST = stored_request("riskiest-days-called-low")
SILENCE, DISCLOSURE = [segment(0, 1e4, (0, 1))], [segment(0, 1e4)]
TWO_LEVELS = [segment(5, 10, (0, 1)), segment(10, 20, (1, 1))]


def saying(words, reply):
    return [text for text in reply.warnings if words in text]


def desks(**fields):
    return DESKS | {"preference": DESKS["preference"] | fields}


def by_risk(*ranges):
    return office({"kind": "ranges", "ranges": list(ranges)})


def test_the_summary_states_only_the_guarantees_that_hold():
    guards = {"max_understatement": 1.5, "reveal_above": 20, "max_exposure": 1.02}
    assert evaluate(LIMIT | {"safeguards": guards}, TWO_LEVELS).summary.endswith(
        "The safeguards guarantee that the true risk is never over 1.5 times what workers expect, "
        "a risk above 20 is announced exactly, and exposure is never over 2% higher than with the "
        "exact risk."
    )
    guards = {"max_understatement": 1.3, "reveal_above": 20}
    assert evaluate(LIMIT | {"safeguards": guards}, TWO_LEVELS).summary.endswith(
        "guarantee that a risk above 20 is announced exactly."
    )


def test_the_summary_says_when_nothing_is_hidden():
    assert evaluate(LIMIT, DISCLOSURE).summary.endswith("so no exposure is added.")


def test_the_summary_says_when_pooling_lowers_exposure():
    convex = {"prior": uniform(30, 200)}
    assert "lower than if they knew" in evaluate(LIMIT | convex, SILENCE).summary


@pytest.mark.parametrize(
    ("name", "kept", "broken", "fact"),
    [
        ("max_understatement", 4 / 3, 1.33, "can be 1.34 times"),
        ("reveal_above", 20, 19, "risks up to 20 get a signal"),
        ("max_exposure", 1.008, 1.007, "0.7% higher"),
        ("min_gain", 0.33, 0.34, "only 33.3% of days"),
    ],
)
def test_an_evaluation_names_a_broken_safeguard(name, kept, broken, fact):
    assert not saying("breaks", evaluate(LIMIT | {"safeguards": {name: kept}}, TWO_LEVELS))
    request = LIMIT | {"safeguards": {name: broken}}
    [warning] = saying("breaks", evaluate(request, TWO_LEVELS))
    assert f"safeguards.{name} of {broken}" in warning
    assert fact in warning
    assert not saying("breaks", evaluate(request, DISCLOSURE))


@pytest.mark.parametrize(
    ("safeguards", "warns"),
    [
        ({}, True),
        ({"min_gain": 0.01, "reveal_above": 500}, True),
        ({"max_exposure": 1.5}, False),
    ],
)
def test_much_added_exposure_warns_unless_the_planner_chose_it(safeguards, warns):
    reply = design(RISKIEST | {"safeguards": safeguards})
    assert reply.exposure.value > 1.05 * reply.exposure.full_information
    assert bool(saying("Set safeguards.max_exposure", reply)) == warns


def test_a_design_that_calls_the_riskiest_days_low_warns():
    [warning] = saying("reassuring signal", design(RISKIEST))
    assert "75% come in, where 16% would" in warning
    assert "safeguards.reveal_above" in warning


@pytest.mark.parametrize(
    ("segments", "share"),
    [
        ([segment(5, 9, (0, 1)), segment(9, 19.7, (1, 1)), segment(19.7, 20, (0, 1))], "20%"),
        ([segment(5, 9, (0, 1)), segment(9, 18), segment(18, 20, (0, 1))], "100%"),
        ([segment(5, 9, (0, 1)), segment(9, 20, (0, 0.1), (1, 0.9))], "10%"),
        (
            [
                segment(5, 7, (0, 1)),
                segment(7, 12, (1, 1)),
                segment(12, 13, (0, 1)),
                segment(13, 20),
            ],
            None,
        ),
        ([segment(5, 12), segment(12, 20, (0, 1))], None),
        (SILENCE, None),
    ],
)
def test_any_way_to_reassure_on_the_riskiest_days_warns(segments, share):
    found = saying("reassuring signal", evaluate(DESKS, segments))
    assert [text.split()[1] for text in found] == ([share] if share else [])


def test_within_a_limit_on_understatement_only_a_low_signal_reassures():
    high, low = (
        [segment(5, 9), segment(9, top, (0, 1)), segment(top, 19.5), segment(19.5, 20, (0, 1))]
        for top in (16, 11)
    )
    guarded = DESKS | {"safeguards": {"max_understatement": 2}}
    assert saying("reassuring signal", evaluate(DESKS, high))
    assert not saying("reassuring signal", evaluate(guarded, high))
    assert saying("Lower safeguards.max_understatement", evaluate(guarded, low))


def test_two_headcounts_warn():
    request = stored_request("two-headcounts")
    for reply in design(request), evaluate(request, TWO_LEVELS):
        [warning] = saying("two headcounts", reply)
        assert "200 workers" in warning
        assert "1,000" in warning
    request["workforce"]["headcount"] = 200
    assert design(request).warnings == []


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (DESKS | {"prior": uniform(500, 2000)}, "all but empty"),
        (office(formula("remote")) | {"prior": uniform(0, 2000)}, "all but empty"),
        (desks(desks=200, min_present=100) | {"prior": uniform(0.05, 0.2)}, "hardly matters"),
        (DESKS | {"prior": uniform(0.05, 0.2), "workforce": CURVE}, "hardly matters"),
        (DESKS | {"prior": uniform(500, 2000), "workforce": CURVE}, "beyond the ends"),
        (by_risk({"max_risk": 0.1}, {"max_occupancy": 0.7, "min_risk": 0.1}), "0.1 or less"),
        (by_risk({"max_risk": 900}, {"max_occupancy": 0.3, "min_risk": 900}), "900 or more"),
    ],
)
def test_a_slip_of_units_warns(request_, words):
    for reply in design(request_), evaluate(request_, SILENCE):
        [warning] = saying(words, reply)
        assert "units" in warning


@pytest.mark.parametrize(
    "request_",
    [
        DESKS | {"prior": discrete([0, 20], [0.99, 0.01])},
        DESKS | {"prior": discrete([0], [1])},
        by_risk({"max_occupancy": 0.5, "max_risk": 1e6}),
    ],
)
def test_what_only_resembles_a_slip_of_units_does_not(request_):
    assert not saying("units", design(request_))


def test_other_slips_warn():
    assert saying("not swapped", design(desks(headcount=80, desks=200)))
    assert saying("write 0.05", design(DESKS | {"safeguards": {"min_gain": 5}}))


@pytest.mark.parametrize(
    ("request_", "advice"),
    [
        (desks(desks=20), "raise desks to 100"),
        (desks(desks=190, min_present=180), "lower the fewest present to 77"),
        (office(ranges((0, 0.1))), "between 33.3% and 66.7%"),
        (by_risk({"max_occupancy": 0.1, "max_risk": 9}, {"min_risk": 25}), "Widen the ranges"),
    ],
)
def test_a_goal_out_of_reach_comes_with_advice(request_, advice):
    for reply in design(request_), evaluate(request_, SILENCE):
        [warning] = saying("No announcement", reply)
        assert advice in warning


def test_a_goal_that_only_this_mechanism_misses_is_not_out_of_reach():
    reply = evaluate(LIMIT, SILENCE)
    assert (reply.value, reply.warnings) == (0, [])


def test_a_goal_that_only_the_rarest_risks_reach_is_out_of_reach():
    assert saying("on even 1% of days", design(office(ranges((0, 10 / 29.95)))))
