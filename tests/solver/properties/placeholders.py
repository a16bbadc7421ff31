"""Puts what planners type for "never", "always" and "unlimited" into a drawn problem."""

import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

from stockade.model.problem import Problem
from tests.solver.properties.dice import Dice

_VAST = (99_999.0, 1e7, 1e9, 1e9, 1e12, 2.0**63, 1e20, 1e30)
# The fields that one habit touches.
_HABITS = (
    ("lost_sale_cost",),
    ("lost_sale_cost",),
    ("unit_costs", "unit_cost"),
    ("capacity", "supply", "backup_capacity"),
    ("fixed_cost", "transfer_cost", "secure_cost"),
    ("delay",),
    ("attack_cost", "cost"),
)


def with_placeholders(problem: Problem, dice: Dice) -> Problem:
    for habit in dice.some(_HABITS, 2, 4):
        problem = _typed(problem, dice, habit, dice.choice(_VAST), dice.choice((0.2, 0.4, 0.9)))
    if dice.chance(0.25):
        problem = _typed(problem, dice, ("demand",), dice.choice((1e-3, 1e7)), 0.25)
    return problem


def _typed(part: Any, dice: Dice, names: tuple[str, ...], number: float, share: float) -> Any:
    def visit(value: Any, name: str) -> Any:
        if is_dataclass(value) and not isinstance(value, type):
            changed = {f.name: visit(getattr(value, f.name), f.name) for f in fields(value)}
            return replace(value, **changed)
        if isinstance(value, tuple):
            return tuple(visit(each, name) for each in value)
        wanted = name in names and isinstance(value, float) and 0 < value < math.inf
        return number if wanted and dice.chance(share) else value

    return visit(part, "")
