"""A client generated from the released OpenAPI document can still call, and read what it gets."""

import json
from copy import deepcopy
from uuid import uuid4

import pytest
from jsonschema import Draft202012Validator

from service.app import create_app
from service.settings import Settings
from tests.compatibility.released import FOLDER
from tests.jobs import H_075, QUICK
from tests.service.policies import offices

RELEASED = json.loads((FOLDER / "openapi.json").read_text("utf-8"))
SCHEMAS = RELEASED["components"]["schemas"]
FLOORS = ("minimum", "exclusiveMinimum", "minItems", "minLength")
CEILINGS = ("maximum", "exclusiveMaximum", "maxItems", "maxLength")

WELFARE = H_075 | {"preference": {"kind": "welfare", "weight": 1}}
TABLE = {
    "kind": "table",
    "risk": [0, 10],
    "occupancy": [0, 0.5, 1],
    "utility": [[0, 2, 3], [1, 1, -4]],
}
# Between them, they reach every preference, every released method and every kind of segment.
REQUESTS = [
    QUICK,
    WELFARE,
    offices.CAPACITY,
    offices.LOTTERY,
    offices.REVEALING,
    offices.TIED_QUANTILES,
    offices.RANGES_BY_RISK,
    H_075 | {"preference": TABLE},
    offices.CAPACITY | {"solver": {"max_signals": 2}},
    offices.TIED_QUANTILES | {"solver": {"max_signals": 1}},
    H_075 | {"solver": {"method": "grid", "delta": 1, "tau": 10}},
    H_075 | {"solver": {"time_limit": 1e-6}},
]


def operations(document):
    return {
        operation["operationId"]: operation | {"route": (method, path)}
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }


def body_of(holder):
    return {kind: each["schema"] for kind, each in holder.get("content", {}).items()}


class Breaks(set):
    """What a document has changed that a client of the released one would trip over."""

    def __init__(self, document):
        self._schemas, self._seen, today = (
            document["components"]["schemas"],
            set(),
            operations(document),
        )
        for name, old in operations(RELEASED).items():
            if name in today and all(today[name][key] == old[key] for key in ("route", "tags")):
                self._operation(name, old, today[name])
            else:
                self.add(f"{name}: moved or gone")

    def _operation(self, name, old, new):
        def inputs(operation):
            """Its parameters and bodies, as the fields of one object."""
            given = {f"{p['in']} {p['name']}": p for p in operation.get("parameters", ())}
            fields = {key: each["schema"] for key, each in given.items()}
            return {
                "properties": fields | body_of(operation.get("requestBody", {})),
                "required": [key for key, each in given.items() if each["required"]],
            }

        def successes(operation):
            replies = operation["responses"].items()
            return {"properties": {s: {"properties": body_of(r)} for s, r in replies if s < "300"}}

        self._compare(name, inputs(old), inputs(new), sent=True)
        self._compare(name, successes(old), successes(new), sent=False)

    def _compare(self, where, old, new, sent):
        """What a client sends may be loosened, and what it reads may gain fields."""
        if "$ref" in old:
            name = old["$ref"].rpartition("/")[2]
            if new.get("$ref") != old["$ref"]:
                self.add(f"{where}: another model")
            elif (name, sent) not in self._seen:
                self._seen.add((name, sent))
                self._compare(name, SCHEMAS[name], self._schemas[name], sent)
            return
        for fault, found in self._faults(old, new, sent).items():
            if found:
                self.add(f"{where}: {fault}")
        parts = self._parts(new)
        for key, part in self._parts(old).items():
            if key in parts:
                self._compare(f"{where}.{key}", part, parts[key], sent)
            else:
                self.add(f"{where}.{key}: gone")

    @staticmethod
    def _faults(old, new, sent):
        """A reply's enum may gain values for new kinds of request, so real replies check that."""
        before, now = set(old.get("required", ())), set(new.get("required", ()))
        return {
            "another type": any(old.get(key) != new.get(key) for key in ("type", "const")),
            "a value is gone": set(old.get("enum", ())) - set(new.get("enum", ())),
            "required fields changed": now - before if sent else before - now,
            "a tighter limit": sent
            and (
                any(new[key] > old.get(key, -float("inf")) for key in FLOORS if key in new)
                or any(new[key] < old.get(key, float("inf")) for key in CEILINGS if key in new)
            ),
        }

    @staticmethod
    def _parts(schema):
        options = schema.get("anyOf", []) + schema.get("oneOf", [])
        variants = {each.get("$ref") or each["type"]: each for each in options}
        items = {"items": schema["items"]} if "items" in schema else {}
        return schema.get("properties", {}) | variants | items


