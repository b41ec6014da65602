"""The file routes, over HTTP."""

import gzip
import json

import pytest

from schemas import calibrations, priors, series
from tests.service.readers.files import ATTENDANCE, CHOICE, HUBVERSE, VALUES
from tests.service.readers.office import DAYS, FLOORS, PRESENT, REPORT, RISKS, TARGET_DATA

FORM = "application/x-www-form-urlencoded"
FORECAST, CALIBRATIONS = "/v1/priors/forecast", "/v1/calibrations"
ATTENDANCE_SERIES, RISK_SERIES = "/v1/series/attendance", "/v1/series/risk"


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


def test_two_files_are_joined_by_date(client):
    days = post(client, ATTENDANCE_SERIES, FLOORS).json()["days"]
    packed = gzip.compress(TARGET_DATA.encode())
    points = post(client, RISK_SERIES, packed, "application/gzip", location="CA").json()["points"]
    body = {"headcount": 200, "attendance": days, "risks": points[:3]}
    reply = client.post(CALIBRATIONS, json=body).json()
    _, first, second, *_ = RISKS.values()
    assert [day["risk"] for day in reply["observed"]] == [first] * 5 + [second] * 5
    assert reply["join"]["days_without_risk"] == list(map(str, DAYS[10:]))


@pytest.mark.parametrize("kind", ["application/json", FORM])
def test_a_presence_report_is_json(client, kind):
    days = post(client, ATTENDANCE_SERIES, REPORT, kind).json()["days"]
    assert [day["present"] for day in days] == list(PRESENT.values())


def test_the_series_examples_need_no_query(client):
    days = post(client, ATTENDANCE_SERIES, series.ATTENDANCE_EXAMPLE).json()["days"]
    assert [day["present"] for day in days] == [2, 1]
    assert len(post(client, RISK_SERIES, series.RISK_EXAMPLE).json()["points"]) == 3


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


def test_the_counts_example_needs_no_query(client):
    reply = post(client, "/v1/series/counts", series.COUNTS_EXAMPLE).json()
    assert [(each["cases"], each["out_of"]) for each in reply["counts"]] == [(3, 79), (4, 44)]


def test_a_list_of_records_is_a_file_on_every_route(client):
    days = json.dumps([{"date": f"2026-03-0{n}", "risk": n, "present": 99 - n} for n in (2, 3)])
    assert len(post(client, RISK_SERIES, days, "application/json").json()["points"]) == 2
    reply = post(client, CALIBRATIONS, days, "application/json", headcount=100)
    assert reply.json()["fit"]["observations"] == 2


def test_a_picture_is_called_one_under_its_own_type(client):
    assert "a picture" in post(client, RISK_SERIES, b"\x89PNG\r\n", "image/png").json()["detail"]
