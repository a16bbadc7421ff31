"""One branch and bound over the Benders master's relaxation, which takes cuts as it goes.

At the root the relaxation is tightened first, at points between its optimum and a slowly moving
interior point (in-out separation; Fischetti, Ljubić and Sinnl 2017). A node that can only tie with
the best plan is searched again, for a plan with a smaller key.
"""

from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from math import inf, isfinite

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Flags, Floats
from stockade.solver.core.highs import StopCheck
from stockade.solver.core.precision import ROUNDING
from stockade.solver.plans.evaluators.base import Evaluator
from stockade.solver.plans.masters.base import Master, Proposal
from stockade.solver.plans.masters.relaxation import Relaxation, Relaxed
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import Row
from stockade.solver.plans.space import PlanSpace, choice_of

_STALLS_BEFORE_OPTIMUM, _STALLS_BEFORE_BRANCHING = 3, 7
_KEY_STEP = 1e-5
_WHOLE = 1e-6
_RESCALE_AT = 16


@dataclass(frozen=True, order=True)
class _Node:
    # Nodes that may beat the best plan go first, by bound. Then those that may tie, by key.
    rank: tuple[bool, float]
    bound: float = field(compare=False)
    allowed: Flags = field(compare=False)
    # The branch that made it: its mode, whether that is taken, and by how much its share moved.
    branch: tuple[int, bool, float] | None = field(default=None, compare=False)


