"""Requests that each test one hazard. `python -m benchmarks.stress` finds such requests."""

import pytest

from tests.cases import design, evaluate, problem_of, segment, sound_design, uniform
from tests.scoring import Scorer
from tests.stored import names_in, stored_request


@pytest.mark.parametrize("name", names_in("solved"))
def test_it_stays_solved(name):
    sound_design(stored_request(name))


def test_a_target_a_few_floats_wide_is_scored_truly_and_warned_of():
    request = stored_request("target-a-few-floats-wide")
    reply = design(request)
    value, _ = Scorer(request).score(reply.mechanism.model_dump()["segments"])
    assert reply.value == pytest.approx(value, abs=1e-12)

    target = problem_of(request).targets[0][1]
    halves = segment(0, 2 * target - 0.1821, (0, 1)), segment(2 * target - 0.1821, 0.1821, (1, 1))
    scored = evaluate(request | {"prior": uniform(0, 0.1821)}, halves)
    assert any("a rounding error decides" in text for text in scored.warnings)


@pytest.mark.parametrize("name", names_in("bounded"))
def test_a_finer_solve_stays_under_the_bound(name):
    request = stored_request(name)
    reply = sound_design(request)
    assert design(request, tolerance=reply.tolerance / 10).value <= reply.upper_bound
