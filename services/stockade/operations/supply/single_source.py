"""Each customer is served wholly by one facility or wholly lost: a generalized assignment MILP.

The transportation LP bounds it below, and rounding that LP bounds it above. An exact method runs
only where those two leave the question open.
"""

from contextlib import suppress

import numpy as np

from stockade.core.arrays import Floats
from stockade.core.knapsack import padded
from stockade.core.minorant import Minorant
from stockade.core.modes import Units
from stockade.model.outcome import Outcome
from stockade.operations.base import Cache, Meter, Operation, Solution
from stockade.operations.supply.allocation import Allocation
from stockade.operations.supply.assignment import LOST, Assignment
from stockade.operations.supply.earnings import earnings
from stockade.operations.supply.knapsacks import TooManySetsError, best_sets
from stockade.operations.supply.lanes import PeriodSolution
from stockade.operations.supply.transport import Transport, Transported

_EXACT = 1e-9


class SingleSource(Operation):
    def __init__(self, relaxation: Transport, meter: Meter) -> None:
        self.relaxation, self._meter = relaxation, meter
        market = relaxation.market
        # Per unit, by facility and customer.
        self.saving = np.maximum(0.0, market.lost_sale_cost - market.unit_cost)
        self.all_lost = float((market.demand @ market.lost_sale_cost).sum())
        self._cache: Cache[Assignment] = Cache(meter, 10 * self.saving.size)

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
            enough = each.saved + (found.upper - floor) / copies
            too_little = each.most - (ceiling - found.lower) / copies
            each.improve(enough, too_little, _EXACT * found.upper / len(periods), self._meter)
            found = SingleSourced(self, relaxed, periods)
        return found

    def _round(self, demand: Floats, capacity: Floats, relaxed: PeriodSolution) -> Assignment:
        flows, site = relaxed.allocation, np.full(len(demand), LOST)
        free = capacity * padded(1.0)
        saving = self.saving * demand * (demand <= free[:, None])
        for lane in np.argsort(-flows.units / np.maximum(demand[flows.customer], 1e-300)):
            facility, customer = flows.site[lane], flows.customer[lane]
            if site[customer] == LOST and demand[customer] <= free[facility]:
                site[customer] = facility
                free[facility] -= demand[customer]
        for customer in np.flatnonzero(site == LOST):
            offers = saving[:, customer] * (free >= demand[customer])
            if offers.max() > 0:
                site[customer] = offers.argmax()
                free[site[customer]] -= demand[customer]
        lost = self.relaxation.market.lost_sale_cost
        prices = np.maximum(0.0, lost - relaxed.worth) * demand
        most = float(lost @ demand) - relaxed.lower
        return Assignment(
            saving, demand, capacity, most, site, prices, np.maximum(0.0, relaxed.price)
        )


class SingleSourced(Solution):
    def __init__(
        self, operation: SingleSource, relaxed: Transported, periods: list[Assignment]
    ) -> None:
        self._operation, self._relaxed = operation, relaxed
        market, self._allocations = operation.relaxation.market, list[Allocation]()
        self.upper = 0.0
        for each in periods:
            served = np.flatnonzero(each.site != LOST)
            self._allocations.append(Allocation(each.site[served], served, each.demand[served]))
            unit_cost = market.lost_sale_cost.copy()
            unit_cost[served] = market.unit_cost[each.site[served], served]
            self.upper += float(unit_cost @ each.demand)
        doubt = sum(each.most - each.saved for each in periods)
        exact = doubt <= _EXACT * self.upper + 1e-14 * operation.all_lost
        self.lower = self.upper if exact else self.upper - doubt
        self._prices = [each.set_prices for each in periods]

    def minorants(self, table: Units) -> list[Minorant]:
        """The LP's bound, the one from whole customers, and one that is exact in this state."""
        found = self._relaxed.minorants(table)
        if self.lower <= self._relaxed.lower:
            return found
        relaxation, terms = self._operation.relaxation, np.zeros(len(table.element))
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
        operation = self._operation
        constant, terms = operation.all_lost, np.zeros(len(table.element))
        for period, prices in enumerate(self._prices):
            if prices is None:
                return []
            demand, rows = operation.relaxation.market.demand[period], capacity[:, period].tolist()
            kinds = list(zip(table.element.tolist(), rows, strict=True))
            earned = {
                (site, size): best_sets(
                    operation.saving[site] * demand - prices, demand, padded(size), 1
                )[0][-1]
                for site, size in set(kinds)
            }
            constant -= float(prices.sum())
            terms -= [earned[kind] for kind in kinds]
        return [Minorant(constant, terms)]

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        market, weights = self._operation.relaxation.market, np.zeros(len(hit.element))
        for period, flows in enumerate(self._allocations):
            overflows = flows.loads(len(weights)) > padded(1.0) * hit.capacity[:, period]
            weights += flows.margins(market) * overflows
        return self.upper, weights

    def harm(self, intact: Units, hit: Units) -> Floats:
        return self._relaxed.harm(intact, hit)

    def outcome(self) -> Outcome:
        state, ledger = self._relaxed.state, self._operation.relaxation.ledger
        return ledger.outcome(self._allocations, state.capacity, state.built)
