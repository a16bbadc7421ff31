"""A Benders master in HiGHS, for designs and for secured units.

    minimize    linear cost of the items + sum of the parts
    subject to  each part >= each of its rows; each barrier <= 0
                one item at most for each element; budget, max_count and open_count

Where blends of modes can be priced, the LP relaxation is tightened first, at points between its
optimum and a slowly moving interior point (in-out separation).
"""

import numpy as np

from stockade.core.arrays import Floats, integers, scale_for
from stockade.core.highs import Model, Pulse, stack
from stockade.jobs.messages import Choice
from stockade.search.masters.base import Master, Proposal
from stockade.search.pool import BARRIER, Row
from stockade.search.records import Goal
from stockade.search.space import PlanSpace, choice_of

_STALLS_BEFORE_OPTIMUM, _STALLS_BEFORE_INTEGERS = 3, 7
_KEY_STEP = 1e-5
_SOLUTIONS_PER_SOLVE = 4


class Milp(Master):
    by_part = True

    def __init__(
        self, space: PlanSpace, linear: Floats, parts: int, blends: bool, pulse: Pulse
    ) -> None:
        self._space, self._linear, self._parts = space, linear[space.items], parts
        self._model = model = Model(pulse)
        model.set_lean()
        self._items = model.add_columns(np.zeros(len(space.items)), 1.0)
        self._add_limits()
        self._part_column: dict[int, int] = {}
        self._waiting: list[Row] = []
        self._money = 0.0
        self._queue: list[Proposal] = []
        self._taken: set[Choice] = set()
        self._pricing = 0
        element = space.modes.element[space.items]
        self._inner = 1 / (np.bincount(element)[element] + ~space.opens[space.items])
        self._relaxing = blends and bool(self._integers.size)
        self._stalls = 0
        self._relaxed_rows: list[tuple[int, float]] = []
        self._exhausted: Goal | None = None
        self.bound = -np.inf

    def _add_limits(self) -> None:
        space, model, items = self._space, self._model, self._items
        modes = space.modes
        elements, owner = np.unique(modes.element[space.items], return_inverse=True)
        # An element's column is 1 if it takes any item.
        used = model.add_columns(np.zeros(len(elements)), 1.0)
        entries = stack((owner, items, 1.0), (np.arange(len(used)), used, -1.0))
        model.add_rows(len(used), 0.0, 0.0, entries)
        opened = used[modes.candidate[elements]]
        self._integers = opened if modes.continuous else np.append(items, used)
        spend = modes.spend[space.items]
        scale = scale_for(spend, typical=2.0**14)
        model.add_rows(1, upper=space.budget * scale, entries=(0, items, spend * scale))
        model.add_rows(1, upper=space.max_count, entries=(0, items, modes.protected[space.items]))
        if space.open_count is not None:
            model.add_rows(1, space.open_count, space.open_count, (0, opened, 1.0))

    def add(self, row: Row) -> None:
        self._waiting.append(row)

    def _load_rows(self, goal: Goal) -> None:
        model, items, rows = self._model, self._space.items, self._waiting
        if not rows:
            return
        constants = np.array([row.constant for row in rows])
        slopes = np.array([row.by_mode[items] for row in rows])
        if not self._money:
            sizes = np.abs(
                [goal.strict, constants.max(), self._linear.sum(), slopes.min(initial=0)]
            )
            self._money = scale_for(sizes[np.isfinite(sizes)].max(keepdims=True), typical=2.0**22)
            model.price_columns(self._items, self._linear * self._money)
        for part in sorted({row.part for row in rows} - {BARRIER} - self._part_column.keys()):
            self._part_column[part] = int(model.add_columns([1.0], lower=-np.inf)[0])
        parted = integers(index for index, row in enumerate(rows) if row.part != BARRIER)
        largest = np.maximum(np.abs(slopes).max(axis=1, initial=1e-300), np.abs(constants))
        scale = 2.0**12 / largest
        scale[parted] = self._money
        slopes, constants = slopes * scale[:, None], constants * scale
        # HiGHS drops tiny entries. Dropping them here keeps the row valid.
        tiny = np.abs(slopes) < 1e-7
        constants += np.minimum(slopes * tiny, 0.0).sum(axis=1)
        row, item = np.nonzero(~tiny)
        columns = integers(self._part_column[rows[index].part] for index in parted)
        entries = stack((row, item, slopes[row, item]), (parted, columns, -1.0))
        added = model.add_rows(len(rows), upper=-constants, entries=entries)
        if self._relaxing and self.bound > -np.inf:
            self._relaxed_rows += zip(added[parted], -constants[parted], strict=True)
        self._waiting = []

    def take(self, proposal: Proposal) -> None:
        self._pricing += 1
        self._queue = [each for each in self._queue if each.plan != proposal.plan]
        if proposal.scout:
            return
        self._taken.add(proposal.plan)
        if not self._space.modes.continuous:
            chosen = np.isin(self._space.items, proposal.plan.items)
            entries = 0, self._items, np.where(chosen, 1.0, -1.0)
            self._model.add_rows(1, upper=chosen.sum() - 1.0, entries=entries)

    def release(self, proposal: Proposal) -> None:
        self._pricing -= 1

    def propose(self, goal: Goal) -> Proposal | None:
        if not (self._queue or self._pricing or goal == self._exhausted):
            self._load_rows(goal)
            self._queue = self._relaxed() or self._best(goal) or self._tied(goal)
            self._exhausted = None if self._queue else goal
        return self._queue[0] if self._queue else None

    @property
    def _complete(self) -> bool:
        return len(self._part_column) == self._parts and bool(self._money)

    def _relaxed(self) -> list[Proposal]:
        if not (self._relaxing and self._complete):
            return []
        self._model.make_integer(self._integers, False)
        value = self._model.solve() / self._money
        self._stalls = 0 if value > self.bound + 1e-5 * abs(value) else self._stalls + 1
        self.bound = max(self.bound, value)
        if value == np.inf or self._stalls > _STALLS_BEFORE_INTEGERS:
            self._relaxing = False
            self._drop_slack_rows()
            return []
        point = np.clip(np.array(self._model.solution().col_value)[self._items], 0, 1)
        self._inner = (self._inner + point) / 2
        if self._stalls < _STALLS_BEFORE_OPTIMUM:
            point = 0.3 * point + 0.7 * self._inner
        return [Proposal(self._choice(point), value, scout=True, revocable=False)]

    def _drop_slack_rows(self) -> None:
        """Most rows of the relaxed phase are far from any good plan, and slow the MILP."""
        rows, limits = np.array(self._relaxed_rows).reshape(-1, 2).T
        slack = limits - np.array(self._model.solution().row_value)[rows.astype(int)]
        if slack.size:
            self._model.delete_rows(rows.astype(int)[slack > max(1e-6, np.quantile(slack, 0.3))])

    def _choice(self, shares: Floats) -> Choice:
        items = self._space.items
        return choice_of({int(items[k]): float(shares[k]) for k in np.flatnonzero(shares > 1e-9)})

    def _plan(self, values: Floats) -> Choice:
        shares = np.clip(values[self._items], 0, 1)
        return self._choice(np.round(shares, 12 if self._space.modes.continuous else 0))

    def _solve(self, ceiling: float, gap: float) -> tuple[float, list[Choice]]:
        """A bound, and plans under the ceiling that were not taken, best first."""
        model, found = self._model, list[Floats]()
        if self._integers.size:
            model.make_integer(self._integers)
            result = model.solve_mip(ceiling=ceiling, gap=gap, on_solution=found.append)
            lower, upper, best = result.lower, result.upper, result.values
        else:
            lower = upper = model.solve()
            best = np.array(model.solution().col_value)
        if not upper < ceiling:
            return min(lower, ceiling), []
        plans = dict.fromkeys(map(self._plan, [best, *found[::-1]]))
        return lower, [plan for plan in plans if plan not in self._taken][:_SOLUTIONS_PER_SOLVE]

    def _best(self, goal: Goal) -> list[Proposal]:
        if not self._complete:
            plans = self._first()
            self.bound = self.bound if plans else np.inf
            return [Proposal(plan, -np.inf, revocable=False) for plan in plans]
        if self.bound >= goal.strict:
            return []
        gap = (
            (goal.strict - self.bound) / (abs(goal.strict) + abs(self.bound))
            if np.isfinite([goal.strict, self.bound]).all()
            else 0.05
        )
        gap = 0.0 if self._space.modes.continuous else min(0.02, gap / 4)
        lower, plans = self._solve(goal.loose * self._money, gap)
        if gap and not plans and lower < goal.loose * self._money:
            lower, plans = self._solve(goal.loose * self._money, 0.0)
        self.bound = max(self.bound, lower / self._money)
        return [
            Proposal(plan, self.bound, revocable=False)
            for plan in plans
            if self.bound < goal.strict
        ]

    def _first(self) -> list[Choice]:
        """With nothing known yet: open as much as is allowed."""
        space = self._space
        wish = space.keys[space.items] - 2 * space.keys.max() * space.opens[space.items]
        return self._favourite(wish, np.inf)

    def _tied(self, goal: Goal) -> list[Proposal]:
        """The plan with the least key among those that may tie with the best."""
        if self.bound >= goal.loose or goal.loose <= goal.strict:
            return []
        model, space = self._model, self._space
        columns = np.append(self._items, list(self._part_column.values()))
        costs = np.append(self._linear * self._money, np.ones(self._parts))
        most = (goal.loose + goal.strict) / 2 if space.modes.continuous else goal.loose
        tie = model.add_rows(1, upper=most * self._money, entries=(0, columns, costs))
        plans = self._favourite(space.keys[space.items], goal.key - _KEY_STEP)
        model.delete_rows(tie)
        return [Proposal(plan, self.bound, revocable=False) for plan in plans]

    def _favourite(self, costs: Floats, ceiling: float) -> list[Choice]:
        model, parts = self._model, integers(self._part_column.values())
        model.price_columns(self._items, costs)
        model.price_columns(parts, 0.0)
        plans = self._solve(ceiling, 0.0)[1][:1]
        model.price_columns(self._items, self._linear * self._money)
        model.price_columns(parts, 1.0)
        return plans
