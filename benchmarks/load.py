"""Five minutes of mixed requests against a server on loopback: no 5xx, and no growth in memory.

Beside designs, jobs, policies and files, each client runs an office, sends large bodies and hangs
up on long solves. LOAD_MINUTES sets the length, and LOAD_PAUSE the seconds that each client rests
between its requests.
"""

import json
import os
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from benchmarks.latency import ENDLESS, HEADERS, QUANTILES, UNIFORM
from benchmarks.measuring import note, verdict
from benchmarks.stalls import badge_log, compact, evaluation, sampled_design
from tests.cases import h_rho, segment
from tests.problems import Dice, extreme_request, random_request
from tests.servers import calling, client_for, serving
from tests.service.offices.workplace import GIVEN, Office, attendance_under, ok, points, waves
from tests.service.policies.offices import create

MINUTES, PAUSE = int(os.getenv("LOAD_MINUTES", "5")), float(os.getenv("LOAD_PAUSE", "0"))
SECONDS, CLIENTS, MAX_REQUESTS = 60 * MINUTES, 6, 10_000 * MINUTES
# The run is cut into fifths. The second, once everything has warmed up, is compared with the last.
GROWTH = 1.01
CSV = {"Content-Type": "text/csv"}

FORECAST = "type,quantile,value\n" + "".join(
    f"quantile,{level},{value}\n"
    for level, value in zip(QUANTILES["levels"], QUANTILES["values"], strict=True)
)
WEEKS = points(waves(156))
ATTENDANCE = "date,risk,present\n" + "".join(
    f"{day['date']},{week['risk']},{day['present']}\n"
    for seed, week in enumerate(WEEKS[:52])
    for day in attendance_under([week], seed=seed)
)
BACKTEST = GIVEN | {"risks": WEEKS[:40]}
# Each is one or two megabytes.
LARGE = [
    ("/v1/evaluations", compact(evaluation(20_000)), HEADERS),
    ("/v1/designs", compact(sampled_design(150_000)), HEADERS),
    ("/v1/jobs", compact(sampled_design(150_000)), HEADERS),
    ("/v1/series/attendance", badge_log(50_000), CSV),
]
ABANDONED = [
    ("/v1/designs", ENDLESS | {"solver": ENDLESS["solver"] | {"time_limit": 20}}),
    ("/v1/backtests", GIVEN | {"risks": WEEKS}),
    ("/v1/evaluations", json.loads(LARGE[0][1])),
]


class Visitor:
    """Each action returns its reply, or None if it waited for none."""

    def __init__(self, url, client, policy, seed):
        self.url, self.client, self.policy, self.dice = url, client, policy, Dice(seed)
        self.office = Office(client)
        ok(self.office.history(WEEKS[:52]))

    def visit(self, until):
        post, get, statuses = self.client.post, self.client.get, Counter()
        shares = {
            partial(post, "/v1/designs", json=UNIFORM): 20,
            partial(get, "/healthz"): 20,
            self.announce: 20,
            self.read_as_a_worker: 20,
            self.run_the_office: 10,
            partial(self.design, random_request): 10,
            partial(self.design, extreme_request): 10,
            partial(post, "/v1/designs", content=b'{"prior": NaN'): 5,
            self.evaluate: 5,
            partial(post, "/v1/priors/forecast", content=FORECAST): 5,
            partial(post, "/v1/calibrations?headcount=200", content=ATTENDANCE, headers=CSV): 5,
            self.look: 10,
            self.job: 1,
            partial(post, "/v1/backtests", json=BACKTEST): 1,
            self.send_a_large_body: 2,
            self.hang_up: 2,
        }
        actions = list(Counter(shares).elements())
        while time.monotonic() < until and statuses.total() < MAX_REQUESTS:
            if reply := self.dice.one_of(*actions)():
                statuses[reply.status_code] += 1
            time.sleep(PAUSE)
        return statuses

    def announce(self):
        path = f"{self.policy}/announcements/day-{self.dice.count(0, 10**9)}"
        return self.client.put(path, json={"risk": self.dice.between(5, 20)})

    def design(self, make):
        request = {"solver": {"time_limit": 1}} | make(self.dice.count(0, 10**6))
        return self.client.post("/v1/designs", json=request)

    def evaluate(self):
        mechanism = {"segments": [segment(5, 20)]}
        return self.client.post("/v1/evaluations", json=UNIFORM | {"mechanism": mechanism})

    def job(self):
        reply = self.client.post("/v1/jobs", json=h_rho(0.75) | {"solver": {"max_signals": 3}})
        return self.client.get(reply.headers["Location"] + "?wait=5") if reply.is_success else reply

    def look(self):
        reports = (f"{self.policy}/audit", f"{self.office.path}/report", f"{self.office.path}/log")
        lists = ("/v1/jobs", "/v1/offices")
        return self.client.get(self.dice.one_of("/", "/metrics", "/readyz", *lists, *reports))

    def run_the_office(self):
        office, week = self.office, self.dice.one_of(*WEEKS[52:])
        return self.dice.one_of(
            partial(office.forecast, week["date"]),
            partial(self.client.post, f"{office.path}/periods/{week['date']}/seal"),
            partial(office.notice, week["risk"], week["date"]),
            partial(office.attend, week["date"], self.dice.count(50, 120)),
        )()

    def read_as_a_worker(self):
        views = ("", "/notice", "/notice.svg", "/banner", "/calendar.ics", "/record", "?lang=de")
        return self.office.shown(self.dice.one_of(*views))

    def send_a_large_body(self):
        path, body, headers = self.dice.one_of(*LARGE)
        return self.client.post(path, content=body, headers=headers)

    def hang_up(self):
        with calling(self.url, *self.dice.one_of(*ABANDONED)):
            time.sleep(self.dice.between(0, 0.5))


def visit(url, policy, seed, until):
    with client_for(url) as client:
        return Visitor(url, client, policy, seed).visit(until)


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
            policy = f"/v1/policies/{create(client, UNIFORM)['id']}"
        until, memory = time.monotonic() + SECONDS, []
        with ThreadPoolExecutor(CLIENTS) as threads:
            visits = [threads.submit(visit, url, policy, seed, until) for seed in range(CLIENTS)]
            while time.monotonic() < until:
                memory.append(megabytes(server))
                time.sleep(1)
        statuses = sum((each.result() for each in visits), Counter())
        # The log also has the requests whose callers left.
        logged = Counter(line["status"] for line in server.events("request"))
        for failure in server.events("request failed"):
            note(failure["exception"][-500:])

    verdict(
        max(statuses | logged) < 500,
        f"{statuses.total():,} requests by status: {dict(sorted(statuses.items()))}, "
        f"and {logged[499]} hang-ups",
    )
    fifths = np.array([np.median(part, axis=0) for part in np.array_split(memory, 5)]).T
    for name, sizes in zip(("server", "solver processes"), fifths, strict=True):
        figures = ", ".join(f"{size:.1f}" for size in sizes)
        verdict(sizes[-1] <= GROWTH * sizes[1], f"{name}, MB in each fifth: {figures}")
    by_minute = [np.median(part[:, 0]) for part in np.array_split(np.array(memory), MINUTES)]
    note(f"server, MB in each minute: {', '.join(f'{size:.1f}' for size in by_minute)}")
    note(f"{CLIENTS} clients for {MINUTES} minutes, resting {PAUSE:g} s between requests")
