"""Workbooks, Parquet and gzip, and the limit on what they unpack to."""

import gzip
import io
from functools import partial

import numpy as np
import pytest
from arro3.core import Array
from odf import opendocument
from odf import table as ods

from schemas.series import AttendanceSeriesQuery
from service.errors import TooLargeError
from service.readers.attendance import read_series
from tests.service.readers.files import (
    ATTENDANCE,
    LEVELS,
    VALUES,
    calibration,
    forecast,
    one_forecast,
    refusal,
    result,
)
from tests.service.readers.office import (
    COUNTS,
    LOG,
    PACKED,
    TARGET_DATA,
    attendance,
    parquet,
    present,
    risk_series,
    texts,
    workbook,
)


@pytest.mark.parametrize("kind", PACKED)
@pytest.mark.parametrize(
    ("read", "file"),
    [
        (forecast, one_forecast()),
        (calibration, ATTENDANCE),
        (attendance, LOG),
        (partial(risk_series, location="CA"), TARGET_DATA),
    ],
    ids=["forecast", "calibration", "attendance", "risk"],
)
def test_every_reader_takes_every_format(read, file, kind):
    reply = read(PACKED[kind](file))
    assert result(reply) == result(read(file))
    assert reply.reading.format == kind


def test_opendocument_with_real_dates():
    sheet, book, file = ods.Table(name="Days"), opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    header = [{"valuetype": "string", "stringvalue": title} for title in ("Date", "Present")]
    body = [
        [{"valuetype": "date", "datevalue": str(day)}, {"valuetype": "float", "value": count}]
        for day, count in COUNTS.items()
    ]
    for cells in [header, *body]:
        sheet.addElement(row := ods.TableRow())
        for cell in cells:
            row.addElement(ods.TableCell(**cell))
    book.spreadsheet.addElement(sheet)
    book.save(file)
    assert present(file.getvalue()) == COUNTS


def test_parquet_keeps_the_digits_of_small_floats():
    levels, values = (Array.from_numpy(np.array(each, np.float32)) for each in (LEVELS, VALUES))
    prior = forecast(parquet(quantile=levels, value=values)).prior
    assert (prior.levels, prior.values) == (LEVELS, VALUES)


def test_a_sheet_is_asked_for_only_if_several_hold_a_table():
    days = [["Date", "Present"], *COUNTS.items(), [max(COUNTS).replace(day=30), "#DIV/0!"]]
    reply = attendance(workbook(Notes=[["About", "this"], ["Rows", 15]], North=days))
    assert (reply.reading.sheet, reply.reading.sheets) == ("North", ["Notes", "North"])
    assert reply.reading.left_out[0].lines == [17]
    both = workbook(North=days[:3], South=days)
    [fault] = refusal(attendance, both).errors
    assert (fault.pointer, [each.value for each in fault.choices]) == ("/sheet", ["North", "South"])
    assert present(both, sheet="south") == COUNTS


@pytest.mark.parametrize(
    "file",
    [
        lambda: gzip.compress(b"a,1\n" * 500_000),
        lambda: workbook(Data=[[f"{n}" + "a" * 30_000] for n in range(50)]),
        lambda: workbook(Data=[{n: 1} for n in range(1, 1000)]),
        lambda: gzip.compress(b"date,present\n" + b"\n" * 500_000 + b"2026-03-02,1"),
        lambda: parquet(value=Array.from_numpy(np.zeros(2_000_000))),
        lambda: parquet(note=texts(["a" * 10_000] * 200)),
    ],
    ids=["gzip", "long cells", "scattered cells", "blank lines", "many rows", "repeated text"],
)
def test_a_small_file_that_unpacks_past_the_limit_is_refused(file):
    data = file()
    assert len(data) < 100_000
    with pytest.raises(TooLargeError, match="limit of 1 MB"):
        read_series(data, AttendanceSeriesQuery(), max_bytes=1_000_000)
