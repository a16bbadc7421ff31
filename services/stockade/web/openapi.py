"""The OpenAPI document: the routes of openapi.yaml, with schemas from the protos."""

import json
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import yaml

from stockade.examples import EXAMPLES
from stockade.model.version import VERSION
from stockade.v1 import planner_pb2, request_pb2
from stockade.web.schemas import Schema, schemas_of


class Operation(NamedTuple):
    name: str
    method: str
    path: str
    # Those of the query.
    parameters: tuple[str, ...]
    public: bool


def operations() -> list[Operation]:
    return [
        Operation(
            operation["operationId"],
            method.upper(),
            path,
            tuple(
                each["name"] for each in operation.get("parameters", ()) if each["in"] == "query"
            ),
            operation.get("security") == [],
        )
        for path, methods in _outline()["paths"].items()
        for method, operation in methods.items()
    ]


@cache
def document_json() -> bytes:
    document = _outline()
    del document["x-shared"]
    document["info"]["version"] = VERSION
    derived = schemas_of([planner_pb2.ListJobsResponse.DESCRIPTOR, request_pb2.Request.DESCRIPTOR])
    schemas = document["components"]["schemas"]
    assert schemas.keys().isdisjoint(derived)
    schemas |= derived
    schemas["ExampleName"]["enum"] = list(EXAMPLES)
    schemas["Form"]["properties"] |= {
        name: _as_form_field(schema) for name, schema in derived["Options"]["properties"].items()
    }
    return json.dumps(document, indent=1).encode()


def _as_form_field(schema: Schema) -> Schema:
    if schema.get("$ref", "").endswith("/Double"):
        return {"type": "number"} | {key: text for key, text in schema.items() if key != "$ref"}
    return schema


def _outline() -> dict[str, Any]:
    text = (files("stockade.web") / "openapi.yaml").read_bytes()
    outline: dict[str, Any] = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return outline
