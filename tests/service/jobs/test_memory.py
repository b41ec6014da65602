"""Large jobs, and the memory cap."""

import pytest

from service.settings import MEGABYTE
from tests.jobs import H_075, H_075_VALUE, QUICK, finish, look, result, submit
from tests.servers import client_for, serving


def test_the_papers_finest_grid_finishes_within_a_gigabyte_while_the_service_answers(tmp_path):
    finest = H_075 | {"solver": {"method": "grid", "delta": 1000, "tau": 1000}}
    settings = {"job_memory_mb": 1000, "solver_processes": 1}
    with serving(tmp_path, **settings) as (url, _), client_for(url) as client:
        job_id, answered = submit(client, finest), 0
        while not look(client, job_id, wait=0.05)["finished_at"]:
            client.get("/healthz").raise_for_status()
            client.post("/v1/designs", json=QUICK).raise_for_status()
            answered += 1
        design = result(client, job_id)
    assert answered
    assert (design["grid"]["variables"], design["grid"]["lp_optimal"]) == (10**7, True)
    assert design["value"] == pytest.approx(H_075_VALUE, abs=1e-6)


def test_a_job_over_the_cap_fails_and_harms_no_other(tmp_path):
    with serving(tmp_path, job_slots=0, solver_processes=1) as (url, server), client_for(url) as c:
        c.post("/v1/previews", json=QUICK).raise_for_status()
        cap = server.solvers()[0].memory_info().rss // MEGABYTE + 30
    samples = {"kind": "samples", "values": [index / 20_000 for index in range(200_000)]}
    prior = {"kind": "mixture", "components": [{"weight": 0.25, "distribution": samples}] * 4}

    settings = {"job_memory_mb": cap, "job_attempts": 2, "solver_processes": 1}
    with serving(tmp_path, **settings) as (url, _), client_for(url) as client:
        greedy, modest = submit(client, H_075 | {"prior": prior}), submit(client, QUICK)
        job = finish(client, greedy)
        assert (job["status"], job["attempts"], job["failure"]["cause"]) == ("failed", 2, "memory")
        assert f"{cap} MB" in job["failure"]["detail"]
        assert result(client, modest)["converged"]
