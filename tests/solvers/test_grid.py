import pytest

from service.errors import InvalidRequestError
from tests import baseline
from tests.cases import (
    H_RHO_OPTIMUM,
    POOLING,
    TRACKING,
    design,
    discrete,
    formula,
    h_rho,
    identity,
    office,
    problem_of,
    ranges,
    study,
)
from tests.scoring import Scorer

BETA = {"kind": "beta", "alpha": 2, "beta": 3, "high": 10}


@pytest.mark.parametrize(
    ("request_", "size"),
    [
        (h_rho(0.75), 1),
        (h_rho(0.75), 10),
        (h_rho(1), 24),
        (TRACKING, 20),
        (TRACKING | {"prior": BETA}, 17),
        (POOLING, 60),
        (identity(ranges((0.2, 0.3), (0.6, 0.7))), 50),
    ],
)
def test_it_solves_the_papers_lp_exactly(request_, size):
    reply = design(request_, method="grid", delta=size, tau=size)
    dense = baseline.solve(problem_of(request_), size, "HiGHS")
    assert reply.grid.lp_optimal
    assert reply.grid.lp_value == pytest.approx(dense.lp_value, abs=1e-8)
    attained, _ = Scorer(request_).score(reply.mechanism.model_dump()["segments"])
    assert reply.value == pytest.approx(attained, abs=1e-7)


def test_epsilon_picks_theorem_2s_grid():
    reply = design(h_rho(0.75), method="grid", epsilon=0.2)
    grid = reply.grid
    constants = grid.eta1, grid.eta2, grid.kappa, grid.c1_max
    assert constants == pytest.approx((3.25, 0.125, 1 / 6, 1), rel=1e-5)
    assert grid.delta == pytest.approx(26.7)  # above 8(η₂ + Cη₁κ)/ε = 26.67
    assert grid.tau in (65, 66)  # above 4η₁/ε = 65, to the estimate's precision
    assert grid.theorem_holds
    assert reply.converged
    assert H_RHO_OPTIMUM - reply.value <= grid.epsilon <= 0.2


def test_given_constants_replace_the_estimates():
    grid = design(h_rho(0.75), method="grid", epsilon=1, lipschitz={"eta1": 10, "kappa": 0.2}).grid
    assert (grid.eta1, grid.kappa, grid.tau) == (10, 0.2, 41)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"preference": ranges((0, 0.4))}, "not Lipschitz"),
        ({"preference": formula("sqrt(abs(remote - 0.31))")}, "not Lipschitz"),
        ({"workforce": {"value": discrete([2, 5], [0.5, 0.5])}}, "has atoms"),
        (
            {"workforce": {"value": {"kind": "gamma", "shape": 0.5, "scale": 4}}},
            "unbounded density",
        ),
        (
            {
                "workforce": {
                    "value": {"kind": "histogram", "edges": [0, 2, 4, 6], "weights": [1, 0, 1]}
                }
            },
            "a gap",
        ),
        (
            {"workforce": {"value": {"kind": "histogram", "edges": [0, 2, 6], "weights": [1, 1]}}},
            "jumps",
        ),
    ],
)
def test_it_says_when_the_theorem_does_not_hold(change, fault):
    reply = design(h_rho(0.75) | change, method="grid", delta=4, tau=10)
    assert not reply.grid.theorem_holds
    assert any(fault in warning for warning in reply.warnings)


def test_epsilon_is_refused_without_finite_constants():
    with pytest.raises(InvalidRequestError, match=r"/solver/epsilon: .* not Lipschitz"):
        design(office(ranges((0, 0.4))), method="grid", epsilon=0.1)


def test_a_grid_worse_than_a_benchmark_says_so():
    reply = design(h_rho(0), method="grid", delta=1, tau=2)
    assert reply.value < reply.benchmarks.full_information
    assert any("worse than announcing the exact risk" in warning for warning in reply.warnings)


def test_a_fine_grid_is_refused_with_its_size():
    with pytest.raises(InvalidRequestError, match=r"10,000,000 variables.*/v1/jobs"):
        design(h_rho(0.75), method="grid", delta=1000, tau=1000)


def test_atoms_on_the_grid_keep_their_place():
    request = study(formula("risk"), discrete([0.29, 0.57, 10], [0.25, 0.25, 0.5]))
    assert design(request, method="grid", delta=100, tau=5).grid.lp_value == pytest.approx(5.215)


@pytest.mark.parametrize("risks", [[5e-324], [0, 5e-324], [7, 7 + 1e-15]])
def test_theorem_2_gives_a_grid_for_risks_a_float_apart(risks):
    request = study(formula("remote"), {"kind": "samples", "values": risks})
    assert design(request, method="grid", epsilon=1).grid.lp_optimal
