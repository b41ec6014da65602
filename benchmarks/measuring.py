"""Timing, peak memory and the lines of the report."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import median

MISSED = []


def timed(function, repeats=7, at_least=0):
    """The median seconds of several calls, and the last result.

    Calls go on for `at_least` seconds, so that a slow moment of the machine cannot cover them all.
    """
    seconds = []
    while len(seconds) < repeats or sum(seconds) < at_least:
        started = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - started)
    return median(seconds), result


def _with_peak(function, arguments):
    result = function(*arguments)
    unit = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def in_new_process(function, *arguments):
    """The result, and the peak megabytes of the whole process, imports included."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_with_peak, function, arguments).result()


def note(text):
    print(f"         {text}", flush=True)


def verdict(met, text):
    if not met:
        MISSED.append(text)
    print(f"{'met   ' if met else 'MISSED'}   {text}", flush=True)
