"""Errors, as RFC 9457 problem details."""

from typing import Any, Literal

from pydantic import Field

from schemas.base import Reply


class Choice(Reply):
    """One of the values that would cure a fault."""

    value: str
    """What to send as the parameter, as it is. For `where`, it is `column:value`."""
    label: str
    """What to show a person, such as `Massachusetts (25)`."""


class FieldFault(Reply):
    """One thing wrong with a request."""

    pointer: str
    """A JSON Pointer to the field, such as `/prior/high`. Empty for the whole body."""
    detail: str
    """What is wrong, and the cure."""
    source: Literal["body", "query", "path", "header"] = "body"
    """The part of the request that `pointer` is relative to."""
    choices: list[Choice] = Field(default_factory=list, exclude_if=lambda choices: not choices)
    """Where a file leaves a choice open, such as a place or a sheet: the options, at most 5,000."""
    code: str = "invalid"
    """A stable word for the kind of fault, such as `missing`. More may be added."""
    parameters: dict[str, Any] = Field(default_factory=dict, exclude_if=lambda given: not given)
    """The figures and names in `detail`, for a program that words the fault itself."""


class ProblemDetails(Reply):
    """Why a request failed."""

    type: str = "about:blank"
    """Always `about:blank`: the status gives the kind of problem."""
    title: str
    """The name of the status."""
    status: int
    """The HTTP status."""
    detail: str
    """What went wrong, and the cure."""
    errors: list[FieldFault]
    """The fields at fault. Empty when no field is."""
    code: str | None = Field(default=None, exclude_if=lambda code: code is None)
    """A stable word for a problem that no field is at fault for, where its status says too
    little. More may be added."""
    parameters: dict[str, Any] = Field(default_factory=dict, exclude_if=lambda given: not given)
    """The figures and names that go with `code`."""
