"""When a solver falls short, the reply says so and is still true."""

import pytest

from solvers import glop
from solvers.evaluator import Evaluator
from solvers.methods.affine import one_pool
from solvers.search import Search
from tests.cases import H_RHO_OPTIMUM, TRACKING, design, evaluate, h_rho, problem_of, sound_design

STALLED = {"max_number_of_iterations": 0, "use_preprocessing": False}
ABNORMAL = {"max_valid_magnitude": 1e-3}


@pytest.fixture
def only_the_lp(monkeypatch):
    """One pool would solve h_ρ before any LP ran."""
    monkeypatch.setattr(one_pool, "candidates", lambda *_: ())


@pytest.mark.usefixtures("only_the_lp")
@pytest.mark.parametrize("broken", [STALLED, ABNORMAL])
def test_a_failed_lp_is_retried_with_other_settings(monkeypatch, broken):
    monkeypatch.setattr(glop, "SETTINGS", (broken, *glop.SETTINGS[1:]))
    assert sound_design(h_rho(0.75)).value == pytest.approx(H_RHO_OPTIMUM)


@pytest.mark.usefixtures("only_the_lp")
@pytest.mark.parametrize("solver", [{}, {"method": "grid", "delta": 10, "tau": 10}])
@pytest.mark.parametrize("request_", [h_rho(0.75), TRACKING])
def test_an_lp_that_never_succeeds_is_reported(monkeypatch, request_, solver):
    best = design(request_).value
    monkeypatch.setattr(glop, "SETTINGS", (STALLED, ABNORMAL))
    reply = design(request_, **solver)
    assert not reply.converged
    assert "GLOP failed" in reply.warnings[0]
    assert reply.value < best <= reply.upper_bound


@pytest.mark.parametrize(
    "solver", [{}, {"max_signals": 32}, {"method": "grid", "delta": 400, "tau": 400}]
)
def test_the_time_limit_returns_the_best_so_far(solver):
    reply = design(TRACKING, tolerance=1e-14, time_limit=0.01, **solver)
    assert not reply.converged
    assert "time limit" in reply.warnings[0]
    assert reply.upper_bound >= design(TRACKING).value
    scored = evaluate(TRACKING, reply.mechanism.model_dump()["segments"])
    assert scored.value == pytest.approx(reply.value, abs=1e-12)


def test_a_tolerance_beyond_floats_ends_by_itself():
    reply = design(h_rho(0.75), tolerance=1e-300, time_limit=2)
    assert not reply.converged
    assert reply.value == pytest.approx(H_RHO_OPTIMUM, abs=1e-10)


@pytest.mark.parametrize(("slip", "stands"), [(1e-8, True), (1e-6, False)])
def test_a_beaten_bound_stands_only_if_rounding_explains_it(slip, stands):
    evaluator = Evaluator(problem_of(h_rho(0.75)))
    best = evaluator.no_information
    search = Search(evaluator, 1e-7, best, bounds=[best.value - slip])
    assert search.converged == stands
    assert search.bound - best.value > 0.99 * slip
