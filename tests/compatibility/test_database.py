"""A database that the first release wrote opens whole, on SQLite and on PostgreSQL."""

import pytest

from tests.compatibility.released import as_much_as, restore
from tests.jobs import result, submit
from tests.postgres import KINDS, database_of_kind
from tests.servers import client_for, serving
from tests.service.policies.offices import announce


@pytest.fixture(scope="module", params=KINDS)
def opened(request, tmp_path_factory):
    """A client of today's server on that database, and the record of what the release said."""
    folder = tmp_path_factory.mktemp("released")
    database = database_of_kind(request, folder)
    record = restore(database)
    with serving(folder, database=database) as (url, _), client_for(url) as client:
        yield client, record


def test_every_reply_still_says_what_it_did(opened):
    client, record = opened
    for path, before in record["replies"].items():
        assert as_much_as(before, client.get(path).json()) == before, path


def test_a_retry_still_matches_its_idempotency_key(opened):
    client, record = opened
    for key, job in record["jobs"].items():
        assert submit(client, job["request"], **{"Idempotency-Key": key}) == job["id"]


def test_a_job_that_was_queued_is_solved(opened):
    client, record = opened
    assert result(client, record["jobs"]["queued"]["id"])["converged"]


def test_policies_keep_their_draws_and_carry_on(opened):
    client, record = opened
    for policy in record["replies"]["/v1/policies"]["items"]:
        path = f"/v1/policies/{policy['id']}"
        history = record["replies"][f"{path}/announcements"]["items"]
        for before in history:
            again = announce(client, policy, before["occasion"], before["risk"]).json()
            assert as_much_as(before, again) == before
        assert client.get(f"{path}/audit").json()["announcements"] == len(history)

        new = announce(client, policy, "2026-01-06", 9)
        if policy["retired_at"]:
            assert new.status_code == 409
        else:
            assert "looks like the earlier '2026-1-6'" in new.json()["warnings"][-1]
            assert "après-midi" in client.get(policy["public_path"]).text


def test_a_stored_result_becomes_a_policy(opened):
    client, record = opened
    for key in ("closed form", "capacity", "grid"):
        job_id = record["jobs"][key]["id"]
        policy = client.post("/v1/policies", json={"name": key, "job_id": job_id}).json()
        before = record["replies"][f"/v1/jobs/{job_id}/result"]
        assert as_much_as(before, policy["design"]) == before
