"""What one caller can cost the others: by a large body, and by hanging up."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from benchmarks.latency import ENDLESS, HEADERS, UNIFORM, with_bare_client
from benchmarks.measuring import note, verdict
from tests.cases import TRACKING, segment
from tests.servers import calling, client_for, eventually, serving

MAX_STALL = 0.1
TIME_LIMIT, ABANDONED, MAX_WAIT = 20, 4, 0.3


def evaluation(segments):
    edges = [round(5 + 15 * index / segments, 5) for index in range(segments + 1)]
    pieces = [segment(edges[index], edges[index + 1]) for index in range(segments)]
    return UNIFORM | {"mechanism": {"segments": pieces}}


def design(samples, parts=1):
    part = {
        "kind": "samples",
        "values": [round(5 + 15 * index / samples, 6) for index in range(samples)],
    }
    components = [{"weight": 1, "distribution": part}] * parts
    return UNIFORM | {"prior": {"kind": "mixture", "components": components}}


def large_requests():
    """The name, path and body of each. The largest are just within the limit of 32 MB."""
    largest = design(200_000, 14)
    yield "an evaluation of 200,000 segments", "/v1/evaluations", evaluation(200_000)
    yield "an evaluation of 450,000 segments", "/v1/evaluations", evaluation(450_000)
    risks = {"workforce": UNIFORM["workforce"], "risks": list(range(200_000))}
    yield "equilibria at 200,000 risks", "/v1/equilibria", risks
    yield "a design on 2.8 million samples", "/v1/designs", largest
    yield "the same in a sweep", "/v1/sweeps", {"requests": [largest]}
    yield "the same as a job", "/v1/jobs", largest
    yield "the same as a policy", "/v1/policies", {"name": "Large", "request": largest}


def compact(body):
    return json.dumps(body, separators=(",", ":")).encode()


def stall(url, method, path, body=None):
    """The reply, and the longest wait for /healthz meanwhile: as a share of the time, in words."""
    probe, waits = with_bare_client(url), []
    with ThreadPoolExecutor(1) as threads, client_for(url) as client:
        started = time.perf_counter()
        call = threads.submit(client.request, method, path, content=body, headers=HEADERS)
        while not call.done():
            asked = time.perf_counter()
            assert probe("GET", "/healthz", None) == 200
            waits.append(time.perf_counter() - asked)
            time.sleep(0.005)
        seconds = time.perf_counter() - started
    reply, share = call.result().raise_for_status(), max(waits) / seconds
    return reply, share, f"/healthz waits {max(waits):.2f} s of {seconds:.1f} s, or {share:.3f}"


def wait_after_hang_ups(url):
    slow = ENDLESS | {"solver": ENDLESS["solver"] | {"time_limit": TIME_LIMIT}}
    with client_for(url) as client:
        with ExitStack() as callers:
            for _ in range(ABANDONED):
                callers.enter_context(calling(url, "/v1/designs", slow))
            counted = f"worksignal_solves {ABANDONED}.0"
            eventually(lambda: counted in client.get("/metrics").text, "the solves")
        started = time.perf_counter()
        client.post("/v1/previews", json=TRACKING).raise_for_status()
        share = (time.perf_counter() - started) / TIME_LIMIT
    verdict(
        share <= MAX_WAIT,
        f"after {ABANDONED} hang-ups, the next solve waits {share:.3f} of their time limit "
        f"(target {MAX_WAIT})",
    )


def run():
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder), job_slots=0, solver_processes=2) as (url, _),
    ):
        wait_after_hang_ups(url)
        for name, path, body in large_requests():
            reply, share, figures = stall(url, "POST", path, compact(body))
            verdict(share <= MAX_STALL, f"{name}: {figures} (target {MAX_STALL})")
        # These have small bodies, so the server itself reads what is stored.
        policy = reply.headers["location"]
        first = stall(url, "PUT", f"{policy}/announcements/first", '{"risk": 9}')
        note(f"the first announcement by that policy: {first[2]}")
        note(f"reading that policy: {stall(url, 'GET', policy)[2]}")
