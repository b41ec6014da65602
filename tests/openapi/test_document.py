import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from schemas.designs import EXAMPLE
from tests.service.offices.workplace import Office, ok
from tests.service.policies.offices import create

DOCUMENT = json.loads((Path(__file__).parents[2] / "openapi/openapi.json").read_text("utf-8"))
SCHEMAS = DOCUMENT["components"]["schemas"]
OPERATIONS = {
    operation["operationId"]: operation | {"method": method, "path": path}
    for path, methods in DOCUMENT["paths"].items()
    for method, operation in methods.items()
}


def validate(value, schema):
    Draft202012Validator(schema | {"components": DOCUMENT["components"]}).validate(value)


def objects(node):
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from objects(child)


def resolve(schema):
    return SCHEMAS[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema


def test_the_committed_document_is_current(client):
    assert client.get("/openapi.json").json() == DOCUMENT, "Run `make openapi`."


def test_everything_has_a_description():
    parts = SCHEMAS | OPERATIONS
    for name, schema in SCHEMAS.items():
        parts |= {f"{name}.{key}": field for key, field in schema.get("properties", {}).items()}
    for name, operation in OPERATIONS.items():
        parts |= {f"{name}?{each['name']}": each for each in operation.get("parameters", ())}
        parts |= {f"{name} {status}": reply for status, reply in operation["responses"].items()}
    assert [name for name, part in parts.items() if not part.get("description")] == []


def test_every_example_and_default_fits_its_schema():
    checked = 0
    for node in objects(DOCUMENT):
        values = [
            *node.get("examples", ()),
            *(node[k] for k in ("example", "default") if k in node),
        ]
        for value in values:
            validate(value, node.get("schema", node))
            checked += 1
    assert checked > 20


@pytest.mark.parametrize("name", [name for name, o in OPERATIONS.items() if "requestBody" in o])
def test_every_example_runs(client, name):
    operation = OPERATIONS[name]
    values = {
        p["name"]: p["schema"].get("examples", [None])[0] for p in operation.get("parameters", ())
    }
    if operation["path"].startswith("/v1/offices/"):
        office = Office(client)
        values["id"] = office.id
        if name == "correctNotice":
            ok(office.notice(52, values["date"]))
    elif "id" in values:
        values["id"] = create(client)["id"]
    for media_type, body in operation["requestBody"]["content"].items():
        for example in (
            [body["example"]] if "example" in body else resolve(body["schema"])["examples"]
        ):
            reply = client.request(
                operation["method"],
                operation["path"].format(**values),
                content=example if isinstance(example, str) else json.dumps(example),
                headers={"Content-Type": media_type},
            )
            if name == "createKey":  # which this server, having no keys, refuses after its checks
                assert reply.json()["code"] == "no_keys"
                continue
            assert reply.is_success, reply.text
            assert not reply.json().get("failed")
            promised = operation["responses"][str(reply.status_code)]["content"]["application/json"]
            validate(reply.json(), promised["schema"])


def test_every_reply_has_an_example_so_that_the_reference_invents_none():
    lacking = [
        f"{name} {status}"
        for name, operation in OPERATIONS.items()
        for status, reply in operation["responses"].items()
        for media_type, content in reply.get("content", {}).items()
        if media_type.endswith("json") and "example" not in content
    ]
    assert lacking == [], "Run `python -m tests.openapi.record_replies`, and `make openapi`."


def test_the_reference_links_back_to_the_page(client):
    assert '<a href="/">' in client.get("/docs").text


def test_every_union_is_named_and_maps_each_kind():
    unions = [node for node in objects(DOCUMENT) if "oneOf" in node]
    assert unions == [schema for schema in SCHEMAS.values() if "oneOf" in schema]
    for union in unions:
        kinds = {
            resolve(each)["properties"]["kind"]["const"]: each["$ref"] for each in union["oneOf"]
        }
        assert union["discriminator"] == {"propertyName": "kind", "mapping": kinds}
    for node in objects(DOCUMENT):
        assert node.get("anyOf", [None, {"type": "null"}])[1:] == [{"type": "null"}]


def test_a_reply_may_gain_fields_anywhere(client):
    policy = client.post("/v1/policies", json={"name": "HQ", "request": EXAMPLE}).json()
    for node in list(objects(policy)):
        node["added_later"] = 1
    validate(policy, SCHEMAS["Policy"])
    assert SCHEMAS["PolicyRequest"]["additionalProperties"] is False


def test_each_operation_has_one_success_and_errors_of_one_shape():
    problem = {"application/problem+json": {"$ref": "#/components/schemas/ProblemDetails"}}
    for name, operation in OPERATIONS.items():
        success, *errors = operation["responses"].items()
        assert success[0] < "300", name
        for status, reply in errors:
            shapes = {kind: content["schema"] for kind, content in reply["content"].items()}
            assert status >= "400", name
            assert shapes == problem, name
