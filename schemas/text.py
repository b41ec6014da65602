"""Text that people write and that the service stores or shows."""

import re

from pydantic import AfterValidator, Field
from pydantic_core import PydanticCustomError

_CONTROL = r"\x00-\x1f\x7f"


def _one_line(text: str) -> str:
    if found := re.search(f"[{_CONTROL}]", text):
        raise PydanticCustomError(
            "not_one_line",
            "Give one line of text: "
            "remove the control character U+{character} at position {position}.",
            {"character": f"{ord(found[0]):04X}", "position": found.start() + 1},
        )
    if not text.strip(" "):
        raise PydanticCustomError("blank", "Give some text; this is blank.")
    return text


ONE_LINE = AfterValidator(_one_line)
# Says the same to readers of the OpenAPI document. A real pattern would give a poorer message.
ONE_LINE_PATTERN = f"^ *[^ {_CONTROL}][^{_CONTROL}]*$"
ONE_LINE_SCHEMA = Field(json_schema_extra={"pattern": ONE_LINE_PATTERN})
