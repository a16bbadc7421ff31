"""Long lists of entities, a field at a time: many times quicker than an entity at a time."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING
from itertools import repeat
from operator import attrgetter
from typing import Any, TypeVar

_Entity = TypeVar("_Entity")


def column(entities: Iterable[object], field: str) -> list[Any]:
    return list(map(attrgetter(field), entities))


def assembled(kind: type[_Entity], columns: Mapping[str, Sequence[object]]) -> tuple[_Entity, ...]:
    """What `kind(**row)` gives for each row, without a frozen dataclass's slow `__init__`."""
    count = len(next(iter(columns.values())))
    defaults = vars(kind())
    entities = tuple(map(object.__new__, repeat(kind, count)))
    for name, default in defaults.items():
        if name not in columns and getattr(kind, name, MISSING) is default:
            # The class holds it.
            continue
        values = columns.get(name, repeat(default))
        deque(map(object.__setattr__, entities, repeat(name), values), maxlen=0)
    return entities
