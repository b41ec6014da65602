"""The job routes, on one process with one slot."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

import httpx
import pytest

from tests.jobs import (
    ENDLESS,
    H_075,
    H_075_VALUE,
    QUICK,
    delete_all,
    finish,
    lasting,
    look,
    result,
    submit,
    wait_for,
)
from tests.postgres import KINDS, database_of_kind
from tests.servers import PATIENCE, client_for, eventually, serving

MAX_QUEUED = 5


@pytest.fixture(scope="module", params=KINDS)
def server(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    settings = {"job_slots": 1, "solver_processes": 1, "max_queued_jobs": MAX_QUEUED}
    with serving(folder, database=database_of_kind(request, folder), **settings) as (url, _):
        yield url


@pytest.fixture
def client(server):
    with client_for(server) as session:
        yield session
        delete_all(session)


@pytest.fixture
def blocker(client):
    """A job that holds the only slot."""
    return wait_for(client, submit(client, ENDLESS), status="running")["id"]


def test_a_job_gives_the_design_that_a_direct_request_does(client):
    reply = client.post("/v1/jobs", json=QUICK)
    job_id = reply.json()["id"]
    assert (reply.status_code, reply.json()["status"]) == (202, "queued")
    assert reply.headers["location"] == f"/v1/jobs/{job_id}"

    assert result(client, job_id) == client.post("/v1/designs", json=QUICK).json()
    job = look(client, job_id)
    assert (job["attempts"], job["failure"], job["progress"]["fraction"]) == (1, None, 1)
    created, started, finished, expires = (
        datetime.fromisoformat(job[f"{event}_at"])
        for event in ("created", "started", "finished", "expires")
    )
    assert created <= started <= finished
    assert abs(expires - finished - timedelta(days=7)) < timedelta(seconds=1)


def test_a_finished_job_cannot_be_cancelled(client):
    job_id = submit(client, QUICK)
    design = result(client, job_id)
    assert client.post(f"/v1/jobs/{job_id}/cancel").status_code == 409
    assert result(client, job_id) == design


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"prior": {"kind": "uniform", "low": 5, "high": 1}}, "/prior/high"),
        ({"preference": {"kind": "expression", "expression": "risk +"}}, "/preference/expression"),
        ({"solver": {"method": "grid", "delta": 1e6, "tau": 10**6}}, "/solver"),
    ],
)
def test_a_bad_request_is_refused_before_it_is_stored(client, change, pointer):
    reply = client.post("/v1/jobs", json=H_075 | change)
    assert reply.status_code == 422
    assert reply.json()["errors"][0]["pointer"].startswith(pointer)
    assert client.get("/v1/jobs").json()["items"] == []


def test_a_time_limit_gives_the_best_mechanism_so_far(client):
    design = result(client, submit(client, lasting(0.5)))
    assert not design["converged"]
    assert design["mechanism"]["segments"]
    assert design["value"] - 1e-8 <= H_075_VALUE <= design["upper_bound"]


def test_progress_shows_the_stage_the_value_and_the_gap(client, blocker):
    def with_gap():
        progress = look(client, blocker)["progress"]
        return progress if progress and progress["gap"] is not None else None

    progress = eventually(with_gap, "a gap")
    assert progress["stage"]
    assert 0 <= progress["fraction"] < 1
    assert progress["gap"] == pytest.approx(progress["upper_bound"] - progress["value"])


def test_the_same_key_replays_the_job(client):
    job_id = submit(client, QUICK, **{"Idempotency-Key": "monday"})
    finish(client, job_id)
    respelled = json.dumps(dict(reversed(QUICK.items())) | {"solver": None}, indent=4)
    again = client.post("/v1/jobs", content=respelled, headers={"Idempotency-Key": "monday"})
    assert (again.status_code, again.json()) == (202, look(client, job_id))
    assert submit(client, QUICK, **{"Idempotency-Key": "tuesday"}) != job_id


def test_the_same_key_with_another_body_is_a_conflict(client):
    job_id = submit(client, QUICK, **{"Idempotency-Key": "monday"})
    reply = client.post("/v1/jobs", json=H_075, headers={"Idempotency-Key": "monday"})
    assert reply.status_code == 409
    assert job_id in reply.json()["detail"]


def test_racing_submissions_with_one_key_make_one_job(client):
    with ThreadPoolExecutor(8) as threads:
        ids = set(
            threads.map(lambda _: submit(client, QUICK, **{"Idempotency-Key": "k"}), range(8))
        )
    assert ids == {job["id"] for job in client.get("/v1/jobs").json()["items"]}
    assert len(ids) == 1


@pytest.mark.parametrize(("key", "status"), [("é'; --%s".encode(), 202), (b"k" * 256, 422)])
def test_odd_keys(client, key, status):
    reply = client.post("/v1/jobs", json=QUICK, headers={"Idempotency-Key": key})
    assert reply.status_code == status


def test_a_full_queue_refuses_new_jobs_but_still_replays(client, blocker):
    first = submit(client, QUICK, **{"Idempotency-Key": "first"})
    with ThreadPoolExecutor(8) as threads:
        replies = list(threads.map(lambda _: client.post("/v1/jobs", json=QUICK), range(8)))
    refused = [reply for reply in replies if reply.status_code == 429]
    assert len(replies) - len(refused) == MAX_QUEUED - 1
    assert int(refused[0].headers["retry-after"]) > 0
    assert submit(client, QUICK, **{"Idempotency-Key": "first"}) == first

    client.post(f"/v1/jobs/{first}/cancel")
    assert submit(client, QUICK)


def test_cancelling_frees_the_slot_and_jobs_run_in_order(client, blocker):
    skipped, *waiting = (submit(client, QUICK) for _ in range(4))
    assert "still queued" in client.get(f"/v1/jobs/{skipped}/result").json()["detail"]

    for job_id in (skipped, blocker, blocker):
        assert client.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    starts = [datetime.fromisoformat(finish(client, each)["started_at"]) for each in waiting]
    assert starts == sorted(starts)
    assert look(client, skipped)["attempts"] == 0
    assert look(client, blocker)["status"] == "cancelled"
    assert client.get(f"/v1/jobs/{blocker}/result").status_code == 409


def test_deleting_stops_a_job_and_frees_its_key(client):
    job_id = submit(client, ENDLESS, **{"Idempotency-Key": "k"})
    wait_for(client, job_id, status="running")
    assert client.delete(f"/v1/jobs/{job_id}").status_code == 204
    assert client.get(f"/v1/jobs/{job_id}").status_code == 404
    assert client.delete(f"/v1/jobs/{job_id}").status_code == 404
    assert result(client, submit(client, QUICK, **{"Idempotency-Key": "k"}))["converged"]


def test_the_list_is_paged_newest_first(client, blocker):
    ids = [blocker, *(submit(client, QUICK) for _ in range(3))]
    first = client.get("/v1/jobs", params={"limit": 2}).json()
    submit(client, QUICK)  # must not shift the second page
    second = client.get("/v1/jobs", params={"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
    running = client.get("/v1/jobs", params={"status": "running"}).json()["items"]
    assert [job["id"] for job in running] == [blocker]


def test_long_polls_hold_no_thread_and_end_with_the_job(server, client, blocker):
    assert look(client, blocker, wait=0.1)["status"] == "running"

    async def crowd():
        options = {"timeout": PATIENCE, "limits": httpx.Limits(), "trust_env": False}
        async with httpx.AsyncClient(base_url=server, **options) as many:
            path = f"/v1/jobs/{blocker}"
            polls = [asyncio.create_task(many.get(f"{path}?wait=300")) for _ in range(100)]
            await asyncio.sleep(0.5)
            await many.post(f"{path}/cancel")  # needs one of the server's 40 threads
            return await asyncio.gather(*polls)

    assert {reply.json()["status"] for reply in asyncio.run(crowd())} == {"cancelled"}


@pytest.mark.parametrize("job_id", ["0" * 32, "%00", "%FF%FE", "é", "' OR 1=1", "a" * 5000])
def test_an_unknown_id_is_a_404(client, job_id):
    for method, tail in [
        ("GET", "?wait=5"),
        ("GET", "/result"),
        ("POST", "/cancel"),
        ("DELETE", ""),
    ]:
        reply = client.request(method, f"/v1/jobs/{job_id}{tail}")
        assert reply.status_code == 404
        assert reply.headers["content-type"] == "application/problem+json"


@pytest.mark.parametrize(
    "query", ["/x?wait=nan", "/x?wait=-1", "?limit=0", "?status=%00", "?cursor=" + "9" * 30]
)
def test_a_bad_query_names_its_parameter(client, query):
    (fault,) = client.get(f"/v1/jobs{query}").json()["errors"]
    assert fault["source"] == "query"
    assert f"?{fault['pointer'][1:]}=" in query
