import json
from urllib.parse import quote

import pytest

from tests.service.policies.offices import CAPACITY, LOTTERY, THRESHOLD, announce, create

ODD_TEXT = ["<script>'\"&", "Büro 東京 👩‍💻", "'; DROP TABLE policies; --", "%s {0} {{7*7}}"]
BAD_TEXT = ["a\x00b", "a\nb", " ", "x" * 5000]


def test_a_policy_keeps_its_request_its_design_and_its_words(client):
    labels = [{"signal": 1, "label": "Stay home if you can"}, {"signal": 0, "message": "Welcome."}]
    reply = client.post("/v1/policies", json={"name": "HQ", "request": THRESHOLD, "labels": labels})
    policy = reply.json()
    assert policy["design"] == client.post("/v1/designs", json=policy["request"]).json()
    assert client.get(reply.headers["Location"]).json() == policy
    green, red = policy["labels"]
    assert (green["label"], green["message"]) == ("Green", "Welcome.")
    assert red["label"] == "Stay home if you can"
    assert "averages 15, against 12.5 on all days. Expect 40% of staff" in red["message"]

    announced = announce(client, policy, "2026-01-12", 12).json()
    assert announced | red == announced
    assert (announced["posterior_mean"], announced["occupancy"]) == pytest.approx((15, 0.4))


def test_a_policy_from_a_job_outlives_the_job(client):
    job = client.post("/v1/jobs", json=CAPACITY).headers["Location"]
    job_id = client.get(job, params={"wait": 60}).json()["id"]
    policy = create(client, None, job_id=job_id)
    assert policy["design"] == client.get(f"{job}/result").json()
    assert client.delete(job).status_code == 204
    assert announce(client, policy, "day", 19).json()["present"]["high"] < 100
    assert client.post("/v1/policies", json={"name": "x", "job_id": job_id}).status_code == 404


def test_an_occasion_is_drawn_once(client):
    policy = create(client, LOTTERY)
    first = announce(client, policy, "day", 0)
    assert {announce(client, policy, "day", 0.0).text for _ in range(25)} == {first.text}
    assert announce(client, policy, "day", 1).status_code == 409
    assert client.get(first.url).text == first.text
    assert announce(client, create(client, LOTTERY), "day", 1).status_code == 200


def test_a_retired_policy_repeats_old_occasions_and_takes_no_new_ones(client):
    policy = create(client)
    path, before = f"/v1/policies/{policy['id']}", announce(client, policy, "before", 7).json()
    retired = client.post(f"{path}/retire").json()
    assert retired["retired_at"]
    assert client.post(f"{path}/retire").json() == retired
    assert announce(client, policy, "before", 7).json() == before
    assert announce(client, policy, "after", 7).status_code == 409
    assert client.get(f"{path}/announcements").json()["items"] == [before]
    assert client.get(f"{path}/announcements/after").status_code == 404
    assert retired in client.get("/v1/policies", params={"retired": True}).json()["items"]
    assert retired not in client.get("/v1/policies", params={"retired": False}).json()["items"]


def test_lists_are_paged_newest_first(client):
    ids = [create(client)["id"] for _ in range(3)]
    first = client.get("/v1/policies", params={"limit": 2}).json()
    second = client.get("/v1/policies", params={"limit": 1, "cursor": first["next_cursor"]}).json()
    assert [each["id"] for each in first["items"] + second["items"]] == ids[::-1]

    for occasion in "abcd":
        announce(client, {"id": ids[0]}, occasion, 7)
    path = f"/v1/policies/{ids[0]}/announcements"
    first = client.get(path, params={"limit": 2}).json()
    second = client.get(path, params={"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [each["occasion"] for each in first["items"] + second["items"]] == list("dcba")
    assert second["next_cursor"] is None


def test_the_audit_counts_what_was_announced(client):
    policy = create(client)
    path = f"/v1/policies/{policy['id']}/audit"
    assert client.get(path).json()["realised_value"] is None
    for day, risk in enumerate([6, 12, 14, 19]):
        announce(client, policy, day, risk)
    audit = client.get(path).json()
    found = [
        (s["count"], s["observed_frequency"], s["observed_mean_risk"]) for s in audit["signals"]
    ]
    assert found == [(1, 0.25, 6), (3, 0.75, 15)]
    assert (audit["promised_value"], audit["realised_value"]) == pytest.approx((2 / 3, 0.75))


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({"request": None}, "/request"),
        ({"job_id": "abc"}, "/job_id"),
        (
            {"request": THRESHOLD | {"prior": {"kind": "exponential", "mean": 1}}},
            "/request/prior/high",
        ),
        ({"labels": [{"signal": 2, "label": "Black"}]}, "/labels/0/signal"),
        ({"labels": [{"signal": 0}, {"signal": 0}]}, "/labels/1/signal"),
        ({"labels": [{"signal": 0, "label": " RED"}]}, "/labels/0/label"),
        ({"labels": [{"signal": 0, "message": "x" * 512}]}, "/labels/0/message"),
        *(({"name": text}, "/name") for text in BAD_TEXT),
        ({"labels": [{"signal": 0, "label": "\x00"}]}, "/labels/0/label"),
        ({"risk_unit": "\x00"}, "/risk_unit"),
        ({"name": "\ud800"}, ""),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_bad_policy_names_its_field(client, fields, pointer):
    body = json.dumps({"name": "x", "request": THRESHOLD} | fields)
    reply = client.post("/v1/policies", content=body)
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"] == pointer


def test_a_bad_announcement_stores_nothing(client):
    policy = create(client)
    path = f"/v1/policies/{policy['id']}/announcements"
    for text in BAD_TEXT:
        reply = announce(client, policy, quote(text), 7)
        assert reply.json()["errors"][0]["pointer"] == "/occasion"
    for risk in ["-1", "NaN", "1e999", '"7"', "null"]:
        reply = client.put(f"{path}/day", content=f'{{"risk": {risk}}}')
        assert reply.json()["errors"][0]["pointer"] == "/risk"
    assert client.get(path).json()["items"] == []


@pytest.mark.parametrize("text", ODD_TEXT)
def test_odd_text_stays_text(client, text):
    policy = create(client, name=text, labels=[{"signal": 0, "label": text, "message": text}])
    announced = announce(client, policy, quote(text), 7).json()
    assert [policy["name"], *(announced[key] for key in ("occasion", "label", "message"))] == [
        text
    ] * 4


def test_any_unknown_id_is_a_404(client):
    for text in ["0" * 32, *ODD_TEXT, *BAD_TEXT]:
        path = f"/v1/policies/{quote(text)}"
        replies = [
            *(
                client.get(path + tail)
                for tail in ("", "/audit", "/announcements", "/announcements/a")
            ),
            client.post(f"{path}/retire"),
            client.put(f"{path}/visibility", json={"public": True}),
            client.put(f"{path}/announcements/a", json={"risk": 1}),
            client.get(f"/public/policies/{quote(text)}"),
            client.post("/v1/policies", json={"name": "x", "job_id": text[:200]}),
        ]
        assert {reply.status_code for reply in replies} == {404}
