"""Requests of known length, and the steps that tests of jobs share."""

from schemas.designs import EXAMPLE
from tests.servers import PATIENCE, eventually

QUICK = EXAMPLE
QUICK_VALUE = 2 / 3
# The paper's h at ρ = 0.75, whose optimum is known in closed form.
H_075 = {
    "prior": {"kind": "uniform", "low": 0, "high": 10},
    "workforce": {"value": {"kind": "uniform", "low": 0, "high": 6}},
    "preference": {
        "kind": "expression",
        "expression": "(5*(1 - remote^2) - risk*occupancy^2)/8 + 0.75*remote*occupancy",
    },
}
H_075_VALUE = 0.50258639


def lasting(seconds):
    """H_075 on a grid so fine, and with so many costly zeros added, that it outlasts a test."""
    zeros = "".join(f" + ((risk + remote)^0.{k} - (remote + risk)^0.{k})" for k in range(11, 29))
    preference = H_075["preference"] | {"expression": H_075["preference"]["expression"] + zeros}
    solver = {"method": "grid", "delta": 4000, "tau": 4000, "time_limit": seconds}
    return H_075 | {"preference": preference, "solver": solver}


SLOW = lasting(2)
ENDLESS = lasting(3600)


def submit(client, request, **headers):
    reply = client.post("/v1/jobs", json=request, headers=headers)
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def look(client, job_id, **query):
    reply = client.get(f"/v1/jobs/{job_id}", params=query)
    assert reply.status_code == 200, reply.text
    return reply.json()


def finish(client, job_id):
    return look(client, job_id, wait=PATIENCE - 10)


def wait_for(client, job_id, **fields):
    def reached():
        job = look(client, job_id)
        if fields.items() <= job.items():
            return job
        assert job["finished_at"] is None, job
        return None

    return eventually(reached, f"a job with {fields}")


def result(client, job_id):
    """The design, once the job has succeeded."""
    job = finish(client, job_id)
    assert job["status"] == "succeeded", job
    return client.get(f"/v1/jobs/{job_id}/result").raise_for_status().json()


def delete_all(client):
    for job in client.get("/v1/jobs", params={"limit": 500}).json()["items"]:
        client.delete(f"/v1/jobs/{job['id']}")
