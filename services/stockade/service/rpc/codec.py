"""Convert between a dataclass and the protobuf message with the same field names.

None is an absent field, a tuple or a one-dimensional array is a repeated one, and a StrEnum's
values are the enum's value names. A long array may also be bytes.
"""

import dataclasses
import types
import typing
from collections.abc import Callable
from enum import StrEnum
from functools import cache
from typing import Any, NamedTuple, TypeVar

from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from stockade.model.errors import InvalidInputError, Violation

_M = TypeVar("_M", bound=Message)
_T = TypeVar("_T")
_Convert = Callable[[Any], Any]


class _Field(NamedTuple):
    name: str
    optional: bool
    # None where the value is the same on both sides.
    encode: _Convert | None
    decode: _Convert | None


def to_proto(value: Any, message_class: type[_M]) -> _M:
    """Raises ValueError or TypeError if a value does not fit its field."""
    dataclass: type = type(value)
    return message_class(**_encode(value, _fields(dataclass, message_class.DESCRIPTOR)))


def from_proto(message: Message, dataclass: type[_T]) -> _T:
    """Raises InvalidInputError for an enum value that this version does not know."""
    return _decode(message, dataclass, _fields(typing.cast(type, dataclass), message.DESCRIPTOR))


def _encode(value: Any, fields: tuple[_Field, ...]) -> dict[str, Any]:
    values = {}
    for name, _, encode, _ in fields:
        item = getattr(value, name)
        if item is not None:
            values[name] = encode(item) if encode else item
    return values


def _decode(message: Message, dataclass: type[_T], fields: tuple[_Field, ...]) -> _T:
    values: dict[str, Any] = {}
    for name, optional, _, decode in fields:
        if optional and not message.HasField(name):
            values[name] = None
        elif decode is None:
            values[name] = getattr(message, name)
        else:
            try:
                values[name] = decode(getattr(message, name))
            except InvalidInputError as error:
                raise InvalidInputError(
                    dataclasses.replace(fault, path=(name, *fault.path))
                    for fault in error.violations
                ) from None
    return dataclass(**values)


@cache
def _fields(dataclass: type, descriptor: Any) -> tuple[_Field, ...]:
    hints = typing.get_type_hints(dataclass)
    names = [field.name for field in dataclasses.fields(dataclass)]
    if unmatched := set(names) ^ set(descriptor.fields_by_name):
        raise TypeError(f"{dataclass.__name__} and its message differ in {sorted(unmatched)}")
    return tuple(_field(hints[name], descriptor.fields_by_name[name]) for name in names)


def _field(hint: Any, field: FieldDescriptor) -> _Field:
    optional = typing.get_origin(hint) in (types.UnionType, typing.Union)
    if optional:
        (hint,) = set(typing.get_args(hint)) - {types.NoneType}
    if optional != field.has_presence and (optional or field.message_type is None):
        raise TypeError(f"{field.full_name} is optional on one side only")
    if field.type == FieldDescriptor.TYPE_BYTES and hint is not bytes and not field.is_repeated:
        return _Field(field.name, False, *_packed(hint, field))
    if not field.is_repeated:
        return _Field(field.name, optional, *_single(hint, field))
    if typing.get_origin(hint) is not tuple:
        return _Field(field.name, False, *_array(hint, field))
    encode, decode = _single(typing.get_args(hint)[0], field)
    return _Field(
        field.name,
        False,
        (lambda items: list(map(encode, items))) if encode else None,
        (lambda items: tuple(map(decode, items))) if decode else tuple,
    )


_SCALARS = {
    FieldDescriptor.TYPE_DOUBLE: float,
    FieldDescriptor.TYPE_INT32: int,
    FieldDescriptor.TYPE_INT64: int,
    FieldDescriptor.TYPE_BOOL: bool,
    FieldDescriptor.TYPE_STRING: str,
    FieldDescriptor.TYPE_BYTES: bytes,
}


def _single(hint: Any, field: FieldDescriptor) -> tuple[_Convert | None, _Convert | None]:
    if field.message_type is not None and isinstance(hint, type) and dataclasses.is_dataclass(hint):
        descriptor = field.message_type
        # Looked up late, so that a message may contain itself.
        return (
            lambda value: _encode(value, _fields(hint, descriptor)),
            lambda message: _decode(message, hint, _fields(hint, descriptor)),
        )
    if field.enum_type is not None and isinstance(hint, type) and issubclass(hint, StrEnum):
        return _enum(hint, field.enum_type)
    if _SCALARS.get(field.type) is not hint:
        raise TypeError(f"{field.full_name} cannot hold {hint}")
    # protobuf refuses numpy's booleans.
    return (bool if hint is bool else None), None


def _enum(enum: type[StrEnum], descriptor: Any) -> tuple[_Convert, _Convert]:
    if set(enum) != set(descriptor.values_by_name):
        raise TypeError(f"{enum.__name__} and its protobuf enum have different values")
    members = {value.number: enum(value.name) for value in descriptor.values}

    def decode(number: int) -> StrEnum:
        if number not in members:
            message = f"{number} is not a known value; use one of {', '.join(enum)}"
            raise InvalidInputError([Violation((), "", message)])
        return members[number]

    return str, decode


def _array(hint: Any, field: FieldDescriptor) -> tuple[_Convert, _Convert]:
    # Only batches and answers hold arrays, so a client never pays for this import.
    import numpy as np

    from stockade.solver.core.arrays import Floats, Integers

    kinds: dict[int, tuple[object, type]] = {
        FieldDescriptor.TYPE_DOUBLE: (Floats, np.float64),
        FieldDescriptor.TYPE_INT64: (Integers, np.int64),
    }
    if field.type not in kinds or hint != kinds[field.type][0]:
        raise TypeError(f"{field.full_name} cannot hold {hint}")
    dtype = kinds[field.type][1]
    return (lambda array: array.tolist()), (lambda items: np.array(items, dtype=dtype))


def _packed(hint: Any, field: FieldDescriptor) -> tuple[_Convert, _Convert]:
    import numpy as np

    from stockade.solver.core.arrays import Floats, Integers

    if hint not in (Floats, Integers):
        raise TypeError(f"{field.full_name} cannot hold {hint}")
    wire, dtype = ("<f8", "float64") if hint == Floats else ("<i4", "int64")
    return (
        lambda array: array.astype(wire, copy=False).tobytes(),
        lambda data: np.frombuffer(data, wire).astype(dtype),
    )
