"""Normal operation in which customers use only their nearest opened facilities.

It is the usual allocation, with  flow[j, i] = 0  unless  distance[j, i] = min over open k of
distance[k, i]. Without that rule it is a relaxation, whose cuts hold for every plan.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from stockade.model.outcome import Outcome
from stockade.solver.core.arrays import Flags, Floats
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Solution, Subproblem
from stockade.solver.systems.supply.market import Market


class Closest(Subproblem):
    def __init__(self, market: Market, distance: Floats, build: Callable[[Market], Subproblem]):
        self._market, self._distance, self._build = market, distance, build
        self._unrestricted = build(market)

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> Solution:
        relaxed = self._unrestricted.estimate(state)
        if ((state.built > 0) & (state.built < 1)).any():
            return relaxed
        distance = np.where(state.built[:, None] > 0, self._distance, np.inf)
        lanes = np.where(distance == distance.min(axis=0), self._market.unit_cost, np.inf)
        restricted = self._build(replace(self._market, unit_cost=lanes))
        nearest = (self._distance <= distance.min(axis=0)) & np.isfinite(self._distance)
        return _Restricted(
            state, nearest.any(axis=1), relaxed, restricted.solve(state, floor, ceiling)
        )


@dataclass
class _Restricted(Solution):
    state: Units
    # The facilities that are some customer's nearest, or would be if they opened.
    near: Flags
    relaxed: Solution
    found: Solution

    def __post_init__(self) -> None:
        self.lower, self.upper = self.found.lower, self.found.upper

    def minorants(self, table: Units) -> list[Minorant]:
        """Opening a facility can raise the cost, so the exact bound holds while these stay."""
        differs = (table.built != self.state.built[table.element]) & self.near[table.element]
        exact = Minorant(self.lower, -self.lower * differs)
        return [*self.relaxed.minorants(table), exact]

    def terms(self) -> Floats:
        return self.found.terms()

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        return self.found.majorant(intact, hit)

    def outcome(self) -> Outcome:
        return self.found.outcome()
