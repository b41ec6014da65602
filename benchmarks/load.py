"""Five minutes of mixed requests against a server on loopback: no 5xx, and no growth in memory."""

import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.latency import QUANTILES, UNIFORM
from benchmarks.measuring import note, verdict
from tests.cases import h_rho, segment
from tests.problems import Dice, extreme_request, random_request
from tests.servers import client_for, serving

SECONDS, CLIENTS, MAX_REQUESTS = 300, 6, 50_000
# The second minute, once everything has warmed up, is compared with the last.
GROWTH = 1.01
BOOKING = Path(__file__).parents[1] / "examples" / "booking"


def visit(url, policy, seed, until):
    dice, statuses = Dice(seed), Counter()
    attendance = (BOOKING / "synthetic-attendance.csv").read_bytes()
    forecast = "type,quantile,value\n" + "".join(
        f"quantile,{level},{value}\n"
        for level, value in zip(QUANTILES["levels"], QUANTILES["values"], strict=True)
    )

    def job():
        accepted = client.post("/v1/jobs", json=h_rho(0.75) | {"solver": {"max_signals": 3}})
        return (
            client.get(accepted.headers["Location"] + "?wait=5")
            if accepted.is_success
            else accepted
        )

    def announce():
        return client.put(
            f"/v1/policies/{policy}/announcements/day-{dice.count(0, 10**9)}",
            json={"risk": dice.between(5, 20)},
        )

    def design(make):
        return client.post(
            "/v1/designs", json={"solver": {"time_limit": 1}} | make(dice.count(0, 10**6))
        )

    actions = [
        *[
            lambda: client.post("/v1/designs", json=UNIFORM),
            lambda: client.get("/healthz"),
            announce,
        ]
        * 4,
        *[lambda: design(random_request), lambda: design(extreme_request)] * 2,
        lambda: client.post("/v1/designs", content=b'{"prior": NaN'),
        lambda: client.post(
            "/v1/evaluations", json=UNIFORM | {"mechanism": {"segments": [segment(5, 20)]}}
        ),
        lambda: client.post("/v1/priors/forecast", content=forecast),
        lambda: client.post(
            "/v1/calibrations?headcount=200",
            content=attendance,
            headers={"Content-Type": "text/csv"},
        ),
        lambda: client.get(
            dice.one_of("/metrics", "/readyz", "/v1/jobs", f"/v1/policies/{policy}/audit")
        ),
        lambda: job() if dice.chance(0.2) else client.get("/"),
    ]
    with client_for(url) as client:
        while time.monotonic() < until and statuses.total() < MAX_REQUESTS:
            statuses[dice.one_of(*actions)().status_code] += 1
    return statuses


def megabytes(server):
    """Of the server itself, and of all its solver processes."""
    sizes = []
    for process in [psutil.Process(server.pid), *server.solvers()]:
        with suppress(psutil.NoSuchProcess):
            sizes.append(process.memory_info().rss / 1e6)
    return sizes[0], sum(sizes[1:])


def run():
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as (url, server):
        with client_for(url) as client:
            policy = client.post("/v1/policies", json={"name": "load", "request": UNIFORM}).json()[
                "id"
            ]
        until, memory = time.monotonic() + SECONDS, []
        with ThreadPoolExecutor(CLIENTS) as threads:
            visits = [threads.submit(visit, url, policy, seed, until) for seed in range(CLIENTS)]
            while time.monotonic() < until:
                memory.append(megabytes(server))
                time.sleep(1)
        statuses = sum((each.result() for each in visits), Counter())
        for failure in server.events("request failed"):
            note(failure["exception"][-500:])

    verdict(
        max(statuses) < 500,
        f"{statuses.total():,} requests by status: {dict(sorted(statuses.items()))}",
    )
    minutes = np.array([np.median(part, axis=0) for part in np.array_split(memory, 5)]).T
    for name, sizes in zip(("server", "solver processes"), minutes, strict=True):
        figures = ", ".join(f"{size:.1f}" for size in sizes)
        verdict(sizes[-1] <= GROWTH * sizes[1], f"{name}, MB in each minute: {figures}")
    note(f"{CLIENTS} clients for {SECONDS} s")
