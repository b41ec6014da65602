"""Three weeks at a small office, and the files that its systems would export."""

import csv
import gzip
import io
import json
import random
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl
from arro3.core import Array, DataType, Table
from arro3.io import write_parquet

from schemas.series import AttendanceSeriesQuery, RiskSeriesQuery
from service.readers.attendance import read_series
from service.readers.risks import read_risks
from tests.service.readers.files import as_bytes, csv_of

SURNAME = "Zzyzx"
NAMES = [f"{letter}a {SURNAME}" for letter in "BCFGHJKLNPRT"]
CALENDAR = [date(2026, 3, 2) + timedelta(days) for days in range(21)]
DAYS = [day for day in CALENDAR if day.weekday() < 5]

_chance = random.Random(0)
VISITS = [(day, name) for day in DAYS for name in _chance.sample(NAMES, _chance.randint(5, 10))]
ABSENCES = [(day, name) for day in DAYS for name in NAMES if (day, name) not in VISITS]
PRESENT = {day: sum(each == day for each, _ in VISITS) for day in DAYS}
# The daily totals of a larger office, of 200.
COUNTS = {day: 150 - 4 * number for number, day in enumerate(DAYS)}
RISKS = {date(2026, 2, 28) + timedelta(weeks=week): 10.5 + week for week in range(5)}


def _bookings():
    """The visits, with each run of days as one booking."""
    for day, name in VISITS:
        if (day - timedelta(1), name) not in VISITS:
            last = day
            while (last + timedelta(1), name) in VISITS:
                last += timedelta(1)
            yield name, day, last


BOOKINGS = list(_bookings())


def at(day, hour, minute=0):
    return datetime.combine(day, time(hour, minute))


def in_utc(moment, zone):
    return f"{moment.replace(tzinfo=ZoneInfo(zone)).astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def marks(yes, no, days=DAYS):
    return [[name, *(yes if (day, name) in VISITS else no for day in days)] for name in NAMES]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def rows_of(text):
    return list(csv.reader(text.splitlines()))


def parquet(**columns):
    file = io.BytesIO()
    write_parquet(Table.from_pydict(columns), file, compression="zstd(1)")
    return file.getvalue()


def texts(cells):
    return Array(list(cells), DataType.string())


PACKED = {
    "csv": lambda text: gzip.compress(text.encode(), mtime=0),
    "workbook": lambda text: workbook(Data=rows_of(text)),
    "parquet": lambda text: parquet(
        **{name: texts(cells) for name, *cells in zip(*rows_of(text), strict=True)}
    ),
}


LOG = csv_of(
    "Booking ID,Employee,Desk,Start,End,Status",
    [
        *(
            [n, who, "D1", at(a, 9), at(b, 17), "confirmed"]
            for n, (who, a, b) in enumerate(BOOKINGS)
        ),
        *(["x", who, "D2", at(day, 9), at(day, 17), "cancelled"] for day, who in ABSENCES[:9]),
    ],
)
BADGES = csv_of(
    "Time,Cardholder,Door",
    [
        [in_utc(at(day, hour, number % 60), "Asia/Tokyo"), name, "Main"]
        for number, (day, name) in enumerate(VISITS)
        for hour in (8, 13)
    ],
)
MATRIX = csv_of(",".join(["Name", *map(str, DAYS)]), marks("x", ""))
REPORT = json.dumps(
    {
        "users": [{"userId": str(n), "email": f"{SURNAME}{n}@example.org"} for n in range(12)],
        "dates": list(map(str, CALENDAR)),
        "presences": [row[1:] for row in marks(2, 0, CALENDAR)],
    }
)
FLOORS = csv_of(
    "Date,Floor,Present",
    [[day, *part] for day, count in COUNTS.items() for part in (("1", count - 40), ("2", 40))],
)
TARGET_DATA = csv_of(
    "date,location,location_name,value,weekly_rate",
    [
        row
        for day, risk in RISKS.items()
        for row in ([day, "06", "California", risk, risk / 4], [day, "US", "US", 900, 3])
    ],
)


def attendance(file, **query):
    return read_series(as_bytes(file), AttendanceSeriesQuery(**query))


def present(file, **query):
    reply = attendance(file, **query)
    assert SURNAME.lower() not in reply.model_dump_json().lower()
    return {day.date: day.present for day in reply.days}


def risk_series(file, **query):
    return read_risks(as_bytes(file), RiskSeriesQuery(**query))


def risks(file, **query):
    return {point.date: point.risk for point in risk_series(file, **query).points}
