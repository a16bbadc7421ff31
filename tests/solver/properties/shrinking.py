"""Reduces a problem on which a check fails to a small one on which it still does."""

from collections.abc import Callable, Iterator
from dataclasses import MISSING, fields, is_dataclass, replace
from typing import Any

from stockade.model.problem import Problem
from stockade.model.validation import validate_problem


def shrink(problem: Problem, fails: Callable[[Problem], bool]) -> Problem:
    """Goes round the ways to simplify until a whole round finds none that still fails."""
    position = refused = 0
    while refused < len(options := [*_without_a_facility(problem), *_simpler(problem)]):
        candidate = options[position % len(options)]
        if not validate_problem(candidate) and fails(candidate):
            problem, refused = candidate, 0
        else:
            position, refused = position + 1, refused + 1
    return problem


def _simpler(message: Any) -> Iterator[Any]:
    for field in fields(message):
        value = getattr(message, field.name)
        if field.default is not MISSING and value != field.default and field.name != "id":
            yield replace(message, **{field.name: field.default})
        if is_dataclass(value):
            yield from (replace(message, **{field.name: inner}) for inner in _simpler(value))
        for position, item in enumerate(value if isinstance(value, tuple) else ()):
            changes = [(inner,) for inner in _simpler(item)] if is_dataclass(item) else []
            for change in [(), *changes]:
                changed = (*value[:position], *change, *value[position + 1 :])
                yield replace(message, **{field.name: changed})


def _without_a_facility(problem: Problem) -> Iterator[Problem]:
    if not (supply := problem.supply):
        return
    for gone in range(len(supply.facilities)):
        customers = tuple(
            replace(each, unit_costs=each.unit_costs[:gone] + each.unit_costs[gone + 1 :])
            for each in supply.customers
        )
        facilities = supply.facilities[:gone] + supply.facilities[gone + 1 :]
        yield replace(problem, supply=replace(supply, facilities=facilities, customers=customers))
