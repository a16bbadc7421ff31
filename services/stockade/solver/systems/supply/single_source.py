"""Each customer is served wholly by one facility or wholly lost: a generalized assignment MILP.

The transportation LP bounds it below, and rounding that LP bounds it above. An exact method runs
only where those two leave the question open.
"""

from contextlib import suppress

import numpy as np

from stockade.model.outcome import Outcome
from stockade.solver.core.arrays import Floats
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import padded
from stockade.solver.core.subproblem import Cache, Solution, Subproblem, WorkerContext
from stockade.solver.systems.supply.allocation import Allocation
from stockade.solver.systems.supply.assignment import EXACT, Assignment
from stockade.solver.systems.supply.earnings import earnings
from stockade.solver.systems.supply.knapsacks import TooManySetsError, best_sets
from stockade.solver.systems.supply.lanes import PeriodSolution
from stockade.solver.systems.supply.packing import LOST
from stockade.solver.systems.supply.transport import Transport, Transported


class SingleSource(Subproblem):
    def __init__(self, relaxation: Transport, context: WorkerContext) -> None:
        self.relaxation, self.context = relaxation, context
        market = relaxation.market
        self._price = np.vstack([market.unit_cost, market.lost_sale_cost])
        self._cache: Cache[Assignment] = Cache(context, 40 * sum(self._price.shape))

    def estimate(self, state: Units) -> "SingleSourced":
        return self.solve(state, floor=np.inf)

    def solve(
        self, state: Units, floor: float = -np.inf, ceiling: float = np.inf
    ) -> "SingleSourced":
        relaxed, capacity = self.relaxation.solve(state), self.relaxation.usable(state)
        periods = []
        for period, demand in enumerate(self.relaxation.market.demand):
            key = demand.tobytes(), capacity[:, period].tobytes(), state.presence.tobytes()
            known = self._cache.get(key)
            rounded = known or self._round(demand, capacity[:, period], relaxed.periods[period])
            periods.append(self._cache.put(key, rounded))
        found = SingleSourced(self, relaxed, periods)
        for each in periods:
            if found.upper <= floor or found.lower >= min(ceiling, found.upper):
                break
            copies = sum(other is each for other in periods)
            others = [other for other in periods if other is not each]
            enough = (floor - sum(other.upper for other in others)) / copies
            too_much = (ceiling - sum(other.lower for other in others)) / copies
            each.improve(enough, too_much, self.context)
            found = SingleSourced(self, relaxed, periods)
        return found

    def _round(self, demand: Floats, capacity: Floats, relaxed: PeriodSolution) -> Assignment:
        flows, site = relaxed.allocation, np.full(len(demand), LOST)
        free = capacity * padded(1.0)
        for lane in np.argsort(-flows.units / np.maximum(demand[flows.customer], 1e-300)):
            facility, customer = flows.site[lane], flows.customer[lane]
            if site[customer] == LOST and demand[customer] <= free[facility]:
                site[customer] = facility
                free[facility] -= demand[customer]
        for customer in np.flatnonzero(site == LOST):
            offers = np.where(free >= demand[customer], self._price[:-1, customer], np.inf)
            if demand[customer] and offers.min() < self._price[LOST, customer]:
                site[customer] = offers.argmin()
                free[site[customer]] -= demand[customer]
        rents = np.maximum(0.0, relaxed.price)
        return Assignment(self._price, demand, capacity, relaxed.lower, site, relaxed.worth, rents)


class SingleSourced(Solution):
    def __init__(
        self, subproblem: SingleSource, relaxed: Transported, periods: list[Assignment]
    ) -> None:
        self._subproblem, self._relaxed, self._periods = subproblem, relaxed, periods
        self._allocations = list(map(_allocation, periods))
        self.upper, lower = sum(e.upper for e in periods), sum(e.lower for e in periods)
        self.lower = self.upper if lower >= self.upper * (1 - EXACT) else lower

    def _polished(self) -> list[Allocation]:
        for each in self._periods:
            each.polish(self._subproblem.context)
        return list(map(_allocation, self._periods))

    def terms(self) -> Floats:
        return self._subproblem.relaxation.ledger.terms(self._polished())

    def minorants(self, table: Units) -> list[Minorant]:
        """The LP's bound, the one from whole customers, and one that is exact in this state."""
        found = self._relaxed.minorants(table)
        if self.lower <= self._relaxed.lower:
            return found
        relaxation, terms = self._subproblem.relaxation, np.zeros(len(table.element))
        market, capacity = relaxation.market, relaxation.usable(table)
        with suppress(TooManySetsError):
            found += self._whole_customers(table, capacity)
        # More capacity saves at most what its facility can earn.
        more = capacity > relaxation.usable(self._relaxed.state)[table.element]
        for period, demand in enumerate(market.demand):
            rows = table.element, capacity[:, period] * more[:, period]
            terms -= earnings(market.unit_cost, market.lost_sale_cost, demand, *rows)
        return [*found, Minorant(self.lower, terms)]

    def _whole_customers(self, table: Units, capacity: Floats) -> list[Minorant]:
        constant, terms = 0.0, np.zeros(len(table.element))
        for period, each in enumerate(self._periods):
            if each.set_worth is None:
                return []
            margins = np.maximum(0.0, each.set_worth - each.lane_costs())
            kinds = list(zip(table.element.tolist(), capacity[:, period].tolist(), strict=True))
            earned = {
                (site, size): best_sets(margins[site], each.demand, padded(size), 1)[0][-1]
                for site, size in set(kinds)
            }
            constant += float(each.set_worth.sum())
            terms -= [earned[kind] for kind in kinds]
        return [Minorant(constant, terms)]

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        market, weights = self._subproblem.relaxation.market, np.zeros(len(hit.element))
        for period, flows in enumerate(self._allocations):
            overflows = flows.loads(len(weights)) > padded(1.0) * hit.capacity[:, period]
            weights += flows.margins(market) * overflows
        return self.upper, weights

    def harm(self, intact: Units, hit: Units) -> Floats:
        return self._relaxed.harm(intact, hit)

    def outcome(self) -> Outcome:
        state, ledger = self._relaxed.state, self._subproblem.relaxation.ledger
        return ledger.outcome(self._polished(), state.capacity, state.built)


def _allocation(assignment: Assignment) -> Allocation:
    served = np.flatnonzero(assignment.site != LOST)
    return Allocation(assignment.site[served], served, assignment.demand[served])
