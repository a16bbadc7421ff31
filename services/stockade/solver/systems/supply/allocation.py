"""Who serves whom, and the outcome that follows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stockade.model.outcome import Flow, Load, Outcome, Period, Shortage
from stockade.solver.core.arrays import Floats, Integers, totals
from stockade.solver.core.precision import cleaned
from stockade.solver.systems.supply.curve import PowerLaw, Tangents
from stockade.solver.systems.supply.market import Market


@dataclass(frozen=True)
class Allocation:
    """One period's lanes in use."""

    site: Integers
    customer: Integers
    units: Floats

    def loads(self, sites: int) -> Floats:
        return totals(self.site, self.units, sites)

    def lost(self, demand: Floats) -> Floats:
        unserved = demand - totals(self.customer, self.units, len(demand))
        return cleaned(unserved, float(demand.sum()))

    def margins(self, market: Market, surcharge: float = 0.0) -> Floats:
        """What each site's flows save over losing them."""
        saving = market.lost_sale_cost[self.customer] - market.unit_cost[self.site, self.customer]
        return totals(self.site, self.units * (saving + surcharge), len(market.unit_cost))


@dataclass(frozen=True)
class Ledger:
    """Names and prices a system's allocations."""

    market: Market
    site_ids: tuple[str, ...]
    customer_ids: tuple[str, ...]
    curve: PowerLaw | Tangents | None = None

    def terms(self, periods: Sequence[Allocation]) -> Floats:
        """What each lane, lost sale and facility's congestion costs."""
        market, terms = self.market, []
        for each, demand in zip(periods, market.demand, strict=True):
            terms.append(each.units * market.unit_cost[each.site, each.customer])
            terms.append(each.lost(demand) * market.lost_sale_cost)
            if self.curve:
                terms.append(self.curve.cost(each.loads(len(self.site_ids))))
        return np.concatenate(terms)

    def outcome(self, periods: Sequence[Allocation], capacity: Floats, listed: Floats) -> Outcome:
        """`capacity` is by site and period. Sites for which `listed` is 0 have no load entry."""
        market, sites = self.market, len(self.site_ids)
        customers, moves = len(self.customer_ids), []
        loads, lost = np.zeros(capacity.shape), np.zeros(market.demand.shape)
        transport = np.zeros(len(periods))
        for period, each in enumerate(periods):
            real = each.units > 0
            site, customer, units = each.site[real], each.customer[real], each.units[real]
            loads[:, period] = totals(site, units, sites)
            lost[period] = each.lost(market.demand[period])
            transport[period] = units @ market.unit_cost[site, customer]
            moves.append((site * customers + customer, units))
        lanes = np.unique(np.concatenate([lane for lane, _ in moves]))
        flows = np.array(
            [totals(lanes.searchsorted(lane), units, len(lanes)) for lane, units in moves]
        )
        lost_sales = lost @ market.lost_sale_cost
        congestion = self.curve.cost(loads).sum(axis=0) if self.curve else np.zeros(len(periods))
        costs, served = transport + lost_sales + congestion, loads.sum(axis=0)
        working = loads.sum(axis=1)[capacity.max(axis=1) > 0]
        balanced = working.size and working.min() > 0
        return Outcome(
            cost=float(costs.sum()),
            transport_cost=float(transport.sum()),
            lost_sales_cost=float(lost_sales.sum()),
            congestion_cost=float(congestion.sum()),
            units_served=float(served.sum()),
            units_lost=float(lost.sum()),
            mean_distance=float(transport.sum() / served.sum()) if served.any() else 0.0,
            flow_ratio=float(working.max() / working.min()) if balanced else None,
            periods=tuple(
                Period(served=row[0], lost=row[1], cost=row[2])
                for row in np.column_stack([served, lost.sum(axis=1), costs]).tolist()
            ),
            loads=tuple(
                Load(id=name, units=_series(loads[site]), capacity=_series(capacity[site]))
                for site, name in enumerate(self.site_ids)
                if listed[site]
            ),
            flows=tuple(
                Flow(source=self.site_ids[site], target=self.customer_ids[to], units=_series(units))
                for site, to, units in zip(*np.divmod(lanes, customers), flows.T, strict=True)
            ),
            shortages=tuple(
                Shortage(id=self.customer_ids[customer], units=_series(lost[:, customer]))
                for customer in np.flatnonzero(lost.any(axis=0))
            ),
        )


def _series(values: Floats) -> tuple[float, ...]:
    return tuple(values.tolist())
