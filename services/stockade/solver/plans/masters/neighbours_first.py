"""Tries the best plan's neighbours before each costly round of another master.

Against an adversary the relaxation's bound is weak for a long time, and the plans that it proposes
meanwhile are poor. Adding, dropping or swapping one item finds good ones for little.
"""

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.plans.masters.base import Master, Proposal
from stockade.solver.plans.masters.listing import Listing
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import Row
from stockade.solver.plans.space import PlanSpace


class NeighboursFirst(Master):
    def __init__(self, space: PlanSpace, inner: Master) -> None:
        self._space, self._inner = space, inner
        self._centre: Choice | None = None
        self._nearby = Listing(space, np.zeros((0, 1), np.int64))
        self._latest: Proposal | None = None
        self._pricing: set[Proposal] = set()
        self._taken: set[Choice] = set()

    def add(self, row: Row) -> None:
        self._nearby.add(row)
        # A row that only rules out a neighbour unpriced would slow the inner master for little.
        if not row.recalled:
            self._inner.add(row)

    def propose(self, goal: Goal) -> Proposal | None:
        if goal.plan is not None and goal.plan != self._centre:
            self._centre = goal.plan
            self._nearby = Listing(self._space, self._space.neighbours(goal.plan))
        while (near := self._nearby.propose(Goal(goal.strict))) and near.plan in self._taken:
            self._nearby.take(near)
        self._latest = near
        if near or self._pricing:
            return near
        proposal = self._inner.propose(goal)
        self._bound = self._inner.bound
        return proposal

    def take(self, proposal: Proposal) -> None:
        self._taken.add(proposal.plan)
        if proposal is self._latest:
            self._pricing.add(proposal)
        (self._nearby if proposal is self._latest else self._inner).take(proposal)
        self._latest = None

    def release(self, proposal: Proposal) -> None:
        if proposal in self._pricing:
            self._pricing.remove(proposal)
        else:
            self._inner.release(proposal)
