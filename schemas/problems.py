"""Errors, as RFC 9457 problem details."""

from typing import Literal

from schemas.base import Reply


class FieldFault(Reply):
    """One thing wrong with a request."""

    pointer: str
    """A JSON Pointer to the field, such as `/prior/high`. Empty for the whole body."""
    detail: str
    """What is wrong, and the cure."""
    source: Literal["body", "query", "path", "header"] = "body"
    """The part of the request that `pointer` is relative to."""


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
