"""Text that people write and that the service stores or shows."""

import re

from pydantic import AfterValidator, Field, ValidationInfo
from pydantic_core import PydanticCustomError

_ASCII_CONTROL = r"\x00-\x1f\x7f"
# With the other control characters, of which U+0085 ends a line, and Unicode's two separators.
_CONTROL = rf"{_ASCII_CONTROL}\x80-\x9f\u2028\u2029"


def _refuse(text: str, characters: str) -> str:
    """Return the text, unless it is blank or holds one of these characters."""
    if found := re.search(f"[{characters}]", text):
        raise PydanticCustomError(
            "not_one_line",
            "Give one line of text: "
            "remove the control character U+{character} at position {position}.",
            {"character": f"{ord(found[0]):04X}", "position": found.start() + 1},
        )
    if not text.strip(" "):
        raise PydanticCustomError("blank", "Give some text; this is blank.")
    return text


def _stored_line(text: str) -> str:
    return _refuse(text, _ASCII_CONTROL)


def _one_line(text: str, info: ValidationInfo) -> str:
    """Check a line. Requests are parsed first, so only a stored document is read as JSON text."""
    return _stored_line(text) if info.mode == "json" else _refuse(text, _CONTROL)


ONE_LINE = AfterValidator(_one_line)
STORED_LINE = AfterValidator(_stored_line)
"""For a name that is looked up. Stored text can hold characters that new text may not."""
# Says the same to readers of the OpenAPI document. A real pattern would give a poorer message.
ONE_LINE_PATTERN = f"^ *[^ {_CONTROL}][^{_CONTROL}]*$"
ONE_LINE_SCHEMA = Field(json_schema_extra={"pattern": ONE_LINE_PATTERN})
