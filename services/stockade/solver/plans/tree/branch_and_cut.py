"""Branching over the Benders master's relaxation, which takes cuts as it goes.

At the root the relaxation is tightened first, at points between its optimum and a slowly moving
interior point (in-out separation; Fischetti, Ljubić and Sinnl 2017). The number of open candidates
is branched on before any one of them. A node that can only tie with the best plan is searched
again, for a plan with a smaller key.
"""

import time
from collections import deque
from dataclasses import replace
from math import floor, inf, isfinite
from weakref import WeakKeyDictionary

import numpy as np

from stockade.solver.batches.messages import Choice, PlanSubtree
from stockade.solver.core.arrays import Flags, Floats, Integers, floats, totals
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.ranking import beyond
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import Row
from stockade.solver.plans.space import choice_of
from stockade.solver.plans.spec import Search
from stockade.solver.plans.tree.base import Pricing, Tree
from stockade.solver.plans.tree.neighbours import Neighbours
from stockade.solver.plans.tree.pseudocosts import Branch, Pseudocosts
from stockade.solver.plans.tree.relaxation import Relaxation
from stockade.solver.plans.tree.strong_branching import StrongBranching, sides

_STALLS_BEFORE_OPTIMUM, _STALLS_BEFORE_BRANCHING = 2, 5
# A round of cuts stalls if it closes less than this share of the gap, at the root and below.
_ROOT_GAIN, _NODE_GAIN = 0.01, 0.25
_KEY_STEP = 1e-5
# Cuts from the best amounts to secure may fall short of their objective by this share.
_CLOSED = 1e-7
_WHOLE, _NEARLY_WHOLE = 1e-6, 1e-2
_RESCALE_AT, _MISSES, _ALIKE = 16, 8, 50


