"""A model dataclass as a document of dicts, lists and scalars."""

from enum import StrEnum
from typing import Any

from stockade.files.decoding import Document
from stockade.files.schema import Field, fields_of

_LARGEST_PLAIN_INTEGER = 1e15


def to_document(message: object, *, defaults: bool = False) -> Document:
    """Absent fields are left out, and so are fields at their default unless `defaults`."""
    document: Document = {}
    kind: type = type(message)
    for name, field in fields_of(kind).items():
        value = getattr(message, name)
        if value is None:
            continue
        if field.repeated:
            if len(value) or defaults:
                document[name] = [_plain(item, field, defaults) for item in value]
        elif value or defaults or field.optional:
            document[name] = _plain(value, field, defaults)
    return document


def plain_number(value: float) -> float | int:
    """Whole numbers lose their ".0"."""
    value = float(value)
    return int(value) if value.is_integer() and abs(value) < _LARGEST_PLAIN_INTEGER else value


def _plain(value: Any, field: Field, defaults: bool) -> object:
    if field.kind is float:
        return plain_number(value)
    if field.is_message:
        return to_document(value, defaults=defaults)
    return str(value) if issubclass(field.kind, StrEnum) else field.kind(value)
