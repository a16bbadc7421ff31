"""A model dataclass as a document of dicts, lists and scalars."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from itertools import compress
from typing import Any

from stockade.files.decoding import Document
from stockade.files.schema import Field, fields_of
from stockade.model.columns import as_held, column

LONG_TABLE = 1000
_LARGEST_PLAIN_INTEGER = 1e15


@dataclass(frozen=True)
class Table:
    """A long list of objects that have the same keys and only scalars, by key."""

    columns: dict[str, list[Any]]


def to_document(message: object, *, defaults: bool = False) -> Document:
    """Absent fields are left out, and so are fields at their default unless `defaults`."""
    return _documents([message], type(message), defaults)[0]


def with_tables(message: object) -> Document:
    """As with `defaults`, but long lists are tables where they can be."""
    kind: type = type(message)
    document: Document = {}
    for name, field in fields_of(kind).items():
        value = as_held(message, name) if field.repeated else getattr(message, name)
        if value is None:
            continue
        if field.repeated:
            document[name] = _table(value, field) or _plain(value, field, defaults=True)
        elif field.is_message:
            document[name] = with_tables(value)
        else:
            (document[name],) = _plain([value], field, defaults=True)
    return document


def _table(messages: Sequence[object], field: Field) -> Table | None:
    if len(messages) <= LONG_TABLE or not field.is_message:
        return None
    kind: type = field.kind
    columns = {}
    for name, inner in fields_of(kind).items():
        values = column(messages, name)
        if (absent := values.count(None) if inner.optional else 0) == len(values):
            continue
        if absent or inner.repeated or inner.is_message:
            return None
        columns[name] = values if inner.kind is str else _plain(values, inner, defaults=True)
    return Table(columns)


def _documents(messages: Sequence[object], kind: type, defaults: bool) -> list[Document]:
    documents: list[Document] = [{} for _ in messages]
    for name, field in fields_of(kind).items() if messages else ():
        values, holders = column(messages, name), documents
        if field.repeated:
            shown = [each is not None and (defaults or len(each) > 0) for each in values]
        elif defaults or field.optional:
            shown = [each is not None for each in values]
        else:
            shown = list(map(bool, values))
        if not all(shown):
            values, holders = list(compress(values, shown)), list(compress(documents, shown))
        if field.repeated:
            values = [_plain(each, field, defaults) for each in values]
        else:
            values = _plain(values, field, defaults)
        for document, value in zip(holders, values, strict=True):
            document[name] = value
    return documents


def plain_number(value: float) -> float | int:
    """Whole numbers lose their ".0"."""
    value = float(value)
    return int(value) if value.is_integer() and abs(value) < _LARGEST_PLAIN_INTEGER else value


def _plain(values: Sequence[Any], field: Field, defaults: bool) -> list[Any]:
    if field.is_message:
        return _documents(values, field.kind, defaults)
    if field.kind is float:
        return list(map(plain_number, values))
    return list(map(str if issubclass(field.kind, StrEnum) else field.kind, values))
