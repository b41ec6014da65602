"""What workers read, beside /healthz: with large rules, after a write, and after ten years."""

import http.client
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from benchmarks.measuring import note, verdict
from tests.servers import client_for, serving
from tests.service.offices.workplace import FITTED, WEEK, Office, ok

TURNS, IN_A_TURN = 20, 25
NOTICES, WORKERS_VALUES = 60, 20_000
# As multiples of /healthz.
TARGETS = {"/notice": 3, "/notice.svg": 3, "/banner": 3, "/calendar.ics": 3, "": 10}


def milliseconds(connection, path):
    started = time.perf_counter()
    connection.request("GET", path)
    with connection.getresponse() as reply:
        reply.read()
        assert reply.status == 200
    return 1e3 * (time.perf_counter() - started)


def medians(connection, *paths):
    """Of each path, taken in turns, so that a busy moment slows all alike."""
    turns = [
        [[milliseconds(connection, path) for _ in range(IN_A_TURN)] for path in paths]
        for _ in range(TURNS)
    ]
    return np.median(turns, axis=(0, 2))


def with_large_rules(client):
    """A daily office, each of whose stored rules holds its whole workforce."""
    values = np.linspace(0, 3, WORKERS_VALUES).tolist()
    workforce = {"value": {"kind": "samples", "values": values}}
    office = Office(client, period="day", workforce=workforce, bands={"amber": 3, "red": 9})
    for back in reversed(range(-1, NOTICES - 1)):
        office.pooled(6, date.today() - timedelta(back))
    return office


def with_record(client, years):
    office = Office(client, FITTED)
    for back in reversed(range(52 * years)):
        ok(office.notice(4, date.today() - (back + 2) * WEEK))
    return office


def compare_routes(connection, office):
    for tail, target in TARGETS.items():
        health, taken = medians(connection, "/healthz", office.public + tail)
        figures = f"{taken:.2f} ms against {health:.2f} ms"
        ratio = f"{taken / health:.1f}x /healthz (target {target}x)"
        verdict(taken <= target * health, f"{tail or 'the page'}: {ratio}, {figures}")
    firsts = []
    for present in range(9):
        ok(office.attend(date.today() - WEEK, present))
        firsts.append([milliseconds(connection, office.public + tail) for tail in TARGETS])
    for tail, taken in zip(TARGETS, np.median(firsts, axis=0), strict=True):
        note(f"{tail or 'the page'}, the first read after a write: {taken:.1f} ms")


def compare_records(connection, young, old):
    """The last full page of each: a week has two entries."""
    pages = [f"{young.public}/record?cursor=4", f"{old.public}/record?cursor=940"]
    health, first, tenth = medians(connection, "/healthz", *pages)
    verdict(
        tenth <= 1.2 * first,
        f"100 entries of the record after ten years: {tenth / first:.2f}x those after one "
        f"(target 1.2x), {tenth:.2f} ms against {first:.2f} ms, or {tenth / health:.1f}x /healthz",
    )


def run():
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as (url, _),
        client_for(url) as client,
    ):
        large, young, old = (
            with_large_rules(client),
            with_record(client, 1),
            with_record(client, 10),
        )
        connection = http.client.HTTPConnection(urlsplit(url).netloc)
        compare_routes(connection, large)
        compare_records(connection, young, old)
