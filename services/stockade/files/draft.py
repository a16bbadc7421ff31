"""What every format's reader hands on: a document, and the way back to the file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from stockade.model.errors import FieldPath, Violation


class Doubt(NamedTuple):
    """A column that may mean `field`. It refuses a problem in which that field counts."""

    field: str
    place: str
    message: str


class SheetAccount(NamedTuple):
    """How a sheet was read: in a few words, and for each column its title and its use."""

    place: str
    summary: str
    columns: list[tuple[str, str]]


@dataclass(frozen=True)
class Draft:
    """`place_of` says where a field of the problem stands in the file.

    `stand_ins` are the paths that hold a stand-in for what could not be read. `violations`
    explains them, so validation has nothing to add there. `two_way` holds the positions of the
    arcs that the file marks as such. `warnings` are the notices that may change the answer.
    `node_named` gives the id for another spelling of a node. `kinds` goes from the place of each
    sheet, read or not, to its kind or "".
    """

    document: object
    place_of: Callable[[FieldPath], str]
    violations: list[Violation] = field(default_factory=list)
    notices: list[Violation] = field(default_factory=list)
    stand_ins: set[FieldPath] = field(default_factory=set)
    two_way: set[int] = field(default_factory=set)
    warnings: list[Violation] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    accounts: list[SheetAccount] = field(default_factory=list)
    node_named: Callable[[str], str | None] = str
    kinds: dict[str, str] = field(default_factory=dict)
