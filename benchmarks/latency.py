"""Closed-form designs over HTTP: beside /healthz, and while jobs keep the workers busy."""

import http.client
import json
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
from scipy import stats

from benchmarks.measuring import verdict
from tests.cases import TRACKING, office, ranges
from tests.servers import client_for, eventually, serving

REQUESTS, TURN = 2000, 50
HUB_LEVELS = [0.01, 0.025, *(np.arange(1, 20) / 20).tolist(), 0.975, 0.99]
UNIFORM = office(ranges((0, 0.4)))
QUANTILES = {
    "kind": "quantiles",
    "levels": HUB_LEVELS,
    "values": stats.gamma(9, 0, 1.4).ppf(HUB_LEVELS).tolist(),
}
BODIES = {"uniform": UNIFORM, "23-quantile": UNIFORM | {"prior": QUANTILES}}
ENDLESS = TRACKING | {"solver": {"tolerance": 1e-14, "time_limit": 300}}
HEADERS = {"Content-Type": "application/json"}


def with_httpx(client):
    def send(method, path, body):
        return client.request(method, path, content=body, headers=HEADERS).status_code

    return send


def with_bare_client(url):
    """The standard library's client adds less time of its own, so it gives the stricter ratio."""
    connection = http.client.HTTPConnection(urlsplit(url).netloc)

    def send(method, path, body):
        connection.request(method, path, body, HEADERS)
        with connection.getresponse() as reply:
            reply.read()
            return reply.status

    return send


def milliseconds(send, body=None, count=REQUESTS):
    """Of each of many requests in a row: a design, or without a body /healthz."""
    call = ("POST", "/v1/designs", json.dumps(body).encode()) if body else ("GET", "/healthz", None)
    taken = []
    for _ in range(count):
        started = time.perf_counter()
        status = send(*call)
        taken.append(1e3 * (time.perf_counter() - started))
        assert status == 200
    return taken


def medians(send, body):
    """Of /healthz and of a design, taken in turns, so that a busy moment slows both alike."""
    turns = [
        [milliseconds(send, each, TURN) for each in (None, body)] for _ in range(REQUESTS // TURN)
    ]
    return np.median(turns, axis=(0, 2))


def run():
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as (url, _),
        client_for(url) as client,
    ):
        client.post("/v1/designs", json=TRACKING).raise_for_status()  # the solvers have started
        for name, send in (("httpx", with_httpx(client)), ("http.client", with_bare_client(url))):
            for prior, body in BODIES.items():
                health, design = medians(send, body)
                figures = f"{design:.2f} ms against {health:.2f} ms"
                verdict(
                    design <= 4 * health,
                    f"{prior}, {name}: {design / health:.1f}x /healthz (target 4x), {figures}",
                )

        send = with_httpx(client)
        idle = np.percentile(milliseconds(send, UNIFORM), 99)
        jobs = [client.post("/v1/jobs", json=ENDLESS).headers["Location"] for _ in range(2)]

        def working():
            found = [client.get(job).json() for job in jobs]
            return all(each["status"] == "running" and each["progress"] for each in found)

        eventually(working, "both jobs to run")
        busy = np.percentile(milliseconds(send, UNIFORM), 99)
        assert working()
        figures = f"{busy:.1f} ms against {idle:.1f} ms"
        verdict(
            busy <= 5 * idle, f"p99 beside two jobs: {busy / idle:.1f}x idle (target 5x), {figures}"
        )
