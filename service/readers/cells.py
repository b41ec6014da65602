"""The text of a cell, without the differences that nobody meant."""

import re
import unicodedata

# A terminal's colour codes, and control characters that are not white space.
_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff]")
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_MISSING = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"}


def tidy(cell: str) -> str:
    """The cell as it is shown in a reply."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())


def fold(cell: str) -> str:
    """The cell as it is compared with others."""
    return unicodedata.normalize("NFKC", tidy(cell)).casefold()


def keyword(cell: str) -> str:
    """`Output Type ID`, `output.type.id` and `Risk (per 100k)` as output_type_id and risk."""
    return "_".join(re.findall(r"[^\W_]+", _UNIT.sub("", fold(cell))))


def is_missing(cell: str) -> bool:
    return fold(cell) in _MISSING
