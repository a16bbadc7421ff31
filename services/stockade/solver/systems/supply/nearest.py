"""No capacities: each customer uses its cheapest surviving facility, and no LP is needed.

cost = Σ_i demand[i] · min(lost_sale_cost[i], min over surviving j of unit_cost[j, i])
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockade.model.outcome import Outcome
from stockade.solver.core.arrays import Floats, Integers, totals
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Solution, Subproblem, WorkerContext
from stockade.solver.systems.supply.allocation import Allocation, Ledger


class Nearest(Subproblem):
    def __init__(self, ledger: Ledger, context: WorkerContext) -> None:
        self.ledger, self._context = ledger, context
        market = ledger.market
        self.demand: Floats = market.demand.sum(axis=0)
        self.sites = len(market.unit_cost)
        # Losing the sale is one more site, which never fails.
        self.cost = np.vstack([market.unit_cost, market.lost_sale_cost])
        # By rank and customer.
        self.order = np.argsort(self.cost, axis=0, kind="stable")
        self.ranked = np.minimum(np.take_along_axis(self.cost, self.order, 0), self.cost[-1])

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Assigned":
        self._context.check_stop()
        return Assigned(self, state, np.append(state.presence, 1.0))

    def first_whole(self, presence: Floats) -> Integers:
        """For each customer, the rank by which a whole facility is present."""
        rank, gathered = np.zeros(len(self.demand), np.int64), presence[self.order[0]]
        waiting = np.flatnonzero(gathered < 1 - 1e-9)
        while waiting.size:
            rank[waiting] += 1
            gathered[waiting] += presence[self.order[rank[waiting], waiting]]
            waiting = waiting[gathered[waiting] < 1 - 1e-9]
        return rank


@dataclass
class Assigned(Solution):
    subproblem: Nearest
    state: Units
    presence: Floats

    def __post_init__(self) -> None:
        subproblem = self.subproblem
        self._rank = subproblem.first_whole(self.presence)
        self._customers = np.arange(len(self._rank))
        self._site = subproblem.order[self._rank, self._customers]
        self._worth = subproblem.ranked[self._rank, self._customers]
        self.lower = self.upper = float(self._worth @ subproblem.demand)
        if ((self.presence > 0) & (self.presence < 1)).any():
            self.lower = self.upper = self.upper - float(self._earnings @ self.presence)

    @cached_property
    def _earnings(self) -> Floats:
        subproblem, depth = self.subproblem, self._rank.max()
        margin = np.maximum(0.0, self._worth - subproblem.ranked[:depth]) * subproblem.demand
        return totals(subproblem.order[:depth].ravel(), margin.ravel(), subproblem.sites + 1)

    def terms(self) -> Floats:
        costs: Floats = self._worth * self.subproblem.demand
        return costs

    def minorants(self, table: Units) -> list[Minorant]:
        constant = float(self._worth @ self.subproblem.demand)
        return [Minorant(constant, -self._earnings[table.element] * table.presence)]

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        return self.upper, self._loss(self.subproblem.cost[-1], hit)

    def harm(self, intact: Units, hit: Units) -> Floats:
        subproblem = self.subproblem
        presence = self.presence.copy()
        presence[-1] = 2.0
        second = subproblem.first_whole(presence / 2)
        return self._loss(subproblem.ranked[second, self._customers], hit)

    def _loss(self, instead: Floats, hit: Units) -> Floats:
        extra = (instead - self._worth) * self.subproblem.demand
        return totals(self._site, extra, self.subproblem.sites + 1)[:-1] * (1 - hit.presence)

    def outcome(self) -> Outcome:
        ledger, served = self.subproblem.ledger, self._site < self.subproblem.sites
        periods = [
            Allocation(self._site[served], self._customers[served], demand[served])
            for demand in ledger.market.demand
        ]
        return ledger.outcome(periods, self.state.capacity, self.state.built)
