"""Long lists of entities, a field at a time: many times quicker than an entity at a time."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

_Entity = TypeVar("_Entity")


class Columns(Sequence[_Entity]):
    """What `kind(**row)` gives for each row. The entities are made when they are gone through."""

    def __init__(self, kind: type[_Entity], columns: Mapping[str, Sequence[object]]) -> None:
        self._kind, self._columns = kind, columns

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self.entities[index]
        return self._kind(**{name: values[index] for name, values in self._columns.items()})

    def __iter__(self) -> Iterator[_Entity]:
        return iter(self.entities)

    def __reduce__(self) -> tuple[Any, ...]:
        return Columns, (self._kind, self._columns)

    def states(self, field: str) -> bool:
        return field in self._columns

    def column(self, field: str) -> list[Any]:
        if field in self._columns:
            return list(self._columns[field])
        return [getattr(self._kind(), field)] * len(self)

    @cached_property
    def entities(self) -> tuple[_Entity, ...]:
        """Without a frozen dataclass's slow `__init__`."""
        # Made first, so that the others share its keys and need no dict of their own.
        kind, defaults = self._kind, vars(self._kind())
        entities = tuple(map(object.__new__, repeat(kind, len(self))))
        for name, default in defaults.items():
            if name in self._columns or getattr(kind, name, MISSING) is not default:
                values = self._columns.get(name, repeat(default))
                deque(map(object.__setattr__, entities, repeat(name), values), maxlen=0)
        return entities


class _LongList:
    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, message: object, owner: type) -> Any:
        held = () if message is None else vars(message)[self._name]
        return held.entities if isinstance(held, Columns) else held

    def __set__(self, message: object, value: object) -> None:
        vars(message)[self._name] = value


def long_list() -> Any:
    """Declares a dataclass field that can be given `Columns`, and is always read as a tuple."""
    return _LongList()


def holding(kind: type[_Entity], /, **values: object) -> _Entity:
    """`kind(**values)`, where any list may be `Columns`."""
    for name, value in values.items():
        if isinstance(value, Columns) and not isinstance(vars(kind).get(name), _LongList):
            values[name] = value.entities
    return kind(**values)


def as_held(message: object, field: str) -> Sequence[Any]:
    """A list of the message, for work that may need none of its entities."""
    held: Sequence[Any] = vars(message).get(field) or getattr(message, field)
    return held


def column(entities: Iterable[object], field: str) -> list[Any]:
    if isinstance(entities, Columns):
        return entities.column(field)
    return list(map(attrgetter(field), entities))


def stated(entities: Iterable[object], field: str) -> list[Any]:
    """The values that a field has: perhaps only its default, once."""
    if isinstance(entities, Columns) and not entities.states(field):
        return [getattr(entities[0], field)]
    return column(entities, field)