class BranchAndCut(Tree):
    by_part = wants_proofs = True

    def __init__(self, search: Search) -> None:
        space, evaluator = search.space, search.evaluator
        check_stop = search.case.session.check_stop
        modes, self._space = space.modes, space
        self._relaxation = Relaxation(
            space, evaluator.linear, len(evaluator.parts), evaluator.floor, check_stop
        )
        self._least_scale, self._floor = evaluator.least_scale, evaluator.floor
        is_default = np.arange(modes.count) < modes.size
        self._root = is_default | np.isin(np.arange(modes.count), space.items)
        whole = (~modes.opened | modes.has_level & ~modes.secured) if modes.continuous else True
        self._branchable = self._root & whole
        self._blends = evaluator.blends and bool(self._branchable.any())
        self._pseudocosts, self._neighbours = Pseudocosts(modes), Neighbours(space)
        self._made_by: WeakKeyDictionary[PlanSubtree, Branch] = WeakKeyDictionary()
        # A far cheaper candidate would make up any count, and prove nothing.
        prices = modes.fixed_cost[space.opens]
        self._counts_matter = prices.max(initial=0.0) <= _ALIKE * prices.min(initial=inf)
        self._has_rows, self._first_plans, self._starting = False, search.first_plans(), False
        self._strong = StrongBranching(modes, search.case.tuning.lps_before_trying_branches)
        # By how much the latest plans that the LP let through have missed the goal.
        self._misses: deque[float] = deque(maxlen=_MISSES)

    def add(self, rows: Row | RowBlock) -> None:
        self._relaxation.add(rows)
        self._has_rows |= isinstance(rows, Row) or rows.count > 0

    def useful_rows(self) -> RowBlock:
        return self._relaxation.used_rows()

    def forgotten(self) -> list[int]:
        marks, self._relaxation.forgotten = self._relaxation.forgotten, []
        return marks

    def exchange_pseudocosts(self, everyones: Floats) -> Floats:
        return self._pseudocosts.exchange(everyones)

    def improve(self, pricing: Pricing) -> bool:
        goal = pricing.goal
        if goal.plan is None or self._space.modes.continuous:
            return False
        if (plan := self._neighbours.best(goal.plan, goal.strict)) is not None:
            self._try(plan, pricing)
        return plan is not None

    def _try(self, plan: Choice, pricing: Pricing) -> None:
        """Looks at a plan that a heuristic offers, unless the rows rule it out."""
        if not self._space.allows(plan):
            return
        value = self._value(plan, pricing)[0]
        if value < pricing.goal.strict and not pricing.has_seen(plan):
            pricing.look(plan, value)
        value, slopes = self._relaxation.value(self._space.modes.weights(plan.items))
        if value < inf:
            self._neighbours.add(Row(0, value - self._space.total(slopes, plan), slopes))

    def _value(self, plan: Choice, pricing: Pricing) -> tuple[float, Floats]:
        weights = self._space.modes.weights(plan.items)
        value, slopes = self._relaxation.value(weights)
        if value < pricing.goal.loose and not pricing.has_seen(plan):
            pricing.recall(plan, value)
            return self._relaxation.value(weights)
        return value, slopes

    def _aim_at(self, goal: Goal) -> None:
        relaxation = self._relaxation
        relaxation.best_plan = goal.plan or Choice()
        scale = abs(goal.strict) if isfinite(goal.strict) else relaxation.largest_constant()
        if self._least_scale and len(self._misses) == _MISSES:
            # A regret near 0 says nothing of how far apart the plans are.
            scale = max(scale, min(self._misses))
        scale = max(scale, self._least_scale) or abs(self._floor) or 1.0
        if not scale / _RESCALE_AT <= relaxation.scale <= scale * _RESCALE_AT:
            relaxation.rescale(scale)

    def split(self, node: PlanSubtree, pricing: Pricing) -> list[PlanSubtree]:
        goal, space = pricing.goal, self._space
        if node.bound >= goal.strict and node.least_key is None:
            pricing.settle(node.bound)
            node = replace(node, least_key=0.0)
        if node.least_key is not None and not (
            node.bound < goal.loose and node.least_key < goal.key - _KEY_STEP
        ):
            return []
        self._starting |= not self._has_rows
        for first in self._first_plans if self._starting else ():
            if not space.allows(first):
                pricing.separate(first)
            elif not pricing.has_seen(first):
                pricing.look(first, -inf)
                return [node]
        self._aim_at(goal)
        allowed = self._root.copy()
        allowed[node.barred] = False
        if node.least_key is None:
            return self._seek_better(node, allowed, pricing)
        most = (goal.loose + goal.strict) / 2 if space.modes.continuous else goal.loose
        relaxed = self._relaxation.solve(allowed, self._opened(node), goal.key - _KEY_STEP, most)
        if relaxed.bound >= goal.key - _KEY_STEP:
            return []
        node = replace(node, least_key=max(node.least_key, relaxed.bound))
        if relaxed.shares.size and not space.modes.continuous:
            allowed &= relaxed.bound + relaxed.regret < goal.key - _KEY_STEP
        return self._branch(node, allowed, relaxed.shares, pricing)

    def _opened(self, node: PlanSubtree) -> tuple[int, int]:
        return node.least_open, self._space.modes.size if node.most_open is None else node.most_open

    def _seek_better(
        self, node: PlanSubtree, allowed: Flags, pricing: Pricing
    ) -> list[PlanSubtree]:
        at_root, before = node.stalls <= _STALLS_BEFORE_BRANCHING, node.bound
        branch, last = self._made_by.get(node), -inf
        while True:
            goal, began = pricing.goal, time.monotonic()
            relaxed = self._relaxation.solve(allowed, self._opened(node), goal.loose)
            self._strong.note_lp(time.monotonic() - began)
            bound, shares = max(before, relaxed.bound), relaxed.shares
            if bound >= goal.strict or not shares.size or at_root or not self._blends:
                break
            if bound - last < _NODE_GAIN * (goal.strict - last) or not self._doubts(shares).any():
                break
            last = bound
            pricing.separate(self._blend(shares))
        if branch and isfinite(before) and isfinite(reached := min(bound, goal.loose)):
            self._pseudocosts.record(branch, reached - before)
        if bound >= goal.strict:
            return self.split(replace(node, bound=bound), pricing)
        if shares.size and not self._space.modes.continuous:
            allowed &= relaxed.bound + relaxed.regret < goal.loose
            pricing.settle(goal.loose)
        node = replace(node, bound=bound, barred=self._barred(allowed))
        if at_root and self._blends and shares.size and self._doubts(shares).any():
            return [self._tighten(node, before, shares, pricing)]
        return self._branch(node, allowed, shares, pricing)

    def _tighten(
        self, node: PlanSubtree, before: float, shares: Floats, pricing: Pricing
    ) -> PlanSubtree:
        """One round of cuts at the root."""
        modes, gain = self._space.modes, node.bound - before
        gap = min(pricing.goal.strict - node.bound, 0.1 * abs(node.bound))
        stalls = (
            node.stalls + 1
            if gain <= _ROOT_GAIN * gap
            else min(node.stalls, _STALLS_BEFORE_OPTIMUM)
        )
        centre = node.centre
        if not centre.size:
            centre = self._root / np.bincount(modes.element, self._root)[modes.element]
        centre = (centre + shares) / 2
        point = 0.3 * shares + 0.7 * centre if stalls < _STALLS_BEFORE_OPTIMUM else shares
        pricing.separate(self._blend(point))
        if gain <= gap and not modes.continuous:
            self._try(self._space.nearest(shares), pricing)
        return replace(node, stalls=stalls, centre=centre)

    def _blend(self, shares: Floats) -> Choice:
        items = self._space.items[shares[self._space.items] > 1e-9]
        return choice_of(dict(zip(items.tolist(), shares[items].tolist(), strict=True)))

    def _by_base(self, shares: Floats) -> Floats:
        """Only what is opened, and which level is taken, must be whole."""
        return totals(self._space.modes.base, shares, len(shares))

    def _doubts(self, shares: Floats, whole: float = _WHOLE) -> Flags:
        shares = self._by_base(shares)
        doubts: Flags = (np.minimum(shares, 1 - shares) > whole) & self._branchable
        return doubts

    def _looks_at_rounded(self, shares: Floats, pricing: Pricing) -> bool:
        """The tolerance of a tie leaves many shares a hair from whole."""
        space, plan = self._space, self._space.rounded(shares)
        if space.modes.continuous or pricing.has_seen(plan) or not space.allows(plan):
            return False
        if wanted := (value := self._value(plan, pricing)[0]) < pricing.goal.target(
            space.key(plan)
        ):
            pricing.look(plan, value)
        return wanted

    def _branch(
        self, node: PlanSubtree, allowed: Flags, shares: Floats, pricing: Pricing
    ) -> list[PlanSubtree]:
        if not shares.size:
            return self._split_blindly(node, allowed, self._space.keys, pricing)
        if not (doubts := self._doubts(shares)).any():
            return self._consider(node, allowed, shares, pricing)
        if (clear := self._doubts(shares, _NEARLY_WHOLE)).any():
            doubts = clear
        elif self._looks_at_rounded(shares, pricing):
            return [node]
        opened = float(shares @ self._space.opens)
        if self._counts_matter and 0.01 < opened % 1 < 0.99:
            below = self._child(replace(node, most_open=floor(opened)), allowed)
            above = self._child(replace(node, least_open=floor(opened) + 1), allowed)
            return [above, below]
        shares = self._by_base(shares)
        ranked = self._pseudocosts.ranked(shares, doubts).tolist()

        def gain(kept: Flags) -> float:
            relaxed = self._relaxation.solve(allowed & kept, self._opened(node), pricing.goal.loose)
            return relaxed.bound - node.bound

        gap = pricing.goal.strict - node.bound if node.least_key is None else 0.0
        mode = self._strong.best(ranked, gain, gap, pricing.look_seconds)
        return self._split_on(node, allowed, mode, float(shares[mode]))

    def _barred(self, allowed: Flags) -> Integers:
        return np.flatnonzero(self._root & ~allowed)

    def _child(self, node: PlanSubtree, allowed: Flags) -> PlanSubtree:
        barred, stalls = self._barred(allowed), _STALLS_BEFORE_BRANCHING + 1
        return replace(node, barred=barred, centre=floats(), stalls=stalls)

    def _split_on(
        self, node: PlanSubtree, allowed: Flags, mode: int, share: float
    ) -> list[PlanSubtree]:
        (only, without), children = sides(self._space.modes, mode), []
        for taken, kept, moved in ((True, only, 1 - share), (False, without, share)):
            children.append(self._child(node, allowed & kept))
            self._made_by[children[-1]] = Branch(mode, taken, moved)
        return children if share >= 0.5 else children[::-1]

    def _consider(
        self, node: PlanSubtree, allowed: Flags, shares: Floats, pricing: Pricing
    ) -> list[PlanSubtree]:
        """The relaxation's optimum is a plan."""
        space, plan = self._space, self._space.rounded(shares)
        weights = space.modes.weights(plan.items, plan.shares)
        was = self._relaxation.value(weights)[0]
        if (secured := pricing.secure(plan, by_key=node.least_key is not None)) is not None:
            if space.allows(secured) and not pricing.has_seen(secured):
                pricing.look(secured, node.bound)
                return [node]
            if self._relaxation.value(weights)[0] > beyond(was, 1e-9):
                return [node]
            if node.least_key is not None or beyond(node.bound, _CLOSED) >= pricing.goal.strict:
                return self._split_blindly(node, allowed, shares, pricing)
        unseen = space.allows(plan) and not pricing.has_seen(plan)
        if pricing.has_seen(plan) and self._recovers_rows(plan, pricing):
            return [node]
        if space.modes.continuous:
            if not unseen:
                return self._split_blindly(node, allowed, shares, pricing)
            pricing.look(plan, node.bound)
            return [node]
        value, slopes = self._value(plan, pricing)
        if unseen and value < pricing.goal.target(space.key(plan)):
            pricing.look(plan, max(value, node.bound))
            return [replace(node, barred=self._barred(allowed))]
        pricing.settle(value if unseen else inf)
        if value > was:
            return [node]
        return self._split_by_row(node, allowed, plan, value, slopes, pricing)

    def _recovers_rows(self, plan: Choice, pricing: Pricing) -> bool:
        weights = self._space.modes.weights(plan.items, plan.shares)
        if (was := self._relaxation.value(weights)[0]) >= pricing.goal.strict:
            return False
        pricing.recover(plan)
        return self._relaxation.value(weights)[0] > beyond(was, 1e-9)

    def _split_by_row(
        self,
        node: PlanSubtree,
        allowed: Flags,
        plan: Choice,
        value: float,
        slopes: Floats,
        pricing: Pricing,
    ) -> list[PlanSubtree]:
        """The LP's weakened rows let a plan through that needs no further look.

        A better plan must take a mode that lowers the rows as given, so those are branched on.
        """
        modes, goal = self._space.modes, pricing.goal
        if goal.loose < value < inf:
            self._misses.append(value - goal.loose)
        savings = (slopes[modes.of_plan(plan.items)][modes.element] - slopes) * allowed
        most = np.zeros(modes.size)
        np.maximum.at(most, modes.element, savings)
        if value < inf or not most.any():
            node = replace(node, bound=max(node.bound, value - most.sum() * (1 + ROUNDING)))
        if node.bound >= (goal.strict if node.least_key is None else goal.loose):
            return [node]
        if most.any() and value >= goal.strict and (node.least_key is None or value >= goal.loose):
            own = modes.element == most.argmax()
            return [
                self._child(node, allowed & ~(own & ((savings > 0) == b))) for b in (False, True)
            ]
        return self._without(node, allowed, plan)

    def _without(self, node: PlanSubtree, allowed: Flags, plan: Choice) -> list[PlanSubtree]:
        """The node's other plans, by the first element in which they differ from this one."""
        modes, children = self._space.modes, []
        chosen = np.zeros(modes.count, bool)
        chosen[modes.of_plan(plan.items)] = True
        for element in np.unique(modes.element[allowed & ~chosen]):
            own = modes.element == element
            children.append(self._child(node, allowed & ~(own & chosen)))
            allowed = allowed & ~(own & ~chosen)
        return children

    def _split_blindly(
        self, node: PlanSubtree, allowed: Flags, preference: Floats, pricing: Pricing
    ) -> list[PlanSubtree]:
        """Where the LP is of no help, the tree still ends at single plans."""
        modes = self._space.modes
        choices = np.bincount(modes.element, allowed & ~modes.secured)[modes.element]
        if (free := np.flatnonzero(allowed & self._branchable & (choices > 1))).size:
            return self._split_on(node, allowed, int(free[preference[free].argmax()]), 0.5)
        if modes.continuous:
            # Beside a dear stock, the LP's tolerance may let levels pass the budget.
            taken = self._space.items[(allowed & ~modes.secured)[self._space.items]]
            if self._space.allows(Choice(items=tuple(taken.tolist()))):
                pricing.settle(node.bound)
            return []
        return self._consider(node, allowed, allowed.astype(float), pricing)
