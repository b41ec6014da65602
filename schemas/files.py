"""How to read a CSV file that does not say so itself."""

from typing import Annotated, Literal

from pydantic import Field

from schemas.base import Request

CodePage = Literal[
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp1257",
    "cp1258",
    "cp874",
    "cp932",
    "cp949",
    "cp950",
    "gbk",
    "macroman",
]
DecimalMark = Literal["point", "comma"]
QueryText = Annotated[str, Field(min_length=1, max_length=200)]


class FileOptions(Request):
    """Needed only when an error asks for them."""

    encoding: CodePage | None = None
    """The code page of a file that is neither UTF-8 nor UTF-16. Excel in Western Europe and the
    Americas writes `cp1252`."""
    decimal: DecimalMark | None = None
    """The decimal mark, for a file whose numbers leave it open, such as `1.250`."""
