"""Base models, number types and checks that every wire model shares."""

from collections.abc import Mapping, Sequence, Sized
from itertools import pairwise
from typing import Annotated, Any, NoReturn

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic_core import PydanticCustomError

# Far beyond any real unit, and small enough that products of inputs cannot overflow.
MAX_MAGNITUDE = 1e18
MAX_POINTS = 200_000
MAX_HEADCOUNT = 10_000_000


class Request(BaseModel):
    """What a caller sends. Unknown fields are refused, so a typing slip cannot pass unseen."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


class Reply(BaseModel):
    """What the service sends. It may gain fields, so readers ignore those they do not know."""

    model_config = ConfigDict(use_attribute_docstrings=True)


def _whole(value: object) -> object:
    """Return a whole float as an int, since JSON does not tell 200 from 200.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Field(strict=True, ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=MAX_MAGNITUDE)]
Positive = Annotated[float, Field(strict=True, gt=0, le=MAX_MAGNITUDE)]
Share = Annotated[float, Field(strict=True, ge=0, le=1)]
WHOLE = BeforeValidator(_whole)
Count = Annotated[int, Field(strict=True, ge=0, le=MAX_HEADCOUNT), WHOLE]
Headcount = Annotated[int, Field(strict=True, ge=1, le=MAX_HEADCOUNT), WHOLE]
SignalId = Annotated[int, Field(strict=True, ge=0, le=2**31 - 1), WHOLE]


def reject(
    field: str, message: str, *, code: str = "invalid", parameters: Mapping[str, Any] | None = None
) -> NoReturn:
    """Fail a check that spans several fields, and point at one of them (`values/3`)."""
    context = {"field": field, "message": message, "code": code, "parameters": parameters or {}}
    raise PydanticCustomError("invalid", "{message}", context)


def require_rising(field: str, values: Sequence[float], *, ties: bool = False) -> None:
    """Reject the first value that is below the one before it, or without `ties` equal to it."""
    for index, (before, value) in enumerate(pairwise(values), start=1):
        if value < before or (value == before and not ties):
            cure = "Sort the list." if ties else "Sort the list and remove repeats."
            reject(
                f"{field}/{index}",
                f"{field} must rise, but {value} follows {before}. {cure}",
                code="not_rising",
                parameters={"value": value, "previous": before, "ties": ties},
            )


def require_length(field: str, values: Sized, length: int, reason: str) -> None:
    """Reject a list of any other length. `reason` says what there must be one entry for."""
    if len(values) != length:
        reject(
            field,
            f"Give {length} entries, {reason}; there are {len(values)}.",
            code="wrong_length",
            parameters={"expected": length, "count": len(values)},
        )


def require_below(low: float | None, high: float | None) -> None:
    """Reject the field `high` unless it is above `low`, where both are given."""
    if low is not None and high is not None and low >= high:
        reject(
            "high",
            f"high ({high}) must be above low ({low}).",
            code="not_above_low",
            parameters={"low": low, "high": high},
        )
