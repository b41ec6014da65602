"""Steers schemathesis. Its own process loads this, through SCHEMATHESIS_HOOKS."""

import gc
import json
import os
import zlib

import schemathesis

# Maps an operation, or else its resource, to an id that exists.
KNOWN_IDS = json.loads(os.environ["KNOWN_IDS"])
SOLVE_SECONDS = 0.3

# Generating requests makes millions of small objects, and collecting often would walk them all.
gc.freeze()
gc.set_threshold(200_000)


def hurry(request):
    """Give a design request little time, unless it is wrong in just that place."""
    if not isinstance(request, dict) or "preference" not in request:
        return
    if request.get("solver") is None:
        request["solver"] = {}
    if isinstance(solver := request["solver"], dict):
        limit = solver.get("time_limit")
        if limit is None or (type(limit) in (int, float) and SOLVE_SECONDS < limit <= 1e18):
            solver["time_limit"] = SOLVE_SECONDS


@schemathesis.hook
def before_call(context, case, kwargs):
    if isinstance(body := case.body, dict):
        requests = body.get("requests")
        for request in [body, body.get("request"), *(requests if type(requests) is list else ())]:
            hurry(request)

    # A made-up id gets no further than a 404, so three in four are swapped for real ones.
    path = case.path_parameters or {}
    if "id" in path and (draw := zlib.crc32(ascii(path["id"]).encode())) % 4:
        path["id"] = KNOWN_IDS.get(case.operation.label) or KNOWN_IDS[case.path.split("/")[2]]
        if "occasion" in path and case.method == "GET" and draw % 2:
            path["occasion"] = "today"
        if "delivery_id" in path and draw % 2:
            path["delivery_id"] = KNOWN_IDS["delivery_id"]
        if "date" in path and case.path.endswith("/corrections"):
            path["date"] = "2026-01-12"


@schemathesis.check
def no_failure_inside_a_sweep(context, response, case):
    if case.path == "/v1/sweeps" and response.status_code == 200:
        errors = [result["error"] for result in response.json()["results"] if result["error"]]
        assert all(error["status"] != 500 for error in errors)
