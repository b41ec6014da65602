"""What one caller can cost the others: by a large body or document, and by hanging up."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import date, timedelta
from pathlib import Path

from benchmarks.latency import ENDLESS, HEADERS, UNIFORM, with_bare_client
from benchmarks.measuring import verdict
from tests.cases import TRACKING, segment
from tests.servers import calling, client_for, eventually, serving
from tests.service.offices.workplace import GIVEN, MONDAY, Office, points, waves

MAX_STALL = 0.1
FIRST_DAY = date(1998, 1, 5)
TIME_LIMIT, ABANDONED, MAX_WAIT = 20, 4, 0.3


def evaluation(segments):
    edges = [round(5 + 15 * index / segments, 5) for index in range(segments + 1)]
    pieces = [segment(edges[index], edges[index + 1]) for index in range(segments)]
    return UNIFORM | {"mechanism": {"segments": pieces}}


def sampled_design(samples, parts=1):
    part = {
        "kind": "samples",
        "values": [round(5 + 15 * index / samples, 6) for index in range(samples)],
    }
    components = [{"weight": 1, "distribution": part}] * parts
    return UNIFORM | {"prior": {"kind": "mixture", "components": components}}


def badge_log(rows):
    """Of 200 people, of whom 100 come in each day."""
    lines = (f"{FIRST_DAY + timedelta(n // 100)} 09:00,worker{n * 7 % 200}\n" for n in range(rows))
    return f"date,user\n{''.join(lines)}".encode()


def large_requests():
    """The name, path and body of each. The largest JSON is just within the limit of 32 MB."""
    largest = sampled_design(200_000, 14)
    yield "an evaluation of 200,000 segments", "/v1/evaluations", evaluation(200_000)
    yield "an evaluation of 450,000 segments", "/v1/evaluations", evaluation(450_000)
    risks = {"workforce": UNIFORM["workforce"], "risks": list(range(200_000))}
    yield "equilibria at 200,000 risks", "/v1/equilibria", risks
    yield "a design on 2.8 million samples", "/v1/designs", largest
    yield "the same in a sweep", "/v1/sweeps", {"requests": [largest]}
    yield "the same as a job", "/v1/jobs", largest
    weeks = points(waves(40))
    forecasts = [{"date": each["date"], "prior": sampled_design(50_000)["prior"]} for each in weeks]
    backtest = GIVEN | {"risks": weeks, "forecasts": forecasts}
    yield "a backtest with 2 million samples", "/v1/backtests", backtest


def compact(body):
    return json.dumps(body, separators=(",", ":")).encode()


def stall(url, name, method, path, body=None):
    """Judge the longest wait for /healthz during a request, and return its reply."""
    is_file = isinstance(body, bytes)
    headers = {"Content-Type": "text/csv"} if is_file else HEADERS
    body = body if is_file or body is None else compact(body)
    probe, waits = with_bare_client(url), []
    with ThreadPoolExecutor(1) as threads, client_for(url) as client:
        started = time.perf_counter()
        call = threads.submit(client.request, method, path, content=body, headers=headers)
        while not call.done():
            asked = time.perf_counter()
            assert probe("GET", "/healthz", None) == 200
            waits.append(time.perf_counter() - asked)
            time.sleep(0.005)
        seconds = time.perf_counter() - started
    reply, share = call.result().raise_for_status(), max(waits) / seconds
    figures = f"{max(waits):.2f} s of {seconds:.1f} s, or {share:.3f} (target {MAX_STALL})"
    verdict(share <= MAX_STALL, f"{name}: /healthz waits {figures}")
    return reply


def large_policy(url):
    """After the first, these have small bodies. What they read is large."""
    body = {"name": "Large", "request": sampled_design(200_000, 14), "public": True}
    made = stall(url, "a policy on 2.8 million samples", "POST", "/v1/policies", body)
    path = made.headers["location"]
    stall(url, "its first announcement", "PUT", f"{path}/announcements/first", {"risk": 9})
    stall(url, "reading it", "GET", path)


def large_office(url):
    with client_for(url) as client:
        office = Office(client, period="day")
    history = {"risks": points(waves(40_000), step=timedelta(1))}
    stall(url, "a history of 40,000 days", "POST", f"{office.path}/history", history)
    period, forecast = f"{office.path}/periods/{MONDAY}", sampled_design(200_000, 14)["prior"]
    stall(
        url, "a forecast of 2.8 million samples", "PUT", f"{period}/forecast", {"prior": forecast}
    )
    stall(url, "its notice", "PUT", f"{period}/notice", {"risk": 9})
    stall(url, "its period", "GET", period)


def many_documents(url):
    """No one document is large, but a request reads many."""
    workforce = {"value": sampled_design(80_000)["prior"]}
    with client_for(url) as client:
        for _ in range(100):
            Office(client, workforce=workforce)
    stall(url, "a list of 100 offices of 0.8 MB", "GET", "/v1/offices?limit=100")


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
            stall(url, name, "POST", path, body)
        log = badge_log(1_000_000)
        stall(url, "a badge log of a million rows", "POST", "/v1/series/attendance", log)
        large_policy(url)
        large_office(url)
        many_documents(url)
