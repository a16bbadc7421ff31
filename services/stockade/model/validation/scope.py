"""Checks on single fields, each reported at its place in the input."""

import math
from collections.abc import Collection, Iterator, Sequence
from numbers import Integral, Real
from typing import Protocol, TypeVar

from stockade.model.errors import FieldPath, Violation

# Far above any real quantity, and low enough that products of several stay finite.
LARGEST_NUMBER = 1e30
LARGEST_COUNT = 2**31 - 1
PROBABILITY_TOLERANCE = 1e-6

_FAULTS_PER_SERIES = 10
# A suggestion scans every id, so a file with thousands of faults would take quadratic time.
_FAULTS_WITH_SUGGESTIONS = 25
_LONGEST_SHOWN = 120

Step = str | int


class Named(Protocol):
    @property
    def id(self) -> str: ...


Entity = TypeVar("Entity", bound=Named)


def shown(text: object) -> str:
    """A user's text, made safe for one line of a terminal or a log."""
    plain = str(text)
    if len(plain) > _LONGEST_SHOWN:
        plain = plain[:_LONGEST_SHOWN] + "..."
    if plain.isprintable():
        return plain
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in plain)


def entity_name(kind: str, name: str, position: int) -> str:
    return f"{kind} {shown(name)}" if str(name).strip() else f"{kind} number {position + 1}"


class Scope:
    """One message of the input. Scopes made from it add to the same list of violations."""

    def __init__(
        self, path: FieldPath = (), entity: str = "", violations: list[Violation] | None = None
    ) -> None:
        self.path = path
        self.entity = entity
        self.violations = [] if violations is None else violations

    def at(self, *steps: Step, entity: str = "") -> "Scope":
        return Scope((*self.path, *steps), entity or self.entity, self.violations)

    def refuse(self, field: Step, message: str) -> None:
        self.violations.append(Violation((*self.path, field), self.entity, message))

    def entities(
        self, field: str, kind: str, items: Sequence[Entity], *, need_ids: bool = True
    ) -> Iterator[tuple["Scope", Entity]]:
        """Each item with its scope, after checking that its id is usable and not repeated."""
        seen: set[str] = set()
        for position, item in enumerate(items):
            scope = self.at(field, position, entity=entity_name(kind, item.id, position))
            if scope.text("id", item.id):
                if not item.id.strip():
                    if need_ids:
                        scope.refuse("id", f"is missing; give every {kind} an id")
                elif item.id in seen:
                    scope.refuse("id", f"is also the id of an earlier {kind}; rename one of them")
                seen.add(item.id)
            yield scope, item

    def text(self, field: Step, value: object) -> bool:
        if not isinstance(value, str):
            self.refuse(field, f"is {shown(repr(value))}; give it as text")
            return False
        try:
            value.encode()
        except UnicodeEncodeError:
            self.refuse(field, "holds a broken Unicode character; type it again")
            return False
        return True

    def number(
        self,
        field: Step,
        value: float | None,
        low: float = 0.0,
        high: float = LARGEST_NUMBER,
        *,
        infinite: bool = False,
        instead: str = "",
    ) -> bool:
        """Whether the value is absent or in range. `instead` says how to express infinity."""
        if value is None:
            return True
        if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
            self.refuse(field, f"is {shown(repr(value))}; give a number")
            return False
        if low <= value <= high or (infinite and value == math.inf):
            return True
        if high < LARGEST_NUMBER:
            fix = f"give a number from {low:g} to {high:g}"
        elif value == math.inf:
            fix = instead or "give a finite number"
        elif value > high:
            self.refuse(field, f"is above {high:g}; use larger units")
            return False
        else:
            fix = f"give a number of at least {low:g}"
        self.refuse(field, f"is {'not a number' if value != value else value}; {fix}")
        return False

    def share(self, field: Step, value: float | None) -> bool:
        return self.number(field, value, high=1.0)

    def count(self, field: str, value: int | None, low: int = 0, high: int = LARGEST_COUNT) -> bool:
        if value is None:
            return True
        whole = isinstance(value, Integral) and not isinstance(value, bool)
        if whole and low <= value <= high:
            return True
        capped = high < LARGEST_COUNT or (whole and value > high)
        span = f"from {low} to {high}" if capped else f"of at least {low}"
        self.refuse(field, f"is {shown(repr(value))}; give a whole number {span}")
        return False

    def listed(self, field: str, values: object) -> bool:
        if isinstance(values, tuple | list):
            return True
        self.refuse(field, f"is of type {type(values).__name__}; give a tuple of values")
        return False

    def series(
        self,
        field: str,
        values: Sequence[float],
        high: float = LARGEST_NUMBER,
        *,
        infinite: bool = False,
    ) -> bool:
        """Whether this is a list of numbers from 0 to `high`."""
        if not self.listed(field, values):
            return False
        if plainly_in_range(values, high, infinite):
            return True
        scope, faults = self.at(field), 0
        for position, value in enumerate(values):
            if value is None:
                scope.refuse(position, "is missing; give a number")
            faults += value is None or not scope.number(position, value, 0, high, infinite=infinite)
            if faults == _FAULTS_PER_SERIES:
                break
        return not faults

    def sums_to_one(self, field: str, probabilities: Sequence[float]) -> None:
        total = math.fsum(probabilities)
        if abs(total - 1) > PROBABILITY_TOLERANCE + 5e-7 * len(probabilities):
            self.refuse(field, f"each `probability` together makes {total:.9g}; make them sum to 1")

    def reference(self, field: Step, name: str, known: Collection[str], kind: str) -> bool:
        """Whether `name` is among the `known` ids of that kind."""
        if not self.text(field, name):
            return False
        if name in known:
            return True
        if not name:
            self.refuse(field, f"is missing; give the id of a {kind}")
        else:
            self.refuse(field, f'there is no {kind} "{shown(name)}"; {self._hint(name, known)}')
        return False

    def distinct(self, field: str, names: Sequence[str]) -> Iterator[tuple["Scope", int, str]]:
        """Each name of a list with the list's scope and its position, refusing repeats."""
        if not self.listed(field, names):
            return
        scope = self.at(field)
        seen: set[str] = set()
        for position, name in enumerate(names):
            if not scope.text(position, name):
                continue
            if name in seen:
                scope.refuse(position, f'"{shown(name)}" is listed twice; list it once')
            else:
                seen.add(name)
                yield scope, position, name

    def _hint(self, name: str, known: Collection[str]) -> str:
        if not known:
            return "the problem has none, so remove it"
        if len(self.violations) < _FAULTS_WITH_SUGGESTIONS:
            from difflib import get_close_matches

            folded = {str(other).casefold().strip(): other for other in known}
            if close := get_close_matches(name.casefold().strip(), folded, n=1):
                return f'did you mean "{shown(folded[close[0]])}"?'
        examples = [f'"{shown(other)}"' for other, _ in zip(known, range(5), strict=False)]
        return f"use one of {', '.join(examples)}{', ...' if len(known) > 5 else ''}"


def plainly_in_range(values: Sequence[float], high: float, infinite: bool) -> bool:
    """The quick pass over a long row. The sum finds the NaNs that min and max can miss."""
    try:
        if min(values, default=0) < 0 or math.isnan(sum(values)):
            return False
        finite = filter(math.isfinite, values) if infinite else values
        return max(finite, default=0) <= high
    except (TypeError, OverflowError):
        return False
