"""Tells a file's format from its bytes, and gives each of its sheets as CSV."""

import csv
import gzip
import io
import json
import subprocess
import sys
import zipfile
import zlib

from pydantic import BaseModel, JsonValue, NonNegativeInt, ValidationError

from service.errors import TooLargeError
from service.readers import unpacker
from service.readers.decoding import detect_encoding
from service.readers.faults import bad_file
from service.settings import MEGABYTE, Settings

DEFAULT_MAX_BYTES: int = Settings.model_fields["max_csv_mb"].default * MEGABYTE

_GZIP, _ZIP, _OLD_EXCEL, _PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_OTHER_FORMATS = {
    (b"arrow1",): "an Arrow file. Convert it to Parquet or CSV first",
    (b"%pdf-",): "a PDF. Send the table as CSV",
    (b"\xfd7zxz", b"bzh9", b"(\xb5/\xfd", b"7z\xbc\xaf"): "compressed, and not by gzip. Unpack it",
    (b"<!doctype html", b"<html"): "a web page. Download the raw file that the page shows",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file itself: git lfs pull",
}
_DAMAGED = {
    "workbook": "This begins like a workbook but does not open as one. If it is a zip archive, "
    "unpack it. If it has a password or is damaged, save it again without one, or as CSV.",
    "parquet": "This Parquet file is damaged or cut short. Fetch it again, or convert it to CSV.",
}
_SNIFFED_BYTES = 512


class _PresenceReport(BaseModel):
    """Seatsurfing's: for each user, the number of bookings on each date."""

    users: list[JsonValue] | None = None
    dates: list[str]
    presences: list[list[NonNegativeInt]]


def unpack(data: bytes, max_bytes: int) -> tuple[str, dict[str, bytes]]:
    """The format, and the sheets by name. Only a workbook has several, or any name."""
    if data.startswith(_GZIP):
        data = _gunzip(data, max_bytes)
    if data.startswith((_ZIP, _OLD_EXCEL)):
        _check_archive(data, max_bytes)
        return "workbook", _convert("workbook", data, max_bytes)
    if data.startswith(_PARQUET):
        return "parquet", _convert("parquet", data, max_bytes)
    if opens_with(data, b"{") or opens_with(data, b"[{"):
        return "json", {"": _presence_matrix(data)}
    start = data[:_SNIFFED_BYTES].lstrip().lower()
    for signatures, what in _OTHER_FORMATS.items():
        if start.startswith(signatures):
            raise bad_file(f"This is not CSV but {what}.")
    return "csv", {"": data}


def opens_with(data: bytes, start: bytes) -> bool:
    """Looks past white space, byte-order marks and the zeros of UTF-16."""
    return data[:256].translate(None, b" \t\r\n\x00\xef\xbb\xbf\xfe\xff").startswith(start)


def _gunzip(data: bytes, max_bytes: int) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            unpacked = file.read(max_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise bad_file("This gzip file is damaged or cut short. Fetch it again.") from None
    if len(unpacked) > max_bytes:
        raise _too_large(max_bytes)
    return unpacked


def _check_archive(data: bytes, max_bytes: int) -> None:
    if not data.startswith(_ZIP):
        return
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise bad_file(_DAMAGED["workbook"]) from None
    if sum(member.file_size for member in members) > max_bytes:
        raise _too_large(max_bytes)


def _convert(kind: str, data: bytes, max_bytes: int) -> dict[str, bytes]:
    command = [sys.executable, "-P", "-m", unpacker.__name__, kind, str(max_bytes)]
    # What the libraries print may quote the file, so it stays out of the log.
    done = subprocess.run(command, input=data, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    if done.returncode == unpacker.TOO_LARGE or done.returncode < 0:  # a limit ended it
        raise _too_large(max_bytes)
    if done.returncode:
        raise bad_file(_DAMAGED[kind])
    return {name: text.encode() for name, text in json.loads(done.stdout).items()}


def _presence_matrix(data: bytes) -> bytes:
    encoding, _ = detect_encoding(data, None)
    try:
        report = _PresenceReport.model_validate_json(data.decode(encoding, "replace"))
    except ValidationError as error:
        fault = error.errors()[0]  # its message and place never quote the file
        where = "".join(f"/{step}" for step in fault["loc"]) + ": " * bool(fault["loc"])
        raise bad_file(
            "This looks like JSON, but is no presence report of Seatsurfing with its users, "
            f"dates and presences ({where}{fault['msg']}). Correct it, or send the table as CSV."
        ) from None
    if not report.presences or any(len(row) != len(report.dates) for row in report.presences):
        raise bad_file("Give presences a row for each user, with a number for each of the dates.")
    text = io.StringIO()
    ids = [user.get("userId") if isinstance(user, dict) else None for user in report.users or ()]
    first = {str(each): number for number, each in reversed(list(enumerate(ids))) if each}
    same = {number: first[str(each)] for number, each in enumerate(ids) if each}
    rows = ([f"user {same.get(n, n)}", *row] for n, row in enumerate(report.presences))
    csv.writer(text).writerows([["user", *report.dates], *rows])
    return text.getvalue().encode()


def _too_large(max_bytes: int) -> TooLargeError:
    return TooLargeError(
        f"Unpacked, the file is over the limit of {max_bytes / MEGABYTE:g} MB. Send less of it, "
        "clear any cells far from the table, or raise WORKSIGNAL_MAX_CSV_MB."
    )
