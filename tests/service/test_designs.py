"""The routes that answer at once, over real HTTP."""

import json
from pathlib import Path

import pytest

from tests.cases import formula, identity, office, ranges, segment, study, uniform

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.json"))
LIMIT = office(ranges((0, 0.4)))
DESKS = office({"kind": "capacity", "headcount": 200, "desks": 80})


def post(client, body, route="designs"):
    reply = client.post(f"/v1/{route}", json=body)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_a_design(client):
    reply = post(client, LIMIT)
    assert (reply["method"], reply["regime"], reply["converged"]) == ("analytic", "R3", True)
    assert [reply["value"], reply["upper_bound"]] == pytest.approx([2 / 3, 2 / 3])
    assert reply["benchmarks"] == pytest.approx({"no_information": 0, "full_information": 1 / 3})
    assert [s["posterior_mean"] for s in reply["signals"]] == pytest.approx([7.5, 15])
    assert reply["summary"] == (
        "Announce signal 0 (57% come in) when the risk is up to 10, and signal 1 (40% come in) "
        "when it is higher. Occupancy is on target on 67% of days, against 0% when nothing is "
        "announced and 33% when the exact risk always is. Workers' exposure to infection is 0.7% "
        "higher than if they knew the exact risk, and at worst the true risk is 1.34 times what "
        "they expect."
    )


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_each_example_runs_as_curl_sends_it_and_scores_the_same(client, path):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    reply = client.post("/v1/designs", content=path.read_bytes(), headers=form).json()
    assert reply["converged"]
    scored = post(
        client, json.loads(path.read_text()) | {"mechanism": reply["mechanism"]}, "evaluations"
    )
    assert scored["value"] == pytest.approx(reply["value"], abs=1e-12)


def test_an_evaluation_keeps_the_callers_ids_and_ignores_unused_risks(client):
    segments = [
        segment(0, 2, (3, 1)),
        segment(2, 10, (70, 0.5), (70, 0.5)),
        segment(10, 99, (8, 1)),
    ]
    reply = post(client, LIMIT | {"mechanism": {"segments": segments}}, "evaluations")
    assert reply["value"] == pytest.approx(2 / 3)
    assert {s["id"]: s["posterior_mean"] for s in reply["signals"]} == pytest.approx(
        {70: 7.5, 8: 15}
    )


def test_equilibria(client):
    points = post(client, {"workforce": LIMIT["workforce"], "risks": [15, 0]}, "equilibria")[
        "points"
    ]
    assert points[0] == pytest.approx(
        {"risk": 15, "occupancy": 0.4, "remote_share": 0.6, "critical_value": 6}
    )
    assert points[1]["occupancy"] == 1
    curve = {"workforce": identity(None)["workforce"], "risks": [0.25]}
    assert post(client, curve, "equilibria")["points"][0]["critical_value"] is None


def test_a_design_on_the_limit_warns_what_a_real_office_gets(client):
    assert "exactly on a limit" in post(client, LIMIT)["warnings"][0]
    assert post(client, office(ranges((0, 0.5))))["warnings"] == []
    counted = post(client, LIMIT | {"workforce": LIMIT["workforce"] | {"headcount": 200}})
    assert "35.4% of days, not 66.7%" in counted["warnings"][0]
    assert counted["signals"][1]["present"] == pytest.approx(
        {"expected": 80, "low": 69, "high": 91}
    )

    real = post(client, DESKS)
    assert (real["value"], real["warnings"]) == (pytest.approx(0.377, abs=5e-4), [])
    assert real["signals"][0]["present"]["expected"] == pytest.approx(
        200 * real["signals"][0]["occupancy"]
    )


@pytest.mark.parametrize(
    ("high", "warned"), [(1, []), (4, ["On 75% of days this relies on beliefs beyond"])]
)
def test_beliefs_beyond_a_response_curve_are_named(client, high, warned):
    body = identity(formula("remote"), uniform(0, high)) | {
        "mechanism": {"segments": [segment(0, high)]}
    }
    assert [each[:44] for each in post(client, body, "evaluations")["warnings"]] == warned


def test_a_design_that_pools_within_the_response_curve_does_not_warn(client):
    assert post(client, identity(formula("remote"), uniform(0, 1.5)))["warnings"] == []
    assert (
        "beyond the ends"
        in post(client, identity(formula("occupancy"), uniform(0, 3)))["warnings"][0]
    )


def mixture(part):
    return {"kind": "mixture", "components": [{"weight": 1, "distribution": part}]}


