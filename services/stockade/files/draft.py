"""What every format's reader hands on: a document, and the way back to the file."""

from collections.abc import Callable
from dataclasses import dataclass, field

from stockade.model.errors import FieldPath, Violation


@dataclass(frozen=True)
class Draft:
    """`place_of` says where a field of the problem stands in the file.

    `stand_ins` are the paths that hold a stand-in for what could not be read. `violations`
    explains them, so validation has nothing to add there. `two_way` holds the positions of the
    arcs that the file marks as such.
    """

    document: object
    place_of: Callable[[FieldPath], str]
    violations: list[Violation] = field(default_factory=list)
    notices: list[Violation] = field(default_factory=list)
    stand_ins: set[FieldPath] = field(default_factory=set)
    two_way: set[int] = field(default_factory=set)
