"""The text of a cell, without the differences that nobody meant."""

import re
import unicodedata

# Stands in a reply for a byte of an unknown code page. Cells hold such bytes as lone surrogates.
ILLEGIBLE = "\ufffd"
UNDECODED = re.compile("[\udc80-\udcff]")

# A terminal's colour codes, and control characters that are not white space.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\ufeff]")
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_ACCENT = re.compile("[\u0300-\u036f]")
_STROKED = str.maketrans("łøđı", "lodi")
_MISSING = {
    *("", "-", "--", "---", "–", "—", ".", "..", "...", "?", "*", ":", "\\n", "missing"),
    *("na", "n/a", "n.a.", "n/d", "n.d.", "k.a.", "nan", "nat", "null", "none", "<na>"),
    *("n.a", "n/c", "s/d", "n.v.t.", "nil", "(null)", "(blank)", "unknown", "tbd"),
    *("no data", "not available", "not recorded", "not reported"),
}
# A spreadsheet's errors, in any language: #N/A, #DIV/0!, #NV, #¡VALOR!, #NAME?, Err:502.
_ERROR = re.compile(r"#(n/[ad]|nv|[^\d]+(/0)?[!?])|#{3,}|err:\d+")


def tidy(cell: str) -> str:
    """The cell as it is shown in a reply."""
    return UNDECODED.sub(ILLEGIBLE, visible(cell))


def fold(cell: str) -> str:
    """The cell as it is compared with others."""
    text = visible(cell)
    # In some code pages the second byte of a character looks like a letter, and must keep its case.
    return text if UNDECODED.search(text) else unicodedata.normalize("NFKC", text).casefold()


def keyword(cell: str) -> str:
    """`Output Type ID`, `output.type.id` and `Risk (per 100k)` as output_type_id and risk."""
    return "_".join(re.findall(r"[^\W_]+", _UNIT.sub("", fold(tidy(cell)))))


def words(cell: str) -> list[str]:
    """`Présents (%)` and `userId` as [presents] and [user, id], to be looked up among known words.

    Undecoded bytes are tried as cp1252: if that spells a known word, it was right.
    """
    text = UNDECODED.sub(lambda m: bytes([ord(m[0]) - 0xDC00]).decode("cp1252", "replace"), cell)
    text = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
    text = _ACCENT.sub("", unicodedata.normalize("NFD", text)).translate(_STROKED)
    return re.findall(r"[^\W_]+", _UNIT.sub("", text))


def plain(cell: str) -> str:
    """The cell's words run together, so that `User name` is `username`."""
    return "".join(words(cell))


def is_missing(cell: str) -> bool:
    text = fold(cell)
    return text in _MISSING or _ERROR.fullmatch(text) is not None


def visible(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
