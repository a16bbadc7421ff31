"""Branch and bound over what to protect, depth first and so in bounded memory.

A better plan x must bring every known row r below the target:

    Σ_i −slope[r, i] · x[i] > constant[r] − target,   Σ_i spend[i] · x[i] ≤ budget

That is a covering problem. The tree is searched for targets ever closer to the best plan, and each
finished pass proves a bound. Before a large subtree is opened, plans beyond the budget are priced
to separate stronger rows.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core import cover
from stockade.solver.core.arrays import Flags, Integers, integers
from stockade.solver.core.highs import StopCheck
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.rows import Rows
from stockade.solver.plans.masters.base import Master, Proposal
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import BARRIER, Row
from stockade.solver.plans.space import PlanSpace

_PASS_GAPS = (0.3, 0.1, 0.04, 0.015, 0.0)
_MOST_ROWS = 20_000
_SEPARATIONS = 3
# A rough model of the time that a subtree takes, to weigh against the time of a separation.
_NODE_SECONDS, _GROWTH_PER_ITEM = 1e-4, 3.5


@dataclass
class _Node:
    items: tuple[int, ...]
    # The items that its parent allows.
    allowed: Flags
    # The parent's branching items up to its own. The earlier ones are left to its siblings.
    tried: Integers
    separations: list[Proposal] = field(default_factory=list)


class Covering(Master):
    def __init__(
        self, space: PlanSpace, check_stop: StopCheck, step_seconds: Callable[[], float]
    ) -> None:
        """`step_seconds` tells how long a first look at a plan takes."""
        self._space, self._check_stop, self._step_seconds = space, check_stop, step_seconds
        self._several_levels = bool((np.diff(space.modes.element[space.items]) == 0).any())
        self._random = np.random.default_rng(0)
        # Negated, so that a plan must raise them.
        self._rows = Rows(space.modes.count, _MOST_ROWS)
        self._barriers = Rows(space.modes.count, _MOST_ROWS)
        self._stack: list[_Node] = []
        self._parked: dict[Proposal, _Node] = {}
        self._taken: set[tuple[int, ...]] = set()
        self._pass: float | None = None
        self._pass_goal = Goal()
        self._settled: Goal | None = None

    def add(self, row: Row) -> None:
        (self._barriers if row.part == BARRIER else self._rows).add(-row.constant, -row.by_mode)

    def take(self, proposal: Proposal) -> None:
        if not proposal.separation:
            self._taken.add(proposal.plan.items)
        self._parked[proposal] = self._stack.pop()

    def release(self, proposal: Proposal) -> None:
        self._stack.append(self._parked.pop(proposal))

    def propose(self, goal: Goal) -> Proposal | None:
        while self._pass is not None or self._begin_pass(goal):
            self._pass_goal = self._lowered(goal, self._pass or 0.0)
            while self._stack:
                if proposal := self._visit(self._pass_goal):
                    return proposal
            if self._parked:
                break
            self._bound = max(self.bound, self._pass_goal.strict)
            self._settled, self._pass = (self._settled if self._pass else goal), None
        return None

    @staticmethod
    def _lowered(goal: Goal, gap: float) -> Goal:
        if not gap or goal.strict == np.inf:
            return goal
        return Goal(goal.strict - gap * abs(goal.strict))

    def _begin_pass(self, goal: Goal) -> bool:
        if goal == self._settled or self.bound >= goal.loose:
            return False
        lowered = ((gap, self._lowered(goal, 1.3 * gap).strict) for gap in _PASS_GAPS)
        self._pass = next(gap for gap, target in lowered if not gap or target > self.bound)
        allowed = np.zeros(self._space.modes.count, bool)
        allowed[self._space.items] = True
        self._stack = [_Node((), allowed, integers())]
        return True

    def _visit(self, goal: Goal) -> Proposal | None:
        self._check_stop()
        space, node = self._space, self._stack[-1]
        values, barriers = self._rows.at(node.items), self._barriers.at(node.items)
        key, bound = float(space.keys[list(node.items)].sum()), -values.min(initial=np.inf)
        if node.items not in self._taken and bound < goal.target(key) and (barriers >= 0).all():
            return Proposal(Choice(items=node.items), float(bound))
        allowed, budget, count = self._room(node)
        items = np.flatnonzero(allowed) if count else integers()
        need = -goal.target(key + float(space.keys[items].min(initial=np.inf))) - values
        pool, rows = self._barriers, np.flatnonzero(barriers < 0)
        pool, rows, need = (
            (pool, rows, -barriers) if rows.size else (self._rows, np.flatnonzero(need >= 0), need)
        )
        if count and rows.size:
            useful, shares = pool.shares(rows, need[rows], items)
            costs = space.modes.spend[useful]
            groups = space.modes.element[useful] if self._several_levels else None
            allowance = cover.Allowance(costs, min(budget, 2 * costs.sum()), count, groups)
            split = cover.branch(shares, allowance)
            items = useful[split.columns]
            if items.size and split.usage.size and self._worth_separating(node):
                return self._separate(
                    node, count, useful[cover.generous_cover(split, self._random)]
                )
            allowed[useful[np.flatnonzero(~split.viable)]] = False
        self._stack[-1:] = [
            _Node(tuple(sorted((*node.items, item))), allowed, items[: position + 1])
            for position, item in reversed(list(enumerate(items.tolist())))
        ]
        return None

    def _room(self, node: _Node) -> tuple[Flags, float, int]:
        """The items that may still be taken, the budget left and the most items that it buys."""
        space, modes = self._space, self._space.modes
        budget = space.budget - float(modes.spend[list(node.items)].sum())
        allowed = node.allowed & (modes.spend <= budget)
        allowed[node.tried] = False
        if node.tried.size:
            allowed &= modes.element != modes.element[node.tried[-1]]
        count = most_that_fit(modes.spend[allowed], budget)
        return allowed, budget, min(count, space.max_count - len(node.items))

    def _worth_separating(self, node: _Node) -> bool:
        """Until a separation brings nothing new."""
        last = node.separations[-1] if node.separations else None
        return not last or (
            len(node.separations) < _SEPARATIONS and self._bound_on(last.plan) > last.bound
        )

    def _bound_on(self, plan: Choice) -> float:
        return -float(self._rows.at(plan.items).min(initial=np.inf))

    def _separate(self, node: _Node, count: int, extra: Integers) -> Proposal:
        element = self._space.modes.element
        items = {int(element[item]): int(item) for item in (*extra, *node.items)}
        plan = Choice(items=tuple(sorted(items.values())))
        priced = _NODE_SECONDS * _GROWTH_PER_ITEM**count > self._step_seconds()
        node.separations.append(
            Proposal(plan, self._bound_on(plan), separation=True, priced=priced, revocable=False)
        )
        return node.separations[-1]
