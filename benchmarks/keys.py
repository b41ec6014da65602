"""What a named key adds to a request, against one of the environment's keys, which needs no lookup.

The requests take turns, so that a busy moment slows both alike.
"""

import http.client
import json
import tempfile
import time
from pathlib import Path
from statistics import fmean, median
from urllib.parse import urlsplit

from benchmarks.latency import UNIFORM
from benchmarks.measuring import note, verdict
from tests.servers import client_for, serving
from tests.service.access.keys import ROOT_KEY, bearing, make_key
from tests.service.offices.workplace import MONDAY, Office

REQUESTS, UNUSED_KEYS = 1000, 200
TARGET = 0.2


def milliseconds(connection, call, key):
    method, path, body = call
    started = time.perf_counter()
    connection.request(method, path, body and json.dumps(body), bearing(key))
    with connection.getresponse() as reply:
        reply.read()
        assert reply.status == 200
    return 1e3 * (time.perf_counter() - started)


def compared(connection, call, keys, average):
    """Return the share that these keys add to a call, and the figures behind it."""
    pairs = [[milliseconds(connection, call, each) for each in (ROOT_KEY, key)] for key in keys]
    plain, named = map(average, zip(*pairs, strict=True))
    return named / plain - 1, f"{named:.2f} ms against {plain:.2f} ms"


def run():
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), api_keys=ROOT_KEY) as (url, _),
        client_for(url, headers=bearing(ROOT_KEY)) as admin,
    ):
        office = Office(admin)
        calls = {
            "GET /v1/me": ("GET", "/v1/me", None),
            "a closed-form design": ("POST", "/v1/designs", UNIFORM),
            "an office's settings": ("GET", office.path, None),
            "a day's attendance": ("PUT", f"{office.path}/attendance/{MONDAY}", {"present": 70}),
        }

        def new_key():
            return make_key(admin, "manager", offices=[office.id])["key"]

        connection = http.client.HTTPConnection(urlsplit(url).netloc)
        for name, call in calls.items():
            key, unused = new_key(), [new_key() for _ in range(UNUSED_KEYS)]
            connection.close()  # the server may have, while it was idle
            compared(connection, call, [key] * 50, fmean)  # to warm up
            # The mean, since it counts the requests that must ask the database again.
            added, figures = compared(connection, call, [key] * REQUESTS, fmean)
            verdict(added < TARGET, f"{name}: {added:+.0%} (target under {TARGET:.0%}), {figures}")
            added, figures = compared(connection, call, unused, median)
            note(f"with a key that was not used in the last seconds: {added:+.0%}, {figures}")