@pytest.mark.parametrize(
    ("change", "pointer", "cure"),
    [
        (
            {"preference": {"kind": "ranges", "ranges": [{"max_occupancy": 40}]}},
            "/preference/ranges/0/max_occupancy",
            "write 0.4",
        ),
        ({"prior": uniform(float("nan"), 1)}, "/prior/low", "finite"),
        ({"prior": uniform(0, float("inf"))}, "/prior/high", "finite"),
        ({"prior": uniform(0, 10**400)}, "/prior/high", "number"),
        ({"prior": uniform("0", 1)}, "/prior/low", "without quotes"),
        ({"prior": uniform(3, 1)}, "/prior/high", "above low"),
        ({"prior": uniform(-1, 1)}, "/prior/low", "negative"),
        ({"prior": uniform(0, 1) | {"a/b": 1}}, "/prior/a~1b", "Unknown field"),
        ({"prior": {"kind": "cauchy"}}, "/prior/kind", "'uniform'"),
        ({"prior": {"low": 0}}, "/prior/kind", 'Add "kind"'),
        ({"prior": {"kind": "exponential", "mean": 1}}, "/prior/high", "bounded"),
        (
            {"prior": mixture({"kind": "normal", "mean": 1, "sd": 1, "high": 4})},
            "/prior/components/0/distribution/low",
            "bounded",
        ),
        (
            {"prior": mixture(mixture(uniform(0, 1)))},
            "/prior/components/0/distribution/kind",
            "one of",
        ),
        (
            {"prior": {"kind": "normal", "mean": 0, "sd": 1, "low": 90, "high": 99}},
            "/prior/high",
            "Move low",
        ),
        (
            {"prior": {"kind": "discrete", "values": [1, 2], "probabilities": [0.5, 0.6]}},
            "/prior/probabilities",
            "sum to 1.1",
        ),
        (
            {"prior": {"kind": "quantiles", "levels": [0.1, 0.9], "values": [2, 1]}},
            "/prior/values/1",
            "Sort",
        ),
        (
            {"prior": {"kind": "quantiles", "levels": [0.1, 0.9], "values": [1, 1e18]}},
            "/prior/high",
            "Add high",
        ),
        ({"workforce": {}}, "/workforce/value", "either value"),
        (
            {"workforce": {"response": {"risk": [0, 1], "occupancy": [0, 1]}}},
            "/workforce/response/occupancy/1",
            "not rise",
        ),
        (identity({"kind": "welfare", "weight": 1}), "/preference/kind", "workforce.value"),
        (study(formula("1 / (risk - 3.21)")), "/preference/expression", "risk = 3.21"),
        ({"solver": {"delta": 10}}, "/solver/delta", '"method": "grid"'),
        ({"solver": {"method": "grid", "delta": 10}}, "/solver/tau", "or epsilon"),
        ({"solver": {"method": "grid", "delta": 1e18, "tau": 1}}, "/solver/delta", "/v1/jobs"),
        ({"solver": {"max_signals": 2.5}}, "/solver/max_signals", "whole number"),
        ({"tolerance": 1}, "/tolerance", "Unknown field"),
    ],
)
def test_bad_input_names_the_field_and_the_cure(client, change, pointer, cure):
    reply = client.post("/v1/designs", content=json.dumps(LIMIT | change))
    assert (reply.status_code, reply.headers["content-type"]) == (422, "application/problem+json")
    [error] = reply.json()["errors"]
    assert error["pointer"] == pointer
    assert cure in error["detail"]


@pytest.mark.parametrize(
    "body", [b"{", b"", b"[]", b"\xff\x00", b"[" * 10_000, b'{"\\ud800": 1}', b"null"]
)
def test_a_malformed_body_is_a_422(client, body):
    reply = client.post("/v1/designs", content=body, headers={"Content-Type": "application/json"})
    assert (reply.status_code, reply.json()["errors"][0]["pointer"]) == (422, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it(client, encoding):
    reply = client.post("/v1/designs", content=json.dumps(LIMIT).encode(encoding))
    assert reply.json()["regime"] == "R3"


def test_an_offer_to_upgrade_to_http2_does_not_lose_the_body(client):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    assert client.post("/v1/designs", json=LIMIT, headers=offer).json()["regime"] == "R3"


def test_another_content_type_is_a_415_that_names_the_header(client):
    reply = client.post(
        "/v1/designs", content=json.dumps(LIMIT), headers={"Content-Type": "text/xml"}
    )
    assert (reply.status_code, "Content-Type" in reply.json()["detail"]) == (415, True)


@pytest.mark.parametrize(
    ("segments", "pointer"),
    [
        ([segment(6, 20)], "0/low"),
        ([segment(5, 9), segment(9, 19)], "1/high"),
        ([segment(5, 9), segment(10, 20)], "1/low"),
        ([segment(5, 20, (0, 0.4))], "0/signals"),
    ],
)
def test_a_faulty_mechanism_is_refused(client, segments, pointer):
    reply = client.post("/v1/evaluations", json=LIMIT | {"mechanism": {"segments": segments}})
    assert reply.json()["errors"][0]["pointer"] == f"/mechanism/segments/{pointer}"


def test_the_docs_load_nothing_from_elsewhere(client):
    page = client.get("/docs").text
    assert "://" not in page
    assert client.get(page.split('<script src="')[1].split('"')[0]).status_code == 200
