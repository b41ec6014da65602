"""What an idle server costs PostgreSQL, and how soon a job starts all the same."""

import random
import tempfile
import time
from datetime import datetime
from pathlib import Path

import psycopg

from benchmarks.measuring import verdict
from tests.jobs import QUICK, finish, submit
from tests.postgres import new_database, postgres_server
from tests.servers import Process, client_for, serving

SECONDS, JOBS = 30, 20
MAX_RATE, MAX_START = 10, 0.5
COUNT = "SELECT xact_commit + xact_rollback FROM pg_stat_database WHERE datname = %s"


def transactions_a_second(postgres, database):
    """Asked from another database, so that the asking does not count."""
    name = psycopg.conninfo.conninfo_to_dict(database)["dbname"]
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        time.sleep(11)  # a session reports its counts up to ten seconds late
        (before,) = connection.execute(COUNT, [name]).fetchone()
        time.sleep(SECONDS)
        (after,) = connection.execute(COUNT, [name]).fetchone()
    return (after - before) / SECONDS


def time_starts(url, where):
    waits = []
    with client_for(url) as client:
        for _ in range(JOBS):
            time.sleep(random.uniform(0.2, 0.6))  # at any moment between two polls
            job = finish(client, submit(client, QUICK))
            created, started = (
                datetime.fromisoformat(job[k]) for k in ("created_at", "started_at")
            )
            waits.append((started - created).total_seconds())
    verdict(
        max(waits) <= MAX_START,
        f"the slowest of {JOBS} jobs starts {where} after {max(waits):.2f} s (target {MAX_START})",
    )


def run():
    with tempfile.TemporaryDirectory() as scratch, postgres_server() as postgres:
        folder, database = Path(scratch), new_database(postgres)
        with serving(folder, database=database) as (url, _):
            rate = transactions_a_second(postgres, database)
            verdict(rate < MAX_RATE, f"{rate:.1f} transactions a second (target under {MAX_RATE})")
            time_starts(url, "in the server")
        with (
            serving(folder, database=database, job_slots=0) as (url, _),
            Process(folder, "worker", database=database) as worker,
        ):
            worker.wait_for_event("worker started")
            time_starts(url, "on a worker")
