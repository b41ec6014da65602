"""A large body is served by a solver process, and its caller cannot tell."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from service.offload import LARGE_BATCH_BYTES
from tests.jobs import H_075, QUICK, QUICK_VALUE, result
from tests.servers import client_for, eventually, serving


def padded(body):
    return json.dumps(body).ljust(LARGE_BATCH_BYTES + 1)


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/v1/designs", QUICK),
        ("/v1/designs", H_075),
        ("/v1/designs", H_075 | {"prior": {"kind": "uniform", "low": 5, "high": 1}}),
        ("/v1/sweeps", {"requests": [QUICK, {}, H_075]}),
        ("/v1/equilibria", {"workforce": QUICK["workforce"], "risks": [1, 2]}),
        ("/v1/policies", {"name": "Office", "job_id": "unknown"}),
        ("/v1/nothing", {}),
        ("/healthz", {}),
    ],
)
def test_the_reply_is_that_of_a_small_body(client, path, body):
    headers = {"X-Request-ID": "same"}
    small = client.post(path, json=body, headers=headers)
    large = client.post(path, content=padded(body), headers=headers)
    assert (large.status_code, large.json()) == (small.status_code, small.json())
    assert dict(large.headers) | {"date": ""} == dict(small.headers) | {"date": ""}


def test_the_work_is_the_solvers_and_a_job_is_accepted_while_they_are_busy(tmp_path):
    with (
        serving(tmp_path, solver_processes=1, max_waiting_solves=0) as (url, server),
        client_for(url) as client,
        ThreadPoolExecutor() as threads,
    ):
        (solver,) = server.solvers()
        solver.suspend()
        body = padded({"name": "Office", "request": QUICK})  # unpadded, it needs no solver
        policy = threads.submit(client.post, "/v1/policies", content=body)
        try:
            eventually(lambda: "worksignal_solves 1.0" in client.get("/metrics").text, "a solve")
            assert client.post("/v1/designs", content=padded(QUICK)).status_code == 429
            job = client.post("/v1/jobs", content=padded(QUICK), headers={"X-Request-ID": "large"})
            assert result(client, job.json()["id"])["value"] == pytest.approx(QUICK_VALUE)
        finally:
            solver.resume()
        assert client.get(policy.result().headers["location"]).json() == policy.result().json()
        assert 'method="POST",route="/v1/policies",status="201"' in client.get("/metrics").text
    assert [line["request_id"] for line in server.events("job accepted")] == ["large"]