class BranchAndCut(Master):
    by_part = True

    def __init__(
        self, space: PlanSpace, evaluator: Evaluator, summed: bool, check_stop: StopCheck
    ) -> None:
        """`summed`: rows are for the whole objective, not for its parts."""
        modes, self._space, self._check_stop = space.modes, space, check_stop
        linear, parts = (
            (0 * evaluator.linear, 1) if summed else (evaluator.linear, len(evaluator.parts))
        )
        self._relaxation = Relaxation(space, linear, parts, evaluator.floor, check_stop)
        self._least_scale, self._floor = evaluator.least_scale, evaluator.floor
        self._blends = evaluator.blends and bool(modes.candidate.any() or not modes.continuous)
        is_default = np.arange(modes.count) < modes.size
        self._root = is_default | np.isin(np.arange(modes.count), space.items)
        self._branchable = is_default & ~modes.opened if modes.continuous else self._root
        self._inner = self._root / np.bincount(modes.element, self._root)[modes.element]
        # What leaving out, and taking, each mode has added to the bound per share, and how often.
        self._gains, self._branchings = np.zeros((2, 2, modes.count))
        self._open: list[_Node] = []
        self._visiting: list[_Node] = []
        self._parked: dict[Proposal, _Node] = {}
        self._latest: Proposal | None = None
        self._taken: set[Choice] = set()
        self._excluded: set[Choice] = set()
        self._goal, self._stalls, self._settled, self._has_rows = Goal(), 0, inf, False
        self._restart(-inf)

    @property
    def bound(self) -> float:
        nodes = [*self._parked.values(), *self._open[:1], *self._visiting]
        return min([self._settled, *(node.bound for node in nodes)])

    def _restart(self, bound: float) -> None:
        self._open, self._settled = [_Node((False, bound), bound, self._root)], inf
        self._parked.clear()

    def add(self, row: Row) -> None:
        self._relaxation.add(row)
        self._has_rows = True

    def take(self, proposal: Proposal) -> None:
        if not proposal.separation:
            self._taken.add(proposal.plan)
        self._latest = None

    def release(self, proposal: Proposal) -> None:
        if node := self._parked.pop(proposal, None):
            heappush(self._open, node)

    def propose(self, goal: Goal) -> Proposal | None:
        if self._latest:
            return self._latest
        self._aim_at(goal)
        while self._open and not self._latest:
            self._check_stop()
            # A report or a stop may come in mid-visit, when the node still counts.
            self._visiting = [heappop(self._open)]
            self._visit(self._visiting[0])
            self._visiting = []
        return self._latest

    def _aim_at(self, goal: Goal) -> None:
        before, self._goal = self._goal, goal
        self._relaxation.best_plan = goal.plan or Choice()
        scale = abs(goal.strict) if isfinite(goal.strict) else self._relaxation.largest_constant()
        scale = max(scale, self._least_scale) or abs(self._floor) or 1.0
        if not scale / _RESCALE_AT <= self._relaxation.scale <= scale * _RESCALE_AT:
            self._relaxation.rescale(scale)
            self._stalls = 0
            self._restart(self.bound)
        elif goal.strict > before.strict or (goal.key > before.key and goal.loose > before.strict):
            self._restart(self.bound)

    def _visit(self, node: _Node) -> None:
        goal, tied = self._goal, node.rank[0]
        if node.bound >= goal.strict and not tied:
            self._settled = min(self._settled, node.bound)
            if node.bound < goal.loose:
                heappush(self._open, _Node((True, 0.0), node.bound, node.allowed))
        elif not (self._has_rows or self._taken):
            self._offer(Proposal(self._space.widest(), -inf, revocable=False), node)
        elif not tied:
            self._expand(node, self._relaxation.solve(node.allowed, goal.loose), goal.loose)
        elif node.bound < goal.loose and node.rank[1] < (key := goal.key - _KEY_STEP):
            exact = self._space.modes.continuous
            most = (goal.loose + goal.strict) / 2 if exact else goal.loose
            self._expand(node, self._relaxation.solve(node.allowed, key, most), key)

    def _expand(self, node: _Node, relaxed: Relaxed, cutoff: float) -> None:
        (tied, before), allowed = node.rank, node.allowed
        value = max(before, relaxed.bound)
        if node.branch and not tied and isfinite(before) and isfinite(gain := min(value, cutoff)):
            mode, taken, moved = node.branch
            self._gains[int(taken), mode] += max(0.0, gain - before) / moved
            self._branchings[int(taken), mode] += 1
        if relaxed.shares.size and value < cutoff and not self._space.modes.continuous:
            allowed = allowed & (relaxed.bound + relaxed.regret < cutoff)
            self._settled = min(self._settled, self._goal.loose)
        node = _Node((tied, value), node.bound if tied else value, allowed)
        if value >= (cutoff if tied else self._goal.strict):
            heappush(self._open, node)
            return
        shares = relaxed.shares
        doubt = np.minimum(shares, 1 - shares) * self._branchable if shares.size else shares
        if not shares.size:
            self._split_blindly(node, self._space.keys)
        elif doubt.max(initial=0.0) <= _WHOLE:
            self._consider(node, shares)
        elif not tied and self._tightening(before, value):
            self._offer(
                Proposal(self._blend(shares), value, separation=True, revocable=False), node
            )
        else:
            mode = self._best_branch(shares, doubt > _WHOLE)
            self._split(node, mode, float(shares[mode]))

    def _tightening(self, before: float, value: float) -> bool:
        if self._stalls <= _STALLS_BEFORE_BRANCHING:
            self._stalls = 0 if value > before + 1e-5 * abs(value) else self._stalls + 1
        return self._blends and self._stalls <= _STALLS_BEFORE_BRANCHING

    def _blend(self, shares: Floats) -> Choice:
        self._inner = (self._inner + shares) / 2
        if self._stalls < _STALLS_BEFORE_OPTIMUM:
            shares = 0.3 * shares + 0.7 * self._inner
        items = self._space.items
        return choice_of({int(k): float(shares[k]) for k in items[shares[items] > 1e-9]})

    def _offer(self, proposal: Proposal, node: _Node) -> None:
        self._latest, self._parked[proposal] = proposal, node

    def _consider(self, node: _Node, shares: Floats) -> None:
        space, plan = self._space, self._space.rounded(shares)
        continuous = space.modes.continuous
        if plan not in self._taken and space.allows(plan):
            weights = space.modes.weights(plan.items)
            value, slopes = (node.bound, weights) if continuous else self._relaxation.value(weights)
            if continuous or value < self._goal.target(space.key(plan)):
                self._offer(Proposal(plan, max(value, node.bound), revocable=False), node)
            else:
                self._split_by_row(node, plan, value, slopes)
            return
        if continuous or plan in self._excluded:
            self._split_blindly(node, shares)
        else:
            self._exclude(node, plan)

    def _split_by_row(self, node: _Node, plan: Choice, value: float, slopes: Floats) -> None:
        """The LP's weakened rows let a plan through that a row as given rules out.

        A better plan must take a mode that lowers that row, so no other mode is branched on.
        """
        modes, tied = self._space.modes, node.rank[0]
        savings = (slopes[modes.of_plan(plan.items)][modes.element] - slopes) * node.allowed
        most = np.zeros(modes.size)
        np.maximum.at(most, modes.element, savings)
        stays_barred = value == inf and not most.any()
        least = value - float(most.sum()) * (1 + ROUNDING) if value < inf or stays_barred else -inf
        bound = max(node.bound, least)
        if bound >= (self._goal.loose if tied else self._goal.strict):
            heappush(self._open, _Node(node.rank if tied else (False, bound), bound, node.allowed))
        elif most.any():
            own = modes.element == most.argmax()
            for left_out in (own & (savings > 0), own & (savings <= 0)):
                heappush(self._open, _Node(node.rank, bound, node.allowed & ~left_out))
        else:
            self._settled = min(self._settled, value)
            self._exclude(node, plan)

    def _exclude(self, node: _Node, plan: Choice) -> None:
        self._excluded.add(plan)
        self._relaxation.add(self._space.other_than(plan))
        heappush(self._open, node)

    def _split_blindly(self, node: _Node, preference: Floats) -> None:
        """Where the LP is of no help, the tree still ends at single plans."""
        modes = self._space.modes
        choices = np.bincount(modes.element, node.allowed)[modes.element]
        if (free := np.flatnonzero(node.allowed & self._branchable & (choices > 1))).size:
            self._split(node, int(free[preference[free].argmax()]), 0.5)
        elif modes.continuous:
            self._settled = min(self._settled, node.bound)
        elif self._space.rounded(shares := node.allowed.astype(float)) not in self._excluded:
            self._consider(node, shares)

    def _best_branch(self, shares: Floats, fractional: Flags) -> int:
        """By pseudocosts, and on whether an element takes any item before which."""
        defaults = fractional & (np.arange(len(shares)) < self._space.modes.size)
        modes = np.flatnonzero(defaults if defaults.any() else fractional)
        mean = (self._gains.sum(axis=1) + 1e-300) / np.maximum(1, self._branchings.sum(axis=1))
        rates = (self._gains[:, modes] + mean[:, None]) / (self._branchings[:, modes] + 1)
        gains = rates / mean.max() * [shares[modes], 1 - shares[modes]]
        return int(modes[(gains + 1e-6).prod(axis=0).argmax()])

    def _split(self, node: _Node, mode: int, share: float) -> None:
        element = self._space.modes.element
        is_mode = np.arange(len(element)) == mode
        without, only = ~is_mode, is_mode | (element != element[mode])
        for taken, kept, moved in ((False, without, share), (True, only, 1 - share)):
            heappush(
                self._open, replace(node, allowed=node.allowed & kept, branch=(mode, taken, moved))
            )
