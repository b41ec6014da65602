"""Turns pydantic's errors into faults that name the field and the cure, and never echo a body."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import from_json

from schemas.problems import FieldFault
from service.errors import InvalidRequestError

MAX_FAULTS = 20
MAX_NAME_LENGTH = 80

Model = TypeVar("Model", bound=BaseModel)

_MESSAGES = {
    "missing": "This is required. Add it.",
    "extra_forbidden": "Unknown field. Remove it, or check its spelling against /docs.",
    "finite_number": "Give a finite number; NaN and infinity are not allowed.",
    "float_type": "Give a number, without quotes.",
    "int_type": "Give a whole number, without quotes.",
    "model_attributes_type": "Give a JSON object.",
    "model_type": "Give a JSON object.",
    "union_tag_not_found": 'Add "kind" to say which variant this is; /docs lists them.',
}


def parse_json(body: bytes) -> Any:
    """Read JSON as editors and shells save it. NaN passes, so that validation can point at it."""
    try:
        if body[:2] in (b"\xff\xfe", b"\xfe\xff"):
            body = body.decode("utf-16").encode()
        return from_json(body.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise InvalidRequestError.at("", f"The body is not valid JSON: {error}.") from None


def validate(model: type[Model], data: object) -> Model:
    """Validate outside a route, with the errors that a route would give."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        found = [each | {"loc": ("body", *each["loc"])} for each in error.errors()[:MAX_FAULTS]]
        raise invalid_request(found, data) from None


def invalid_request(errors: Sequence[Mapping[str, Any]], body: object) -> InvalidRequestError:
    return InvalidRequestError.of([_fault(error, body) for error in errors[:MAX_FAULTS]])


def _fault(error: Mapping[str, Any], body: object) -> FieldFault:
    source, *location = error["loc"]
    pointer = _pointer(location, body if source == "body" else None)
    code, parameters = error["type"], {}
    if code == "invalid":
        context = error["ctx"]
        pointer += "/" + context["field"]
        code, parameters = context["code"], context["parameters"]
    elif code.startswith("union_tag"):
        pointer += "/kind"
    return FieldFault(
        pointer=pointer, detail=_detail(error), source=source, code=code, parameters=parameters
    )


def _pointer(location: Sequence[str | int], node: Any) -> str:
    """Follow a location through the body, leaving out the union tags that pydantic adds."""
    pointer, tagged = "", False
    for step in location:
        if not tagged and isinstance(node, dict) and node.get("kind") == step:
            tagged = True
            continue
        pointer += "/" + str(step)[:MAX_NAME_LENGTH].replace("~", "~0").replace("/", "~1")
        tagged = False
        try:
            node = node[step]
        except (LookupError, TypeError):
            node = None
    return pointer


def _detail(error: Mapping[str, Any]) -> str:
    kind, context, given = error["type"], error.get("ctx", {}), error.get("input")
    if isinstance(given, float) and not isfinite(given) and kind != "extra_forbidden":
        return _MESSAGES["finite_number"]
    if kind == "union_tag_invalid":
        return f"Unknown kind. Use one of {context['expected_tags']}."
    if kind == "less_than_equal" and context["le"] == 1 and isinstance(given, int | float):
        cure = f" For {given:g}%, write {given / 100:g}." if given <= 100 else ""
        return f"Give a share between 0 and 1.{cure}"
    return _MESSAGES.get(kind) or str(error["msg"]).rstrip(".") + "."
