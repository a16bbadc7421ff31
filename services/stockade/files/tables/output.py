"""Tables on their way to a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from stockade.files.tables.cells import Cell


@dataclass(frozen=True)
class Page:
    """One sheet. `hints` explain its titles, where the format has a place for that."""

    name: str
    titles: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    hints: Mapping[str, str] = field(default_factory=dict)


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}_{number}" for number in range(1, count + 1)]
