"""Warnings about some of the entities in a list."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from stockade.files.faults import and_more, printable, quoted
from stockade.files.schema import noun_of
from stockade.model.assets import id_of
from stockade.model.errors import FieldPath, Violation
from stockade.model.location import Location

_MOST_NAMED = 5


def about(
    path: FieldPath, entities: Sequence[Any], positions: Iterable[int], field: str, message: str
) -> Iterator[Violation]:
    """Names the first few, and counts the rest."""
    found = [int(position) for position in positions]
    for nth, position in enumerate(found[:_MOST_NAMED], 1):
        entity = entities[position]
        rest = and_more(len(found) - nth + 1) if nth == _MOST_NAMED else ""
        name = f"{noun_of(type(entity))} {printable(id_of(entity))}{rest}"
        yield Violation((*path, position, field), name, message)


def slips(path: FieldPath, entities: Sequence[Any]) -> Iterator[Violation]:
    """Ids that look alike, and locations that were left at zero."""
    first: dict[str, str] = {}
    for position, entity in enumerate(entities):
        earlier = first.setdefault(" ".join(entity.id.casefold().split()), entity.id)
        if earlier != entity.id:
            message = f"differs from {quoted(earlier)} only in case or spacing; are they one?"
            yield from about(path, entities, [position], "id", message)
    origin = Location(latitude=0, longitude=0)
    at_sea = (at for at, entity in enumerate(entities) if entity.location == origin)
    yield from about(path, entities, at_sea, "location", "is 0, 0, which is at sea; is it missing?")
