"""Few enough plans to hold a bound for each. The least bound goes first.

bound[plan] = max over rows r of  constant[r] + Σ_{i ∈ plan} slope[r, i]
"""

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Integers
from stockade.solver.plans.masters.base import Master, Proposal
from stockade.solver.plans.records import Goal
from stockade.solver.plans.row import BARRIER, Row
from stockade.solver.plans.space import PlanSpace


class Listing(Master):
    restarts_freely = True

    def __init__(self, space: PlanSpace, plans: Integers) -> None:
        keys = (space.keys[plans] * (plans > 0)).sum(axis=1)
        order = np.argsort(keys, kind="stable")
        self._keys, self._items = keys[order], np.ascontiguousarray(plans[order].T)
        self._bounds = np.full(len(plans), -np.inf)
        self._proposed = 0

    def add(self, row: Row) -> None:
        # The padding is a default mode, whose coefficient is 0.
        values = row.constant + row.by_mode.take(self._items).sum(axis=0)
        if row.part == BARRIER:
            self._bounds[values > 0] = np.inf
        else:
            np.maximum(self._bounds, values, out=self._bounds)

    def propose(self, goal: Goal) -> Proposal | None:
        self._bound = float(self._bounds.min(initial=np.inf))
        if self.bound < goal.strict:
            self._proposed = int(self._bounds.argmin())
        else:
            preferred = np.searchsorted(self._keys, goal.key)
            ties = np.flatnonzero(self._bounds[:preferred] < goal.loose)
            if not ties.size:
                return None
            self._proposed = int(ties[0])
        items = tuple(filter(None, self._items[:, self._proposed].tolist()))
        return Proposal(Choice(items=items), float(self._bounds[self._proposed]))

    def take(self, proposal: Proposal) -> None:
        self._bounds[self._proposed] = np.inf
