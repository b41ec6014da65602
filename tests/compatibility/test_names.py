"""The released Python names keep their import paths and their parameters."""

import inspect
import pkgutil
import re

import pytest

from tests.compatibility.released import FOLDER

# Each line is `module.name(required, optional?)`.
RELEASED = dict(re.findall(r"(.+)\((.*)\)", (FOLDER / "names.txt").read_text()))


def parameters_of(found):
    """Whether each is required, by name. Those of a model are its fields."""
    if hasattr(found, "model_fields"):
        return {name: field.is_required() for name, field in found.model_fields.items()}
    try:
        parameters = inspect.signature(found).parameters.values()
    except ValueError:  # a plain exception has no signature
        return {}
    return {each.name: each.default is each.empty for each in parameters}


@pytest.mark.parametrize("name", RELEASED)
def test_a_call_that_worked_still_does(name):
    found, written = pkgutil.resolve_name(name), re.findall(r"(\w+)(\?)?", RELEASED[name])
    now, before = parameters_of(found), [parameter for parameter, _ in written]
    if hasattr(found, "model_fields"):  # given by name, so their order is free
        assert set(before) <= set(now)
    else:
        assert list(now)[: len(before)] == before
    required = {parameter for parameter, optional in written if not optional}
    assert {parameter for parameter in now if now[parameter]} <= required
