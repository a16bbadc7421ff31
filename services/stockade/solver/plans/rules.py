"""The problem's rules on plans, as rows that a plan must bring down to 0."""

import numpy as np

from stockade.model.problem import Rule
from stockade.solver.core.arrays import Flags, Integers
from stockade.solver.core.highs import Model, StopCheck
from stockade.solver.core.modes import Modes
from stockade.solver.core.precision import padded
from stockade.solver.plans.row import BARRIER, Row


def rows_of_rule(rule: Rule, modes: Modes) -> list[Row]:
    def among(names: tuple[str, ...], count: int) -> Flags:
        named = set(names)
        return np.array([k < count and name in named for k, name in enumerate(modes.ids)])

    opens = modes.opened & (among(rule.open, modes.size) & modes.candidate)[modes.element]
    takes = modes.has_level & among(rule.protect, modes.asset_count)[modes.element]
    by_mode = opens * modes.fixed_cost + takes * modes.level_cost
    if not rule.by_cost:
        by_mode = opens + takes.astype(float)
    rows = [] if rule.max is None else [Row(BARRIER, -padded(rule.max), by_mode)]
    return [*rows, Row(BARRIER, rule.min / padded(1.0), -by_mode)] if rule.min else rows


def clashing(
    rules: dict[str, list[Row]], limits: list[Row], modes: Modes, items: Integers, stop: StopCheck
) -> list[str]:
    """Rules that no plan within the limits obeys together, of which none can be spared."""

    def possible(names: list[str]) -> bool:
        rows = [*limits, *(row for name in names for row in rules[name])]
        model = Model(stop)
        # The last column only keeps the model from being empty.
        model.make_integer(model.add_columns(np.zeros(len(items) + 1), 1.0))
        model.add_rows(
            modes.size, upper=1.0, entries=(modes.element[items], np.arange(len(items)), 1.0)
        )
        for row in rows:
            size = max(abs(row.constant), 1e-9 * np.abs(row.by_mode).max()) or 1.0
            entries = 0, np.arange(len(items)), row.by_mode[items] / size
            model.add_rows(1, upper=-row.constant / size, entries=entries)
        return bool(model.solve_mip().values.size)

    needed = list(rules)
    if possible(needed):
        return []
    for name in rules:
        if not possible(rest := [each for each in needed if each != name]):
            needed = rest
    return needed
