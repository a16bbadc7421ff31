"""The errors that callers are meant to catch."""

from collections.abc import Iterable
from dataclasses import dataclass

FieldPath = tuple[str | int, ...]


class StockadeError(Exception):
    """A failure with a message that can be shown to the user as it is."""

    def __reduce__(self) -> tuple[object, ...]:
        # The default calls the class with `args`, which no subclass's own arguments match.
        return _rebuilt, (type(self), self.args), vars(self)


def _rebuilt(kind: type[StockadeError], args: tuple[object, ...]) -> StockadeError:
    return kind.__new__(kind, *args)


@dataclass(frozen=True)
class Violation:
    """One fault in the input.

    `path` leads from the problem (or, starting with `options`, `evaluate`, `sweep`, `rank` or
    `compare`, from the request) to the field. `entity` names the owner of the field, such as
    "customer C5". `message` says what is wrong and how to mend it. `place` is where a reader
    found it: a file, and a line or a sheet, row and column.
    """

    path: FieldPath
    entity: str
    message: str
    place: str = ""

    @property
    def field(self) -> str:
        """The path as in `supply.customers[4].demand`."""
        steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path)
        return "".join(steps).removeprefix(".")

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.place, self.entity, self.field, self.message)))


class InvalidInputError(StockadeError, ValueError):
    """The input is refused. `violations` lists every fault found."""

    def __init__(self, violations: Iterable[Violation]) -> None:
        self.violations = tuple(violations)
        super().__init__("\n".join(map(str, self.violations)))
