"""Reads numbers with either decimal mark, and never guesses what `1.250` means."""

import re

from schemas.base import MAX_MAGNITUDE
from schemas.files import DecimalMark
from service.readers.cells import fold

_MARKS: dict[DecimalMark, tuple[str, str]] = {"point": (".", ", '’"), "comma": (",", ". '’")}
"""The decimal mark, and what may then group the thousands."""
_FORMS = {
    name: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:e[+-]?\d+)?",
        re.ASCII,
    )
    for name, (mark, groups) in _MARKS.items()
}
_TO_PYTHON = {name: str.maketrans(mark, ".", groups) for name, (mark, groups) in _MARKS.items()}

Readings = dict[DecimalMark, float]


def readings(cell: str) -> Readings:
    """What a cell means under each decimal mark that it is valid for. Empty for no number."""
    text = fold(cell).replace("−", "-").removesuffix("%").removeprefix("%").strip()
    return {
        mark: float(text.translate(_TO_PYTHON[mark]))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def whole_number(cell: str) -> int | None:
    """1 for `1`, `01`, `1.0` and `1E+00`, which is what spreadsheets make of codes."""
    value = 0.5 if "%" in cell else min(readings(cell).values(), key=abs, default=0.5)
    return int(value) if value.is_integer() and abs(value) <= MAX_MAGNITUDE else None
