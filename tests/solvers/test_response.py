import numpy as np
import pytest

from service.errors import InvalidRequestError
from tests.cases import formula, office, problem_of, uniform
from tests.problems import random_request
from tests.scoring import Scorer


@pytest.mark.parametrize("seed", range(60))
def test_it_matches_the_definition_and_inverts(seed):
    request = random_request(seed, "ranges", 1, 1)
    response, beliefs = problem_of(request).response, np.linspace(0, 15, 61)
    remote = response.remote(beliefs)
    assert remote == pytest.approx(Scorer(request).remote(beliefs), abs=1e-9)
    assert (response.lowest_belief(remote - 1e-12) <= beliefs + 1e-9).all()
    assert (response.highest_belief(remote + 1e-12) >= beliefs - 1e-9).all()
    shares = np.linspace(remote[0], remote[-1], 9)[1:-1] if remote[-1] > remote[0] + 1e-6 else []
    for invert in (response.lowest_belief, response.highest_belief):
        assert response.remote(invert(np.array(shares))) == pytest.approx(shares, abs=1e-9)


def with_costs(**costs):
    return problem_of(office(formula("remote")) | {"workforce": {"value": uniform(0, 10), **costs}})


def table(*points):
    shares, costs = zip(*points, strict=True)
    return {"kind": "table", "remote_share": shares, "cost": costs}


@pytest.mark.parametrize(
    ("costs", "message"),
    [
        ({"c1": formula("2 - remote")}, "c1: c1 must be 0 .* it is 1"),
        ({"c2": table((0, 2), (0.8, 1))}, "c2: c2 must be 0"),
        ({"c1": formula("remote * occupancy")}, "c1: .* rises between remote shares 0 and 0.5"),
        (
            {"c2": table((0, 1), (0.2, 0.5), (0.3, 0.6), (1, 0))},
            "c2: .* rises between .* 0.2 and 0.3",
        ),
        (
            {"c1": table((0, 1), (0.2, 0.5), (0.3, 0.5), (1, 0))},
            "c1: .* flat between .* 0.2 and 0.3",
        ),
        ({"c1": table((0.1, 1), (1, 0))}, "c1: .* flat between remote shares 0 and 0.1"),
        ({"c1": formula("min(occupancy, 0.5)")}, "c1: .* flat between remote shares 0 and 0.5"),
        (
            {"c1": formula("max(occupancy - 0.5, 0)^2")},
            "c1: .* flat between remote shares 0.5 and 1",
        ),
        ({"c1": formula("0")}, "c1: .* flat between remote shares 0 and 1"),
        ({"c1": {"kind": "power", "scale": 0}}, "c1: c1 must fall strictly"),
        ({"c1": formula("-log(remote)")}, "c1/expression: .* not finite at remote = 0"),
        ({"c1": formula("risk * occupancy")}, "c1/expression: 'risk' is not a variable"),
    ],
)
def test_it_says_which_assumption_fails_and_where(costs, message):
    with pytest.raises(InvalidRequestError, match=f"^/workforce/{message}"):
        with_costs(**costs)


@pytest.mark.parametrize("text", ["1 - remote^8", "occupancy^40", "1 - exp(-50*occupancy)"])
def test_a_cost_that_falls_by_less_than_rounding_is_accepted(text):
    problem = with_costs(c1=formula(text), c2=formula("min(occupancy, 0.5)"))
    assert 0 < problem.response.remote(np.array([10.0])) < 1
