"""What an idle server costs PostgreSQL, and how soon a job starts all the same.

It is measured with 1,000 scheduled offices, beside a release that had no schedules.
"""

import random
import tempfile
import time
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import psycopg

from benchmarks.measuring import note, verdict
from benchmarks.race import installed
from tests.jobs import QUICK, finish, submit
from tests.postgres import new_database, postgres_server
from tests.servers import Process, client_for, eventually, serving
from tests.service.offices.workplace import GIVEN, ok

RELEASED = "6d9c560"
SECONDS, JOBS, OFFICES = 30, 20, 1000
MAX_RATIO, MAX_START = 2, 0.5
COUNT = "SELECT xact_commit + xact_rollback FROM pg_stat_database WHERE datname = %s"
BUSY = "SELECT 1 FROM office_agenda WHERE due_at <= date_part('epoch', now()) OR run IS NOT NULL"


def rates(postgres, *databases):
    """Each one's transactions a second. The asking is done from another database."""
    names = [psycopg.conninfo.conninfo_to_dict(each)["dbname"] for each in databases]
    with psycopg.connect(postgres.url(), autocommit=True) as connection:
        time.sleep(11)  # a session reports its counts up to ten seconds late
        before = [connection.execute(COUNT, [name]).fetchone()[0] for name in names]
        time.sleep(SECONDS)
        after = [connection.execute(COUNT, [name]).fetchone()[0] for name in names]
    return (np.array(after) - before) / SECONDS


def schedule_offices(url, database, folder):
    """Set up offices that seal, announce and read attendance, and wait until they have."""
    days = [date.today() + timedelta(n) for n in range(-14, 14)]
    lines = [f"{day},4,{60 + day.day}\n" for day in days]
    (folder / "figures.csv").write_text("date,risk,present\n" + "".join(lines))
    settings = GIVEN | {
        "sources": {"attendance": "figures", "measurement": "figures"},
        "schedule": {"seal": {"days_before": 1, "at": "00:00"}, "announce": {"at": "00:00"}},
    }
    started = time.monotonic()
    with client_for(url) as client, psycopg.connect(database, autocommit=True) as connection:
        for count in range(1, OFFICES + 1):
            ok(client.post("/v1/offices", json=settings))
            if count % 100 == 0 or count == OFFICES:
                eventually(lambda: not connection.execute(BUSY).fetchone(), "their first tasks")
        seconds = time.monotonic() - started
        (noticed,) = connection.execute("SELECT count(notice) FROM office_periods").fetchone()
        assert noticed == OFFICES, f"only {noticed} offices gave their notice"
        assert not connection.execute("SELECT 1 FROM office_agenda WHERE trouble > ''").fetchone()
        runs = "SELECT 1 FROM dbos.workflow_status"
        eventually(lambda: not connection.execute(runs).fetchone(), "ended runs to be deleted")
    note(f"{OFFICES:,} offices were set up, sealed, announced and read in {seconds:.0f} s")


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


def race(released, postgres, folder):
    ours, theirs = new_database(postgres), new_database(postgres)
    connections = folder / "connections.toml"
    connections.write_text('[sources.figures]\npath = "figures.csv"\n')
    with (
        serving(folder, database=ours, connections=connections) as (url, _),
        serving(folder, database=theirs, command=released),
    ):
        schedule_offices(url, ours, folder)
        now, then = rates(postgres, ours, theirs)
        verdict(
            now <= MAX_RATIO * then,
            f"{now:.1f} transactions a second with {OFFICES:,} scheduled offices: "
            f"{now / then:.2f} times the {then:.1f} of {RELEASED} (target {MAX_RATIO})",
        )
        time_starts(url, "in the server")


def run():
    with tempfile.TemporaryDirectory() as scratch, postgres_server() as postgres:
        folder, database = Path(scratch), new_database(postgres)
        with installed(RELEASED) as released:
            race(released, postgres, folder)
        with (
            serving(folder, database=database, job_slots=0) as (url, _),
            Process(folder, "worker", database=database) as worker,
        ):
            worker.wait_for_event("worker started")
            time.sleep(1)  # DBOS takes up to this long to find a queue after its launch
            time_starts(url, "on a worker")
