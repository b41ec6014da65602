"""Safeguards hold by every way of asking for a design. Brute force is the judge."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from service.cli import main
from tests.cases import design, office, ranges
from tests.inspection import broken
from tests.jobs import result, submit
from tests.printed import rule_of_steps
from tests.scoring import Scorer

EXAMPLE = json.loads((Path(__file__).parents[2] / "examples/safe-desks.json").read_text())
# Each is tight enough that the unguarded design breaks it.
LIMITS = {"max_understatement": 1.2, "reveal_above": 18, "max_exposure": 1.002}
OFFICE = office(ranges((0, 0.4)))
REQUESTS = [
    *(OFFICE | {"safeguards": {name: limit}} for name, limit in LIMITS.items()),
    OFFICE | {"safeguards": LIMITS},
    OFFICE | {"safeguards": LIMITS, "solver": {"max_signals": 2}},
    EXAMPLE,
]


def assert_safe_and_useful(request, reply):
    scorer = Scorer(request)
    score = scorer.measure(reply["mechanism"]["segments"])
    assert broken(request["safeguards"], scorer, score) == {}
    assert reply["converged"]
    assert reply["value"] == pytest.approx(score.value, abs=1e-6)
    assert reply["value"] > reply["benchmarks"]["full_information"] + 0.01
    assert reply["exposure"]["value"] == pytest.approx(score.exposure)
    assert reply["understatement"] == pytest.approx(score.understatement)
    assert "The safeguards guarantee" in reply["summary"]


def test_the_unguarded_design_breaks_them_all(client):
    segments = client.post("/v1/designs", json=OFFICE).json()["mechanism"]["segments"]
    scorer = Scorer(OFFICE)
    assert broken(LIMITS, scorer, scorer.measure(segments)).keys() == LIMITS.keys()


@pytest.mark.parametrize("request_", REQUESTS)
def test_in_a_design_and_its_printout(client, request_):
    reply = client.post("/v1/designs", json=request_).json()
    assert_safe_and_useful(request_, reply)
    printout = client.post("/v1/printouts", json=request_ | {"mechanism": reply["mechanism"]})
    scorer = Scorer(request_)
    score = scorer.measure(rule_of_steps(printout.json()["steps"], *scorer.prior.points[[0, -1]]))
    assert broken(request_["safeguards"], scorer, score) == {}
    assert score.value == pytest.approx(reply["value"], abs=0.005)


def test_in_a_sweep(client):
    results = client.post("/v1/sweeps", json={"requests": REQUESTS}).json()["results"]
    for request, each in zip(REQUESTS, results, strict=True):
        assert_safe_and_useful(request, each["design"])


def test_in_a_job(client):
    request = OFFICE | {"safeguards": LIMITS}
    assert_safe_and_useful(request, result(client, submit(client, request)))


@pytest.mark.parametrize("remote", [False, True])
def test_in_the_command(url, remote):
    request = OFFICE | {"safeguards": LIMITS}
    done = CliRunner().invoke(main, ["design", "-", *["--url", url] * remote], json.dumps(request))
    assert done.exit_code == 0, done.output
    assert_safe_and_useful(request, json.loads(done.stdout))


def test_when_time_runs_out(client):
    request = EXAMPLE | {"safeguards": LIMITS | {"reveal_above": 1800}}
    reply = client.post("/v1/designs", json=request | {"solver": {"time_limit": 1e-6}}).json()
    scorer = Scorer(request)
    score = scorer.measure(reply["mechanism"]["segments"])
    assert broken(request["safeguards"], scorer, score) == {}


def test_too_small_a_gain_announces_the_exact_risk_and_says_so(client):
    reply = client.post("/v1/designs", json=OFFICE | {"safeguards": {"min_gain": 0.4}}).json()
    assert (reply["reveal_probability"], reply["signals"], reply["warnings"]) == (1, [], [])
    assert reply["summary"].startswith(
        "Always announce the exact risk. Withholding it would gain only 33.3% of days, "
        "which is under the min_gain of 0.4."
    )


@pytest.mark.parametrize("solver", [{}, {"max_signals": 2}])
def test_a_loss_that_a_safeguard_causes_is_not_blamed_on_the_solver(solver):
    reply = design(office(ranges((0, 0.5))) | {"safeguards": {"max_understatement": 1}}, **solver)
    assert reply.value < reply.benchmarks.no_information - 0.3
    assert reply.warnings == []


def test_a_goal_that_only_the_safeguards_put_out_of_reach_says_so():
    reply = design(office(ranges((0.4, 0.4))) | {"safeguards": {"reveal_above": 10}})
    assert any("Looser safeguards" in warning for warning in reply.warnings)


@pytest.mark.parametrize("route", ["designs", "jobs"])
@pytest.mark.parametrize("name", ["max_understatement", "max_exposure"])
def test_the_grid_refuses_a_safeguard_that_it_cannot_keep(client, route, name):
    solver = {"method": "grid", "delta": 2, "tau": 20}
    request = OFFICE | {"safeguards": {name: LIMITS[name]}, "solver": solver}
    reply = client.post(f"/v1/{route}", json=request)
    [error] = reply.json()["errors"]
    assert (reply.status_code, error["pointer"]) == (422, f"/safeguards/{name}")
    assert "grid" in error["detail"]
