"""A document of dicts, lists and scalars as a model dataclass, with every fault in its shape."""

import math
from collections.abc import Sequence
from enum import StrEnum
from operator import itemgetter
from typing import Any, TypeVar

from stockade.files.faults import printable, quoted
from stockade.files.scalars import UnfitValueError, to_scalar
from stockade.files.schema import Field, fields_of, nearest, noun_of, spellings_of
from stockade.model.columns import Columns, holding
from stockade.model.errors import FieldPath, Violation

Message = TypeVar("Message")
Document = dict[str, Any]

# A YAML key with nothing after it, which unlike `null` may be an oversight.
BLANK = object()
_LONG = 100


class RepeatingDocument(dict[str, Any]):
    """An object in which some keys stood more than once."""

    repeated: tuple[str, ...] = ()


def document_of(pairs: list[tuple[str, Any]]) -> Document:
    document = dict(pairs)
    if len(document) == len(pairs):
        return document
    seen: set[str] = set()
    repeated = {}
    for key, _ in pairs:
        if key in seen:
            repeated[key] = True
        seen.add(key)
    marked = RepeatingDocument(document)
    marked.repeated = tuple(repeated)
    return marked


class Decoder:
    """Goes on after a fault, with a stand-in value, so that one reading finds them all.

    A lenient decoder skips unknown fields, as a reader of a later version's results must.
    """

    def __init__(self, *, lenient: bool = False) -> None:
        self._lenient = lenient
        self.violations: list[Violation] = []
        self.notices: list[Violation] = []
        self.stand_ins: set[FieldPath] = set()

    def decode(
        self, document: object, kind: type[Message], path: FieldPath = (), entity: str = ""
    ) -> Message:
        schema: type = kind
        if not isinstance(document, dict):
            example = next(iter(fields_of(schema)), None)
            shape = f'{{"{example}": ...}}' if example else "{}"
            self._fault(path, entity, f"must be an object such as {shape}, not {quoted(document)}")
            return kind()
        if type(name := document.get("id")) in (str, int) and name != "":
            entity = f"{noun_of(kind)} {printable(str(name))}"
        for key in getattr(document, "repeated", ()):
            self._fault((*path, printable(key)), entity, "is given twice; keep one")
        spellings = spellings_of(schema)
        values: dict[str, object] = {}
        for key, value in document.items():
            if (field := spellings.get(key)) is None:
                self._unknown(key, kind, path, entity)
            elif key != field.name and field.name in document:
                self._fault((*path, key), entity, f"is also given as {field.name}; keep one")
            elif value is BLANK:
                self._blank(field, (*path, field.name), entity)
            elif value is not None:
                read = self._many if field.repeated else self._one
                values[field.name] = read(value, field, (*path, field.name), entity)
            elif field.kind is float and not field.optional:
                # Data frames export a missing number as null.
                meaning = "left out" if field.repeated else "0"
                self.notices.append(Violation((*path, key), entity, f"is null, read as {meaning}"))
        return holding(kind, **values)

    def _many(self, items: Any, field: Field, path: FieldPath, entity: str) -> object:
        if not isinstance(items, list):
            if field.is_message or isinstance(items, dict):
                self._fault(path, entity, f"must be a list, not {quoted(items)}")
                return ()
            items = [items]
        if field.kind is float and set(map(type, items)) <= {float, int}:
            try:
                return tuple(map(float, items))
            except OverflowError:
                pass  # The slow path names the number.
        if field.is_message and len(items) > _LONG and (plain := _plain_table(items, field.kind)):
            return plain
        return tuple(
            self._one(item, field, (*path, index), entity) for index, item in enumerate(items)
        )

    def _one(self, value: object, field: Field, path: FieldPath, entity: str) -> object:
        if value is BLANK:
            value = None
        if field.is_message:
            return self.decode(value, field.kind, path, entity)
        try:
            return to_scalar(value, field.kind, lenient=self._lenient)
        except UnfitValueError as error:
            self._fault(path, entity, str(error))
            return stand_in_for(field)

    def _blank(self, field: Field, path: FieldPath, entity: str) -> None:
        if field.is_message and not field.repeated:
            self._fault(path, entity, "is empty; write {} to use its defaults, or remove it")
        elif field.kind is not str:
            self._fault(path, entity, "has no value; give one, or remove it")

    def _unknown(self, key: str, kind: type, path: FieldPath, entity: str) -> None:
        if self._lenient:
            return
        known = fields_of(kind)
        if meant := nearest(key, known):
            self.stand_ins.add((*path, meant))
            hint = f'did you mean "{meant}"?'
        else:
            hint = f"the fields here are {', '.join(known)}" if known else "write just {}"
        self._fault((*path, printable(key) or '""'), entity, f"unknown field; {hint}")

    def _fault(self, path: FieldPath, entity: str, message: str) -> None:
        self.violations.append(Violation(path, entity, message))
        self.stand_ins.add(path)


def _plain_table(rows: list[Any], kind: type) -> Columns[object] | None:
    """The entities, if every value is plainly of its field's type. None: look at each in turn."""
    if set(map(type, rows)) != {dict}:
        return None
    fields, blank = fields_of(kind), kind()
    columns: dict[str, Sequence[object]] = {}
    for name in set().union(*rows):
        if name not in fields or fields[name].repeated:
            return None
        try:
            values = list(map(itemgetter(name), rows))
        except KeyError:
            values = [row[name] for row in rows if name in row]
        if (given := _plain_column(values, fields[name])) is None:
            return None
        if len(given) < len(rows):
            rest, default = iter(given), getattr(blank, name)
            given = [next(rest) if name in row else default for row in rows]
        columns[name] = given
    return Columns(kind, columns) if columns else None


def _plain_column(values: list[Any], field: Field) -> Sequence[object] | None:
    if field.is_message:
        return _plain_table(values, field.kind)
    types = set(map(type, values))
    try:
        if field.kind is float and types <= {float, int}:
            return list(map(float, values))
        if field.kind is str and types <= {str, int}:
            texts = list(map(str, values)) if int in types else values
            "".join(texts).encode()
            return texts
    except (OverflowError, UnicodeEncodeError):
        return None
    return values if field.kind is bool and types == {bool} else None


def stand_in_for(field: Field) -> object:
    """What takes the place of a value that could not be read."""
    if field.kind is float:
        return math.nan
    if issubclass(field.kind, StrEnum):
        return next(iter(field.kind))
    return field.kind() if field.kind in (str, int, bool) else None