def test_todays_document_holds_the_released_one():
    assert Breaks(create_app(Settings()).openapi()) == set()


def test_a_break_would_be_seen():
    document = deepcopy(RELEASED)
    schemas = document["components"]["schemas"]
    del document["paths"]["/v1/sweeps"], schemas["Job"]["properties"]["attempts"]
    schemas["DesignRequest"]["required"].append("solver")
    schemas["PolicyRequest"]["properties"]["name"]["maxLength"] = 10
    schemas["Design"]["properties"]["value"] = {"anyOf": [{"type": "number"}, {"type": "null"}]}
    assert Breaks(document) == {
        "createSweep: moved or gone",
        "Job.attempts: gone",
        "DesignRequest: required fields changed",
        "PolicyRequest.name: a tighter limit",
        "Design.value: another type",
    }


@pytest.fixture
def call(client):
    """Calls a released operation, and reads the reply by the released document."""

    def by_name(name, body=None, status=None, query=None, **parameters):
        operation = operations(RELEASED)[name]
        method, path = operation["route"]
        content = body if body is None or isinstance(body, str) else json.dumps(body)
        reply = client.request(method, path.format(**parameters), content=content, params=query)
        assert reply.status_code == int(status or min(operation["responses"])), reply.text
        promised = body_of(operation["responses"][str(reply.status_code)])
        if not promised:
            return None
        schema = promised[reply.headers["content-type"]] | {"components": RELEASED["components"]}
        Draft202012Validator(schema).validate(reply.json())
        return reply.json()

    return by_name


@pytest.mark.parametrize("index", range(len(REQUESTS)))
def test_the_replies_about_a_design_are_read(call, index):
    request = REQUESTS[index]
    policy = call("createPolicy", {"name": "Office", "request": request, "public": True})
    problem = {name: request[name] for name in ("prior", "workforce", "preference")}
    call("createEvaluation", problem | {"mechanism": policy["design"]["mechanism"]})
    call("createPreview", request)
    for risk in (0, 9, 1000):
        call("announce", {"risk": risk}, id=policy["id"], occasion=risk)
    for name in ("getPolicy", "listAnnouncements", "auditPolicy", "getPublicMechanism"):
        call(name, id=policy["id"])
    call("setPolicyVisibility", {"public": False}, id=policy["id"])
    call("retirePolicy", id=policy["id"])
    call("getAnnouncement", id=policy["id"], occasion=9)


def test_the_replies_about_a_job_are_read(call):
    job_id = call("createJob", H_075)["id"]
    call("getJob", query={"wait": 60}, id=job_id)
    call("getJobResult", id=job_id)
    call("cancelJob", status=409, id=job_id)
    call("deleteJob", id=job_id)


def test_the_other_replies_are_read(call):
    for name in ("createDesign", "createSweep", "findEquilibria", "createCalibration"):
        model = body_of(operations(RELEASED)[name]["requestBody"])["application/json"]["$ref"]
        call(name, SCHEMAS[model.rpartition("/")[2]]["examples"][0])
        call(name, {"unknown": 1}, status=422)
    upload = operations(RELEASED)["readForecast"]["requestBody"]["content"]
    call("readForecast", upload["application/octet-stream"]["example"])
    call("readForecast", "not,a\nforecast,file", status=422)
    call("createSweep", {"requests": [{}]})
    call("getPolicy", status=404, id=uuid4().hex)
    for name in ("listJobs", "listPolicies", "getHealth", "getReadiness"):
        call(name)
