"""Tells what encoding a file is in, or what it is when it is no CSV at all."""

import codecs

from service.readers.faults import bad_file, bad_option

EMPTY = "The file is empty. Send it as the body: curl --data-binary @FILE."

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_FORMATS = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or a zip archive. Save the table as CSV",
    (b"\x1f\x8b",): "compressed with gzip. Unpack it first",
    (b"par1", b"arrow1"): "a Parquet or Arrow file. Convert it to CSV first",
    (b"%pdf-",): "a PDF. Send the table as CSV",
    (b"<!doctype html", b"<html"): "a web page. Download the raw file that the page shows",
    (b"version https://git-lfs",): "a Git LFS pointer. Fetch the file itself: git lfs pull",
}
_SNIFFED_BYTES = 512


def detect_encoding(data: bytes, code_page: str | None) -> str:
    """An encoding in which the whole file is valid. A byte-order mark outranks `code_page`."""
    start = data[:_SNIFFED_BYTES]
    for signatures, what in _OTHER_FORMATS.items():
        if start.startswith(signatures) or start.lstrip().lower().startswith(signatures):
            raise bad_file(f"This is not CSV but {what}.")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or _unmarked_utf16(start) or code_page or "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(error.encoding, "ignore").count("\n") + 1
        byte = error.object[error.start]
        cause = (
            f"Line {line} is not valid {encoding.removesuffix('-sig')}: it has byte {byte:#04x}."
        )
        if encoding not in ("utf-8", code_page):
            raise bad_file(f"{cause} Save the file again as CSV UTF-8.") from None
        raise bad_option(
            "encoding",
            f"{cause} Save the file as CSV UTF-8, or name its code page, such as encoding=cp1252.",
        ) from None
    if not text or text.isspace():
        raise bad_file(EMPTY)
    return encoding


def _unmarked_utf16(start: bytes) -> str | None:
    """In UTF-16 every other byte of Latin text is zero."""
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if start[high::2].count(0) > len(start) / 4 > 2 * start[low::2].count(0):
            return encoding
    return None
