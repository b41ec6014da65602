"""Races this checkout against another commit, on what offices ask for.

python -m benchmarks.race [COMMIT] [--forecasts FOLDER] [--count N]

Both serve on loopback, and take turns at each request. A time is the median
over the requests, less the round trip of /healthz.
"""

import argparse
import csv
import gzip
import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.measuring import note, verdict
from tests.cases import uniform
from tests.everyday import hub_forecast
from tests.servers import COMMAND, client_for, serving
from tests.stored import stored_request

RELEASED = "e474396"
CHECKOUT = Path(__file__).parents[1]
OFFICE = {
    "workforce": {"value": uniform(0, 3)},
    "preference": {"kind": "capacity", "headcount": 200, "desks": 80},
}
# The desks are full at this risk. A forecast that stays on one side of it leaves nothing to design.
FULL_AT = 4.5
TABLE = {
    "kind": "table",
    "risk": [0, 500, 1000, 1500],
    "occupancy": [0, 0.25, 0.5, 0.75, 1],
    "utility": [[-8, -2, 2, 8, 7], [-6, 0, 6, 9, 5], [-2, 3, 9, 6, 1], [0, 7, 8, 3, -2]],
}
WARM_UPS = 40


class Lap(NamedTuple):
    seconds: float
    round_trip: float
    reply: dict


def real_forecasts(folder):
    """Admissions per 100,000, from a hub's forecasts.csv.gz and its locations.csv."""
    with (folder / "locations.csv").open() as file:
        people = {row["location"]: int(row["population"]) for row in csv.DictReader(file)}
    weeks = defaultdict(list)
    with gzip.open(folder / "forecasts.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            quantile = float(row["output_type_id"]), 1e5 * float(row["value"])
            weeks[row["location"], row["target_end_date"]].append(quantile)
    for (place, _), quantiles in weeks.items():
        levels, values = np.array(sorted(quantiles)).T
        values /= people[place]
        if values[0] < FULL_AT < values[-1]:
            yield {"kind": "quantiles", "levels": levels.tolist(), "values": values.tolist()}


def synthetic_forecasts(count):
    rng = np.random.default_rng(0)
    return [hub_forecast(rng.uniform(2.5, 8), rng.uniform(0.3, 0.7), 3) for _ in range(count)]


@contextmanager
def server_of(command):
    """A client of a server that this `worksignal` command runs."""
    with (
        tempfile.TemporaryDirectory() as data,
        serving(Path(data), command=command) as (url, _),
        client_for(url, headers={"Content-Type": "application/json"}) as client,
    ):
        for index in range(WARM_UPS):
            solver = {"max_signals": 2} if index % 2 else {}
            lap(client, OFFICE | {"prior": uniform(0, 9 + index / 10), "solver": solver})
        yield client


@contextmanager
def installed(commit):
    """The command of that commit, in an environment with the libraries of its own lock."""
    uv = Path(sys.executable).with_name("uv")
    with tempfile.TemporaryDirectory() as folder:
        run_there = partial(subprocess.run, cwd=folder, check=True)
        archive = subprocess.check_output(["git", "archive", commit], cwd=CHECKOUT)
        run_there(["tar", "-x"], input=archive)
        run_there([uv, "venv", "--quiet", "--python", sys.executable, "env"])
        options = "--quiet --compile-bytecode --python env --constraint requirements.lock"
        run_there([uv, "pip", "install", *options.split(), "."])
        yield f"{folder}/env/bin/worksignal"


def lap(client, request):
    body, started = json.dumps(request), time.perf_counter()
    client.get("/healthz").raise_for_status()
    between = time.perf_counter()
    reply = client.post("/v1/designs", content=body)
    seconds = time.perf_counter() - between
    return Lap(seconds, between - started, reply.raise_for_status().json())


def is_as_good(ours, theirs, *, same_problem):
    """A safeguarded design need only converge, and stay under the bound of the unguarded one."""
    slack = theirs["tolerance"]
    if not same_problem:
        return ours["converged"] and ours["value"] <= theirs["upper_bound"] + slack
    return (
        ours["converged"] >= theirs["converged"]
        and ours["value"] >= theirs["value"] - slack
        and theirs["value"] - slack / 10 <= ours["upper_bound"] <= theirs["upper_bound"] + slack
    )


def race(name, clients, requests, target, safeguards=None):
    """Only our side gets the safeguards."""
    ours, theirs = [], []
    for index, request in enumerate(requests):
        guarded = request | {"safeguards": safeguards} if safeguards else request
        turns = [(ours, clients[0], guarded), (theirs, clients[1], request)]
        for laps, client, body in reversed(turns) if index % 2 else turns:
            laps.append(lap(client, body))
    mine, rival = (
        1e3 * (median(each.seconds for each in laps) - median(each.round_trip for each in laps))
        for laps in (ours, theirs)
    )
    worse = [
        (a.reply, b.reply)
        for a, b in zip(ours, theirs, strict=True)
        if not is_as_good(a.reply, b.reply, same_problem=not safeguards)
    ]
    verdict(
        rival / mine >= target and not worse,
        f"{name}: {rival / mine:.2f}x (target {target}x), {mine:.1f} ms against {rival:.1f} ms, "
        f"{len(worse)} of {len(requests)} answers worse",
    )
    for pair in worse[:3]:
        note(" against ".join(f"{x['value']:.9g} to {x['upper_bound']:.9g}" for x in pair))


def run(commit=RELEASED, forecasts=None, count=100):
    """The targets are those against RELEASED."""
    priors = list(real_forecasts(forecasts)) if forecasts else synthetic_forecasts(count)
    priors = priors[:: max(len(priors) // count, 1)][:count]
    desks = [OFFICE | {"prior": prior} for prior in priors]
    by_risk = stored_request("slow-levels")
    levels = [
        by_risk | {"preference": preference, "solver": {"max_signals": most}}
        for preference, most in product((by_risk["preference"], TABLE), (4, 5))
    ]
    note(f"against {commit}, on {len(priors)} {'real' if forecasts else 'synthetic'} forecasts")
    with installed(commit) as rival, server_of(COMMAND) as ours, server_of(rival) as theirs:
        clients = ours, theirs
        race("capacity", clients, desks, 3)
        race("three levels", clients, [each | {"solver": {"max_signals": 3}} for each in desks], 3)
        race("max_understatement 1.5", clients, desks, 0.75, {"max_understatement": 1.5})
        race("four or five levels, formula", clients, levels[:2], 6)
        race("four or five levels, table", clients, levels[2:], 6)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit", nargs="?", default=RELEASED)
    parser.add_argument(
        "--forecasts", type=Path, help="a folder with a hub's forecasts.csv.gz and locations.csv"
    )
    parser.add_argument("--count", type=int, default=100, help="how many forecasts to use")
    run(**vars(parser.parse_args()))
