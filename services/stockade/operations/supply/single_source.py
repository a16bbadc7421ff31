"""Each customer is served wholly by one facility or wholly lost: a generalized assignment MILP.

The transportation LP bounds it below, and rounding that LP bounds it above. The MILP runs only
where those two leave the question open.
"""

from dataclasses import dataclass

import numpy as np

from stockade.core.arrays import Floats, Integers, scale_for
from stockade.core.highs import Model, stack
from stockade.core.knapsack import padded
from stockade.core.minorant import Minorant
from stockade.core.modes import Units
from stockade.model.outcome import Outcome
from stockade.operations.base import Cache, Meter, Operation, Solution
from stockade.operations.supply.allocation import Allocation
from stockade.operations.supply.earnings import earnings
from stockade.operations.supply.lanes import PeriodSolution
from stockade.operations.supply.transport import Transport, Transported

_LOST = -1


@dataclass
class _Period:
    """What is known of one period. It improves in place."""

    demand: Floats
    capacity: Floats
    lower: float
    upper: float
    site: Integers
    exact: bool = False

    def allocation(self) -> Allocation:
        served = np.flatnonzero(self.site != _LOST)
        return Allocation(self.site[served], served, self.demand[served])


class SingleSource(Operation):
    def __init__(self, relaxation: Transport, meter: Meter) -> None:
        self.relaxation, self._meter = relaxation, meter
        market = relaxation.market
        # Per unit, by facility and customer.
        self.saving = np.maximum(0.0, market.lost_sale_cost - market.unit_cost)
        self._cache: Cache[_Period] = Cache(meter, 24 * sum(self.saving.shape))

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
        for each, relaxed_period in zip(periods, relaxed.periods, strict=True):
            lower, upper = sum(p.lower for p in periods), sum(p.upper for p in periods)
            if upper <= floor or lower >= ceiling:
                break
            if not each.exact:
                copies = sum(other is each for other in periods)
                enough = each.upper + (floor - upper) / copies
                too_much = each.lower + (ceiling - lower) / copies
                self._improve(each, relaxed_period, enough, too_much)
        return SingleSourced(self, relaxed, periods)

    def _cost(self, demand: Floats, site: Integers) -> float:
        market = self.relaxation.market
        served = market.unit_cost[site, np.arange(len(site))]
        return float(np.where(site == _LOST, market.lost_sale_cost, served) @ demand)

    def _round(self, demand: Floats, capacity: Floats, relaxed: PeriodSolution) -> _Period:
        flows, site = relaxed.allocation, np.full(len(demand), _LOST)
        free = capacity * padded(1.0)
        for lane in np.argsort(-flows.units / np.maximum(demand[flows.customer], 1e-300)):
            facility, customer = flows.site[lane], flows.customer[lane]
            if site[customer] == _LOST and demand[customer] <= free[facility]:
                site[customer] = facility
                free[facility] -= demand[customer]
        for customer in np.flatnonzero(site == _LOST):
            offers = self.saving[:, customer] * (free >= demand[customer])
            if offers.max() > 0:
                site[customer] = offers.argmax()
                free[site[customer]] -= demand[customer]
        upper = self._cost(demand, site)
        exact = upper <= relaxed.lower * (1 + 1e-10)
        return _Period(demand, capacity, upper if exact else relaxed.lower, upper, site, exact)

    def _improve(
        self, period: _Period, relaxed: PeriodSolution, floor: float, ceiling: float
    ) -> None:
        market, demand, capacity = self.relaxation.market, period.demand, period.capacity
        ceiling = min(ceiling, period.upper)
        # A lane whose reduced cost alone passes the ceiling is in no better solution.
        reduced = (market.unit_cost + relaxed.price[:, None] - relaxed.worth) * np.maximum(
            demand, 1e-300
        )
        fits = (demand <= padded(1.0) * capacity[:, None]) & (demand > 0) & (self.saving > 0)
        site, customer = np.nonzero(fits & (relaxed.lower + reduced <= padded(ceiling)))
        lanes, customers = np.arange(len(site)), np.arange(len(demand))
        money = scale_for(np.array([period.upper]), typical=2.0**16)
        model = Model(self._meter.pulse)
        model.add_rows(len(demand), 1.0, 1.0)
        quantity = 2.0**10 / np.maximum(capacity, 1e-100)
        model.add_rows(len(capacity), upper=2.0**10)
        usage = demand[customer] * quantity[site]
        entries = stack((lanes, customer, 1.0), (lanes, len(demand) + site, usage))
        costs = market.unit_cost[site, customer] * demand[customer] * money
        model.add_columns(costs, 1.0, entries=entries)
        lost = market.lost_sale_cost * demand * money
        model.add_columns(lost, 1.0, entries=(customers, customers, 1.0))
        model.make_integer(np.arange(model.columns))
        result = model.solve_mip(floor * money, ceiling * money)
        self._meter.lp_solves += 1
        if result.upper < period.upper * money:
            chosen = result.values[lanes] > 0.5
            period.site = np.full(len(demand), _LOST)
            period.site[customer[chosen]] = site[chosen]
            period.upper = self._cost(demand, period.site)
        period.lower = min(period.upper, max(period.lower, result.lower / money))
        if period.lower >= period.upper * (1 - 5e-9):
            period.lower, period.exact = period.upper, True


class SingleSourced(Solution):
    def __init__(
        self, operation: SingleSource, relaxed: Transported, periods: list[_Period]
    ) -> None:
        self._operation, self._relaxed = operation, relaxed
        self._allocations = [each.allocation() for each in periods]
        self.lower = sum(each.lower for each in periods)
        self.upper = sum(each.upper for each in periods)

    def minorants(self, table: Units) -> list[Minorant]:
        """The LP's bound and this one: more capacity saves at most what its facility can earn."""
        found = self._relaxed.minorants(table)
        if self.lower <= self._relaxed.lower:
            return found
        relaxation, terms = self._operation.relaxation, np.zeros(len(table.element))
        market, capacity = relaxation.market, relaxation.usable(table)
        more = capacity > relaxation.usable(self._relaxed.state)[table.element]
        for period, demand in enumerate(market.demand):
            rows = table.element, capacity[:, period] * more[:, period]
            terms -= earnings(market.unit_cost, market.lost_sale_cost, demand, *rows)
        return [*found, Minorant(self.lower, terms)]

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
