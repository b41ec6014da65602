"""The two file routes, over HTTP."""

import json

import pytest

from schemas import calibrations, priors
from tests.service.readers.files import ATTENDANCE, CHOICE, HUBVERSE, VALUES

FORM = "application/x-www-form-urlencoded"
FORECAST, CALIBRATIONS = "/v1/priors/forecast", "/v1/calibrations"


def post(client, path, content, kind="text/csv", **query):
    return client.post(path, content=content, headers={"Content-Type": kind}, params=query)


def test_both_replies_paste_into_a_design(client):
    prior = post(client, FORECAST, HUBVERSE, **CHOICE).json()["prior"]
    workforce = post(client, CALIBRATIONS, ATTENDANCE, headcount=200).json()["workforce"]
    assert None not in prior.values()
    assert set(workforce) == {"response", "headcount"}
    preference = {"kind": "capacity", "headcount": 200, "desks": 60}
    body = {"prior": prior, "workforce": workforce, "preference": preference}
    design = client.post("/v1/designs", json=body).json()
    assert design["value"] > design["benchmarks"]["no_information"]


@pytest.mark.parametrize("kind", ["text/csv; charset=utf-8", "application/octet-stream", FORM, ""])
def test_csv_is_read_under_the_types_that_clients_send(client, kind):
    assert post(client, FORECAST, HUBVERSE, kind, **CHOICE).json()["prior"]["values"] == VALUES
    reply = post(client, CALIBRATIONS, ATTENDANCE, kind, headcount=200)
    assert reply.json()["fit"]["observations"] == 8


@pytest.mark.parametrize("kind", ["application/json", FORM])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_json_example_and_the_csv_example_agree(client, kind, encoding):
    reply = post(client, CALIBRATIONS, json.dumps(calibrations.EXAMPLE).encode(encoding), kind)
    assert reply.status_code == 200
    from_json, from_csv = reply.json(), post(client, CALIBRATIONS, calibrations.CSV_EXAMPLE).json()
    assert (from_json.pop("reading")["format"], from_csv.pop("reading")["format"]) == (
        "json",
        "csv",
    )
    assert from_json == from_csv


def test_the_forecast_example_needs_no_query(client):
    assert post(client, FORECAST, priors.CSV_EXAMPLE).json()["selected"]["location"] == "25"


@pytest.mark.parametrize("path", [FORECAST, CALIBRATIONS])
def test_a_form_is_refused(client, url, path):
    multipart = client.post(path, files={"file": HUBVERSE})
    browser = client.post(path, content=HUBVERSE, headers={"Content-Type": FORM, "Origin": url})
    assert (multipart.status_code, browser.status_code) == (415, 415)
    assert "Content-Type: text/csv" in multipart.json()["detail"]


@pytest.mark.parametrize(
    ("path", "content", "query", "pointer"),
    [
        (FORECAST, "", {}, ""),
        (FORECAST, HUBVERSE, {"scale": "nan"}, "/scale"),
        (FORECAST, HUBVERSE, {"scale": 0}, "/scale"),
        (FORECAST, HUBVERSE, {"locaton": "01"}, "/locaton"),
        (FORECAST, HUBVERSE, {"location": "\x00<b>é"}, "/location"),
        (FORECAST, HUBVERSE, {"encoding": "punycode"}, "/encoding"),
        (CALIBRATIONS, ATTENDANCE, {"headcount": 0}, "/headcount"),
        (CALIBRATIONS, "{", {}, ""),
        (CALIBRATIONS, json.dumps(calibrations.EXAMPLE), {"headcount": 9}, "/headcount"),
        (
            CALIBRATIONS,
            json.dumps(calibrations.EXAMPLE | {"headcount": 150}),
            {},
            "/observations/0/present",
        ),
        (
            CALIBRATIONS,
            '{"headcount": 9, "observations": [{"risk": NaN, "present": 1}]}',
            {},
            "/observations/0/risk",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_names_its_field(client, path, content, query, pointer):
    reply = post(client, path, content, FORM, **query)
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"] == pointer
