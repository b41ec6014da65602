"""A log of a million rows costs at most 15 times one of 100,000, and 5 times a bare pass of csv."""

import csv
import io
import random
import time
import tracemalloc
from datetime import date, timedelta
from functools import partial

from benchmarks.measuring import verdict
from schemas.series import AttendanceSeriesQuery
from service.readers.attendance import read_series

ROWS = 1_000_000
WORKERS, PRESENT = 2000, 1250
MAX_GROWTH, MAX_OVER_CSV = 15, 5


def visits(rows):
    """The same office for ever longer: each working day, and someone who came on it."""
    chance, day = random.Random(0), date(2023, 1, 1)
    for _ in range(rows // PRESENT):
        day += timedelta(3 if day.weekday() == 4 else 1)
        yield from ((day, who, chance) for who in chance.sample(range(WORKERS), PRESENT))


def bookings(rows):
    yield "User name,Login,Zone,Seat,From,To,Status\n"
    for day, who, chance in visits(rows):
        start = f"{day} {chance.randint(7, 10):02}:{chance.choice(['00', '30'])}"
        status = "cancelled" if chance.random() < 0.05 else "confirmed"
        seat = f"Floor {chance.randrange(5)},S{chance.randrange(1500)}"
        yield f"Worker {who},w{who},{seat},{start},{day} {chance.randint(15, 18)}:00,{status}\n"


def swipes(rows):
    yield "Timestamp,Badge ID,Name,Door,Result\n"
    for day, who, chance in visits(rows):
        clock = f"{chance.randint(7, 17):02}:{chance.randrange(60):02}:{chance.randrange(60):02}"
        yield f"{day} {clock},{who + 10_000},Worker {who},Door {chance.randrange(8)},Granted\n"


def bare_pass(data):
    for _ in csv.reader(io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")):
        pass


def seconds(work):
    """The least processor time of three runs."""
    times = []
    for _ in range(3):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def cost(data, rows):
    """Seconds, and the peak megabytes beside the file itself."""
    work = partial(read_series, data, AttendanceSeriesQuery())
    tracemalloc.start()
    reply = work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    left_out = sum(each.count for each in reply.reading.left_out)
    assert sum(day.present for day in reply.days) + left_out == rows
    return seconds(work), peak / 1e6


def run():
    for log in (bookings, swipes):
        small, large = ("".join(log(rows)).encode() for rows in (ROWS // 10, ROWS))
        (time_before, memory_before), (took, memory) = cost(small, ROWS // 10), cost(large, ROWS)
        name = f"{ROWS:,} {log.__name__} ({len(large) / 1e6:.0f} MB)"
        growth = took / time_before, memory / memory_before
        verdict(
            max(growth) <= MAX_GROWTH,
            f"{name} against {ROWS // 10:,}: {growth[0]:.1f}x time ({took:.2f} s), "
            f"{growth[1]:.1f}x memory ({memory:.0f} MB)",
        )
        ratio = took / seconds(partial(bare_pass, large))
        verdict(ratio <= MAX_OVER_CSV, f"{name} against one pass of csv.reader: {ratio:.1f}x")
