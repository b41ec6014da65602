"""Writes the sheets of a workbook, or a Parquet file, as CSV, in a process of its own.

A few kilobytes of either can unpack to gigabytes inside native code, which then aborts. So this
runs under limits, and imports nothing else of the service, to start quickly.

    python -m service.readers.unpacker FORMAT MAX_BYTES < FILE

prints a JSON object with the text of each sheet under its name.
"""

import csv
import io
import json
import resource
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

TOO_LARGE, DAMAGED = 3, 4
MAX_SECONDS = 40
# The libraries, and so many bytes of memory for each byte of CSV that is allowed.
BASE_MEMORY, MEMORY_PER_BYTE = 200_000_000, 6

# What Arrow keeps beside the text of each cell.
OFFSET_BYTES = 4

Rows = Iterable[Sequence[object]]


def _workbook(data: bytes, max_bytes: int) -> Iterator[tuple[str, Rows]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        try:
            sheet = workbook.get_sheet_by_name(about.name)
        except CalamineError as error:
            if "limit exceeded" in str(error):  # it has no class of its own
                raise MemoryError from None
            raise
        if (sheet.total_height + 1) * (sheet.total_width + 1) > max_bytes:
            raise MemoryError
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        # A cell that is merged downwards, such as a date beside its floors, is for each row.
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for row in rows[top + 1 : bottom + 1]:
                row[left : left + 1] = rows[top][left : left + 1]
        _restore_midnights(rows)
        yield about.name, rows


def _restore_midnights(rows: list[list[Any]]) -> None:
    """Calamine gives a date for any midnight, but a booking that ends then is over that day."""
    timed = {n for row in rows for n, cell in enumerate(row) if type(cell) is datetime}
    for row in rows:
        for column in timed:
            if type(row[column]) is date:
                row[column] = datetime.combine(row[column], time())


def _parquet(data: bytes, max_bytes: int) -> Iterator[Sequence[object]]:
    from arro3.core import Array, DataType
    from arro3.io import read_parquet

    def cells(column: Array) -> list[Any]:
        if not DataType.is_float32(column.type):
            return column.to_pylist()
        # Through its shortest text, or 0.025 would be 0.0250000004.
        return [text and float(text) for text in column.cast(DataType.string()).to_pylist()]

    def size(column: Array) -> int:
        """Roughly, as text. Arrow finds that far sooner than Python could write it."""
        try:
            text = column.cast(DataType.string())
        except Exception:  # some types have no text, and Arrow's errors have no class
            return len(column)
        return max(len(column), text.nbytes - OFFSET_BYTES * len(column))

    for batch in read_parquet(io.BytesIO(data)):
        if (max_bytes := max_bytes - sum(map(size, batch.columns))) < 0:
            raise MemoryError
    batches = read_parquet(io.BytesIO(data))
    yield batches.schema.names
    for batch in batches:
        yield from zip(*map(cells, batch.columns), strict=True)


def _text(cell: object) -> object:
    if isinstance(cell, float):
        text = f"{cell:.15g}"
        # 1.125 could be read as a thousand and more, and 1.1250 cannot.
        return text + "0" if text[-4:-3] == "." else text
    if isinstance(cell, datetime):  # a serial number misses its second by a little
        return (cell + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return cell.decode(errors="replace") if isinstance(cell, bytes) else cell


def _as_csv(sheets: Iterable[tuple[str, Rows]], room: int) -> dict[str, str]:
    texts = {}
    for name, rows in sheets:
        text = io.StringIO()
        writer = csv.writer(text)
        for row in rows:
            room -= writer.writerow(map(_text, row))
            if room < 0:
                raise MemoryError
        texts[name] = text.getvalue()
    return texts


def main(kind: str, max_bytes: int) -> int:
    limits = {
        resource.RLIMIT_DATA: BASE_MEMORY + MEMORY_PER_BYTE * max_bytes,
        resource.RLIMIT_CPU: MAX_SECONDS,
        resource.RLIMIT_CORE: 0,
    }
    for name, limit in limits.items():
        with suppress(ValueError, OSError):  # a lower limit is in force already
            resource.setrlimit(name, (limit, limit))
    data = sys.stdin.buffer.read()
    try:
        sheets = (
            _workbook(data, max_bytes) if kind == "workbook" else [("", _parquet(data, max_bytes))]
        )
        json.dump(_as_csv(sheets, max_bytes), sys.stdout)
    except MemoryError:
        return TOO_LARGE
    except BaseException:  # a panic in Rust is no Exception
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2])))
