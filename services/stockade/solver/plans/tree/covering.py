"""Branching over what to protect against an adversary.

A better plan x must bring every known row r below the target:

    Σ_i −slope[r, i] · x[i] > constant[r] − target,   Σ_i spend[i] · x[i] ≤ budget

That is a covering problem. The tree is searched for targets ever closer to the best plan, and each
finished pass proves a bound. Before a large subtree is opened, plans beyond the budget are priced
to separate stronger rows.
"""

import numpy as np

from stockade.solver.batches.messages import Choice, PlanSubtree
from stockade.solver.core import cover
from stockade.solver.core.arrays import Integers
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.row_block import RowBlock
from stockade.solver.core.rows import Rows
from stockade.solver.plans.row import BARRIER, Row, rows_of
from stockade.solver.plans.space import PlanSpace
from stockade.solver.plans.tree.base import Pricing, Tree

_MOST_ROWS, _HARDEST_ROWS = 20_000, 1000
_SEPARATIONS = 3
# A rough model of the time that a subtree takes, to weigh against the time of a separation.
_NODE_SECONDS, _GROWTH_PER_ITEM = 1e-4, 3.5


class Covering(Tree):
    margins = (0.3, 0.1, 0.04, 0.015, 0.0)

    def __init__(self, space: PlanSpace) -> None:
        self._space = space
        self._several_levels = bool((np.diff(space.modes.element[space.items]) == 0).any())
        self._least_key = float(space.keys[space.items].min(initial=np.inf))
        self._is_item = np.zeros(space.modes.count, bool)
        self._is_item[space.items] = True
        self._random = np.random.default_rng(0)
        # Negated, so that a plan must raise them.
        self._rows = Rows(space.modes.count, _MOST_ROWS)
        self._barriers = Rows(space.modes.count, _MOST_ROWS)
        self._new: list[RowBlock] = []
        for row in space.rule_rows:
            self._barriers.add(-row.constant, -row.by_mode)

    def add(self, rows: Row | RowBlock) -> None:
        for row in [rows] if isinstance(rows, Row) else rows_of(rows, self._space.modes):
            pool = self._barriers if row.part == BARRIER else self._rows
            if pool.add(-row.constant, -row.by_mode) and isinstance(rows, Row):
                self._new.append(row.block())

    def useful_rows(self) -> RowBlock:
        rows, self._new = RowBlock.joined(self._new), []
        return rows

    def _bound_on(self, items: tuple[int, ...]) -> float:
        return -float(self._rows.at(items).min(initial=np.inf))

    def split(self, node: PlanSubtree, pricing: Pricing) -> list[PlanSubtree]:
        plan, space = Choice(items=node.items), self._space
        key, bound = space.key(plan), self._bound_on(node.items)
        if bound < pricing.goal.target(key) and not pricing.has_seen(plan):
            if pricing.recall(plan, bound):
                bound = self._bound_on(node.items)
            if bound < pricing.goal.target(key) and (self._barriers.at(node.items) >= 0).all():
                pricing.look(plan, bound)
        pricing.settle(pricing.goal.strict)
        order, barred = self._branches(node, pricing.goal.target(key + self._least_key), pricing)
        return [
            PlanSubtree(
                items=tuple(sorted((*node.items, item))),
                barred=np.concatenate([node.barred, barred, order[:position]]),
            )
            for position, item in enumerate(order.tolist())
        ]

    def _branches(
        self, node: PlanSubtree, target: float, pricing: Pricing
    ) -> tuple[Integers, Integers]:
        """Items of which a better plan takes one, and items that it cannot take."""
        modes, separations = self._space.modes, _SEPARATIONS
        while True:
            pool, need = self._barriers, -self._barriers.at(node.items)
            if not (rows := np.flatnonzero(need > 0)).size:
                pool, need = self._rows, -target - self._rows.at(node.items)
                rows = np.flatnonzero(need >= 0)
            items, budget, count = self._room(node, pool.members if rows.size else None)
            if count < 1 or not rows.size:
                return items[: len(items) * (count > 0)], items[:0]
            rows = pool.hardest(rows, need, _HARDEST_ROWS)
            useful, shares = pool.shares(rows, need[rows], items)
            costs = modes.spend[useful]
            groups = modes.element[useful] if self._several_levels else None
            split = cover.branch(
                shares, cover.Allowance(costs, min(budget, 2 * costs.sum()), count, groups)
            )
            if not (split.columns.size and split.usage.size and separations):
                return useful[split.columns], useful[np.flatnonzero(~split.viable)]
            extra = useful[cover.generous_cover(split, self._random)]
            separations = (separations - 1) * self._separate(node, count, extra, pricing)

    def _room(self, node: PlanSubtree, among: Integers | None) -> tuple[Integers, float, int]:
        """The items that may still be taken, the budget left and the most items that it buys."""
        space, modes, taken = self._space, self._space.modes, list(node.items)
        budget = space.budget - float(modes.spend[taken].sum())
        free = self._is_item.copy()
        free[node.barred] = free[taken] = False
        items = np.flatnonzero(free) if among is None else among[free[among]]
        if self._several_levels:
            items = np.sort(items[(modes.element[items, None] != modes.element[taken]).all(axis=1)])
        items = items[modes.spend[items] <= budget]
        count = most_that_fit(modes.spend[items], budget)
        return items, budget, min(count, space.max_count - len(taken))

    def _separate(self, node: PlanSubtree, count: int, extra: Integers, pricing: Pricing) -> bool:
        """Whether it brought anything new."""
        element = self._space.modes.element
        items = {int(element[item]): int(item) for item in (*extra, *node.items)}
        plan = Choice(items=tuple(sorted(items.values())))
        before = self._bound_on(plan.items)
        pricing.recall(plan, before)
        if _NODE_SECONDS * _GROWTH_PER_ITEM ** min(count, 30) > pricing.look_seconds:
            pricing.separate(plan)
        return self._bound_on(plan.items) > before
