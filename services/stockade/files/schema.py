"""The fields of the model's dataclasses, which drive every reader and writer."""

import dataclasses
import difflib
import re
from collections.abc import Iterable
from functools import cache
from types import NoneType, UnionType
from typing import Any, NamedTuple, get_args, get_origin, get_type_hints

from stockade.model.errors import FieldPath


class Field(NamedTuple):
    name: str
    kind: type[Any]
    repeated: bool
    optional: bool
    is_message: bool = False


@cache
def fields_of(message: type) -> dict[str, Field]:
    fields = {}
    for name, hint in get_type_hints(message).items():
        optional = get_origin(hint) is UnionType
        if optional:
            hint = next(part for part in get_args(hint) if part is not NoneType)
        repeated = get_origin(hint) is tuple
        kind = get_args(hint)[0] if repeated else hint
        fields[name] = Field(name, kind, repeated, optional, dataclasses.is_dataclass(kind))
    return fields


@cache
def spellings_of(message: type) -> dict[str, Field]:
    """The fields under both names that proto3 JSON allows: `unit_cost` and `unitCost`."""
    fields = fields_of(message)
    return fields | {camel_case(name): field for name, field in fields.items()}


def field_at(message: type, path: FieldPath) -> Field:
    for step in path:
        if isinstance(step, str):
            field = fields_of(message)[step]
            message = field.kind
    return field


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)


def noun_of(message: type) -> str:
    """`BackupSite` as "backup site"."""
    return re.sub(r"(?<=.)([A-Z])", r" \1", message.__name__).lower()


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    by_folded = {name.casefold(): name for name in known}
    matches = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None
