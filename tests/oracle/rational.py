"""Exact arithmetic, for problems whose numbers lie too far apart for a floating-point oracle."""

import math
import operator
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any

from gmpy2 import mpq

from tests.oracle.program import Program, Terms


class Rational(float):
    """A float that knows its exact value, and keeps it through + − × ÷ and comparisons."""

    exact: Any

    def __new__(cls, exact: Any) -> "Rational":
        number = super().__new__(cls, exact)
        number.exact = exact
        return number

    __hash__ = float.__hash__

    def __neg__(self) -> "Rational":
        return Rational(-self.exact)

    def __abs__(self) -> "Rational":
        return Rational(abs(self.exact))


def _exact(number: float) -> Any:
    return number.exact if isinstance(number, Rational) else mpq(number)


def _exactly(operation: Callable[[Any, Any], Any], swapped: bool = False) -> Any:
    def method(self: Rational, other: Any) -> Any:
        if not isinstance(other, int | float):
            return NotImplemented
        pair = (self.exact, _exact(other)) if math.isfinite(other) else (float(self), other)
        result = operation(*(pair[::-1] if swapped else pair))
        return Rational(result) if isinstance(result, mpq) else result

    return method


for _name in ("add", "sub", "mul", "truediv"):
    setattr(Rational, f"__{_name}__", _exactly(getattr(operator, _name)))
    setattr(Rational, f"__r{_name}__", _exactly(getattr(operator, _name), swapped=True))
for _name in ("lt", "le", "gt", "ge"):
    setattr(Rational, f"__{_name}__", _exactly(getattr(operator, _name)))


def rational(value: Any) -> Any:
    """A problem, or any part of one, with each number as the decimal that a user typed."""
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{f.name: rational(getattr(value, f.name)) for f in fields(value)})
    if isinstance(value, tuple):
        return tuple(map(rational, value))
    return Rational(mpq(repr(value))) if type(value) is float and math.isfinite(value) else value


Row = dict[int, Any]
_CONSTANT = -1


class ExactProgram(Program):
    """The simplex method with Bland's rule, under a plain branch and bound."""

    def variable(self, size: float, low: float = 0.0, high: float = math.inf) -> int:
        self._sizes.append(size or 1.0)
        self._bounds.append((low, high))
        return len(self._sizes) - 1

    def minimize(self, objective: Terms) -> float:
        least, waiting = math.inf, [self._bounds]
        while waiting:
            bounds = waiting.pop()
            if (values := self._relaxed(objective, bounds)) is None:
                continue
            value = sum((values[variable] * _exact(cost) for variable, cost in objective), mpq(0))
            if value >= least:
                continue
            split = next((each for each in self._binaries if 0 < values[each] < 1), None)
            if split is None:
                least, self.values = value, list(map(Rational, values))
            else:
                waiting += [[*bounds[:split], (at, at), *bounds[split + 1 :]] for at in (0, 1)]
        return least if least == math.inf else Rational(least)

    def _relaxed(self, objective: Terms, bounds: list[tuple[float, float]]) -> list[Any] | None:
        """A variable is its lower bound plus one unknown or, without one, a difference of two."""
        count = len(bounds)
        forms = [
            {index: 1, count + index: -1}
            if low == -math.inf
            else {_CONSTANT: _exact(low)} | ({} if low >= high else {index: 1})
            for index, (low, high) in enumerate(bounds)
        ]

        def linear(terms: Terms, sign: int = 1, constant: float = 0) -> Row:
            row = {_CONSTANT: sign * _exact(constant)}
            for variable, coefficient in terms:
                _add(row, forms[variable], sign * _exact(coefficient))
            return row

        slacks = [linear(t, 1, -low) for t, low, _ in self._rows if low > -math.inf]
        slacks += [linear(t, -1, -high) for t, _, high in self._rows if high < math.inf]
        slacks += [linear([(v, 1)], -1, -b[1]) for v, b in enumerate(bounds) if b[1] < math.inf]
        found = _simplex(dict(enumerate(slacks, 2 * count)), linear(objective))
        if found is None:
            return None
        found[_CONSTANT] = 1
        return [sum(found.get(k, mpq(0)) * c for k, c in form.items()) for form in forms]


def _add(row: Row, other: Row, factor: Any) -> None:
    for key, value in other.items():
        if total := row.get(key, 0) + factor * value:
            row[key] = total
        else:
            row.pop(key, None)


def _simplex(basis: dict[int, Row], cost: Row) -> Row | None:
    """Each basic unknown is a row over the others, and all must be at least 0."""
    # The dual method finds a feasible point for costs that are all 0 or more.
    easy = {key: abs(value) for key, value in cost.items()}
    while short := [key for key, row in basis.items() if row.get(_CONSTANT, 0) < 0]:
        row = basis[leaving := min(short)]
        if not (ratios := [(easy.get(k, 0) / c, k) for k, c in row.items() if c > 0 <= k]):
            return None
        _pivot(basis, [cost, easy], leaving, min(ratios)[1])
    while cheap := [key for key, value in cost.items() if value < 0 <= key]:
        entering = min(cheap)
        _, leaving = min(
            (row.get(_CONSTANT, 0) / -row[entering], key)
            for key, row in basis.items()
            if row.get(entering, 0) < 0
        )
        _pivot(basis, [cost], leaving, entering)
    return {key: row.get(_CONSTANT, mpq(0)) for key, row in basis.items()}


def _pivot(basis: dict[int, Row], costs: list[Row], leaving: int, entering: int) -> None:
    old = basis.pop(leaving)
    pivot = old.pop(entering)
    new = {key: -value / pivot for key, value in old.items()} | {leaving: 1 / pivot}
    for row in (*basis.values(), *costs):
        if entering in row:
            _add(row, new, row.pop(entering))
    basis[entering] = new
