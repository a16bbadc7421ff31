"""JSON Schemas of protobuf messages, described by the comments in their protos.

Compiled descriptors hold no comments, but the type stubs beside them do.
"""

import ast
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

Schema = dict[str, Any]

_TIME = "google.protobuf.Timestamp"
_SCALARS: dict[int, Schema] = {
    FieldDescriptor.TYPE_BOOL: {"type": "boolean"},
    FieldDescriptor.TYPE_DOUBLE: {"$ref": "#/components/schemas/Double"},
    FieldDescriptor.TYPE_INT32: {"type": "integer", "format": "int32"},
    FieldDescriptor.TYPE_INT64: {"type": "integer", "format": "int64"},
    FieldDescriptor.TYPE_STRING: {"type": "string"},
}


def schemas_of(roots: Iterable[Any]) -> dict[str, Schema]:
    """For these message descriptors and all that they hold, by name."""
    schemas: dict[str, Schema] = {}
    waiting = list(roots)
    while waiting:
        if (kind := waiting.pop()).name in schemas:
            continue
        if hasattr(kind, "fields"):
            schemas[kind.name] = _message(kind)
            held = (field.message_type or field.enum_type for field in kind.fields)
            waiting += (each for each in held if each and not _is_inline(each))
        else:
            schemas[kind.name] = _enum(kind)
    return dict(sorted(schemas.items()))


def _is_inline(kind: Any) -> bool:
    return bool(kind.full_name == _TIME or getattr(kind.GetOptions(), "map_entry", False))


def _message(message: Any) -> Schema:
    comments = _comments(message.file.name)
    properties = {
        field.name: _described(_field(field), comments.get(f"{message.name}.{field.name}"))
        for field in message.fields
    }
    return _described({"type": "object", "properties": properties}, comments.get(message.name))


def _enum(enum: Any) -> Schema:
    comments, names = _comments(enum.file.name), [value.name for value in enum.values]
    lines = [f"- `{name}`: {comments[name]}" for name in names if name in comments]
    text = "\n\n".join(filter(None, (comments.get(enum.name), "\n".join(lines))))
    return _described({"type": "string", "enum": names}, text)


def _field(field: Any) -> Schema:
    kind = field.message_type or field.enum_type
    if kind is None:
        one = _SCALARS[field.type]
    elif kind.full_name == _TIME:
        one = {"type": "string", "format": "date-time"}
    elif _is_inline(kind):
        return {"type": "object", "additionalProperties": _field(kind.fields_by_name["value"])}
    else:
        one = {"$ref": f"#/components/schemas/{kind.name}"}
    return {"type": "array", "items": one} if field.is_repeated else one


def _described(schema: Schema, text: str | None) -> Schema:
    return schema | {"description": text} if text else schema


@cache
def _comments(proto: str) -> dict[str, str]:
    """By `Message`, `Message.field`, `Enum` or `ENUM_VALUE`."""
    stub = files("stockade.v1") / proto.rpartition("/")[2].replace(".proto", "_pb2.pyi")
    # Tools that freeze a program leave stubs out.
    return _documented(ast.parse(stub.read_bytes()).body, "") if stub.is_file() else {}


def _documented(body: list[ast.stmt], prefix: str) -> dict[str, str]:
    found = {}
    for node, after in pairwise([*body, None]):
        match node, after:
            case ast.ClassDef(name=name, body=inner) | ast.FunctionDef(name=name, body=inner), _:
                found[prefix + name] = _text(inner[0])
                found |= _documented(inner, f"{name}.")
            case ast.AnnAssign(target=ast.Name(id=name)), _:
                found[prefix + name] = _text(after)
    return {name: text for name, text in found.items() if text}


def _text(node: ast.stmt | None) -> str:
    match node:
        case ast.Expr(value=ast.Constant(value=str(text))):
            return " ".join(text.split())
    return ""
