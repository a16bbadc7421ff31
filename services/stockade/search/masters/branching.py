"""Branch and bound over what to protect, depth first and so in bounded memory.

A better plan must bring every known row below the target, which is a covering problem. The tree
is searched for targets ever closer to the best plan, and each finished pass proves a bound.
"""

from dataclasses import dataclass

import numpy as np

from stockade.core import cover
from stockade.core.arrays import Flags, Floats, Integers
from stockade.core.highs import Pulse
from stockade.core.knapsack import most_that_fit
from stockade.core.rows import Rows
from stockade.jobs.messages import Choice
from stockade.search.masters.base import Master, Proposal
from stockade.search.pool import BARRIER, Row
from stockade.search.records import Goal
from stockade.search.space import PlanSpace

_PASS_GAPS = (0.2, 0.08, 0.03, 0.01, 0.003, 0.0)
_MOST_ROWS = 20_000


@dataclass(frozen=True)
class _Node:
    items: tuple[int, ...]
    # The items that its parent allows, less the first `skipped` of the parent's branching.
    allowed: Flags
    branching: Integers
    skipped: int


class Branching(Master):
    def __init__(self, space: PlanSpace, pulse: Pulse) -> None:
        self._space, self._pulse = space, pulse
        # Negated, so that a plan must raise them.
        self._rows = Rows(space.modes.count, _MOST_ROWS)
        self._barriers = Rows(space.modes.count, _MOST_ROWS)
        self._stack: list[_Node] = []
        self._parked: dict[Choice, _Node] = {}
        self._taken: set[tuple[int, ...]] = set()
        self._pass: float | None = None
        self._pass_goal = Goal()
        self._settled: Goal | None = None
        self.bound = -np.inf

    def add(self, row: Row) -> None:
        (self._barriers if row.part == BARRIER else self._rows).add(-row.constant, -row.by_mode)

    def take(self, proposal: Proposal) -> None:
        self._taken.add(proposal.plan.items)
        self._parked[proposal.plan] = self._stack.pop()

    def release(self, proposal: Proposal) -> None:
        self._stack.append(self._parked.pop(proposal.plan))

    def propose(self, goal: Goal) -> Proposal | None:
        while self._pass is not None or self._begin_pass(goal):
            self._pass_goal = self._lowered(goal, self._pass or 0.0)
            while self._stack:
                if proposal := self._visit(self._pass_goal):
                    return proposal
            if self._parked:
                break
            self.bound = max(self.bound, self._pass_goal.strict)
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
        self._stack = [_Node((), allowed, self._space.items, 0)]
        return True

    def _visit(self, goal: Goal) -> Proposal | None:
        self._pulse()
        space, node = self._space, self._stack[-1]
        values, barriers = self._rows.at(node.items), self._barriers.at(node.items)
        key, bound = float(space.keys[list(node.items)].sum()), -values.min(initial=np.inf)
        if node.items not in self._taken and bound < goal.target(key) and (barriers >= 0).all():
            return Proposal(Choice(items=node.items), float(bound))
        self._stack.pop()
        modes = space.modes
        budget = space.budget - float(modes.spend[list(node.items)].sum())
        allowed = node.allowed & (modes.spend <= budget)
        allowed[node.branching[: node.skipped]] = False
        if node.skipped:
            allowed &= modes.element != modes.element[node.branching[node.skipped - 1]]
        items = np.flatnonzero(allowed)
        count = min(most_that_fit(modes.spend[items], budget), space.max_count - len(node.items))
        if count:
            target = goal.target(key + float(space.keys[items].min()))
            items = self._branching(items, allowed, -target - values, -barriers, budget, count)
            self._stack += [
                _Node(tuple(sorted((*node.items, item))), allowed, items, position + 1)
                for position, item in reversed(list(enumerate(items.tolist())))
            ]
        return None

    def _branching(
        self,
        items: Integers,
        allowed: Flags,
        need: Floats,
        barred: Floats,
        budget: float,
        count: int,
    ) -> Integers:
        """Items of which every better plan below takes one. Useless ones leave `allowed`."""
        pool, rows = self._barriers, np.flatnonzero(barred > 0)
        if rows.size:
            need = barred
        else:
            pool, rows = self._rows, np.flatnonzero(need >= 0)
        if not rows.size:
            return items
        useful, gains = pool.block(rows, items)
        costs = self._space.modes.spend[useful]
        branching = cover.branch(gains, need[rows], costs, min(budget, costs.sum()), count)
        allowed[useful[~branching.viable]] = False
        return useful[branching.columns]
