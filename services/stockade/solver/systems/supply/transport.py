"""Divisible demand served from limited or congested facilities.

`serve_before_losing` is solved as the same model with a surcharge on lost sales, high enough
that nothing is lost while capacity is free, less that surcharge on the unavoidable shortfall.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockade.model.outcome import Outcome
from stockade.solver.core.arrays import Flags, Floats, Integers, totals
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Cache, Solution, Subproblem, WorkerContext
from stockade.solver.systems.supply.allocation import Allocation, Ledger
from stockade.solver.systems.supply.curve import MovingTangents, PowerLaw
from stockade.solver.systems.supply.earnings import earnings
from stockade.solver.systems.supply.lanes import LaneModel, PeriodSolution
from stockade.solver.systems.supply.price_ascent import PriceAscent

# The relative distances between the bounds to which congestion is refined, in turn.
_ROUGH, _EXACT = 1e-4, 1e-9
_ACCURACIES = (_ROUGH, 1e-6, _EXACT)
_FINEST = 1e-12


class Transport(Subproblem):
    def __init__(self, ledger: Ledger, top: Floats, forced: bool, context: WorkerContext) -> None:
        """`top` is the largest load of each facility in any plan."""
        self.ledger, self.market, self._context = ledger, ledger.market, context
        self.total_demand: Floats = self.market.demand.sum(axis=1)
        curve = ledger.curve
        tangents = MovingTangents(curve, top) if isinstance(curve, PowerLaw) else curve
        self.surcharge = 0.0
        if forced:
            steepest = tangents.slopes.max() if tangents else 0.0
            needed = (self.market.unit_cost - self.market.lost_sale_cost).max() + steepest
            margin = 1e-3 * (self.market.unit_cost.max() + steepest) or 1.0
            self.surcharge = max(0.0, float(needed + margin))
        self._model = LaneModel(self.market, self.surcharge, tangents, context)
        kinds: dict[bytes, int] = {}
        self._demand_kind = [
            kinds.setdefault(row.tobytes(), len(kinds)) for row in self.market.demand
        ]
        self._cache: Cache[PeriodSolution] = Cache(context, 300 * sum(self.market.unit_cost.shape))
        self._direction = -1

    def usable(self, units: Units) -> Floats:
        """Capacity by row and period, without what no demand could use."""
        return np.minimum(units.capacity, self.total_demand)

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Transported":
        for accuracy in _ACCURACIES if floor > -np.inf or ceiling < np.inf else (_EXACT,):
            found = self._solve(state, accuracy)
            if found.upper <= floor or found.lower >= ceiling or found.lower == found.upper:
                break
        return found

    def estimate(self, state: Units) -> Solution:
        return self._by_prices(state) or self._solve(state, _ROUGH)

    @cached_property
    def _ascent(self) -> PriceAscent:
        return PriceAscent(self.market.unit_cost, self.market.lost_sale_cost)

    def _by_prices(self, state: Units) -> "Transported | None":
        """A blend moves every lane's bound, so the LP would start almost from nothing."""
        market, capacity = self.market, self.usable(state)
        if not _is_blend(state) or self.surcharge or self.ledger.curve:
            return None
        if len(market.lost_sale_cost) < self._context.tuning.customers_for_price_ascent:
            return None
        periods = []
        for demand, limits in zip(market.demand, capacity.T, strict=True):
            self._context.check_stop()
            if not (found := self._ascent.solve(demand, limits, state.presence)):
                return None
            doubt = max(0.0, float(demand @ market.lost_sale_cost) - found.lower)
            periods.append(PeriodSolution(found.lower, found.worth, found.price, doubt=doubt))
        return Transported(self, state, periods, self.total_demand - capacity.sum(axis=0))

    def finest(self, state: Units) -> "Transported":
        return self._solve(state, _FINEST)

    @property
    def wide(self) -> bool:
        return self._model.wide

    def _solve(self, state: Units, accuracy: float) -> "Transported":
        capacity = self.usable(state)
        periods = self._periods(capacity, accuracy, state.presence if _is_blend(state) else None)
        return Transported(self, state, periods, self.total_demand - capacity.sum(axis=0))

    def nearest(self, sites: Integers, to: int) -> int:
        """Neighbours' LPs are alike, so one starts warmest after the other."""
        return int(sites[self._model.detours[sites, to].argmin()])

    def overdrawn(self, capacity: Floats, short: Flags) -> float:
        """An upper bound on the cost that is convex in capacity, negative capacity included.

        It is tight where exactly the periods `short` have a shortfall.
        """
        refund = self.surcharge * ((self.total_demand - capacity.sum(axis=0)) @ short)
        gross = sum(each.upper for each in self._periods(capacity, _ROUGH))
        error = ROUNDING * (gross + self.surcharge * float(self.total_demand @ short))
        return gross - float(refund) + error

    def _periods(
        self, capacity: Floats, accuracy: float, presence: Floats | None = None
    ) -> list[PeriodSolution]:
        blend = b"" if presence is None else presence.tobytes()
        keys = [(kind, blend, capacity[:, t].tobytes()) for t, kind in enumerate(self._demand_kind)]
        found: dict[tuple[int, bytes, bytes], PeriodSolution] = {}
        # Back and forth, so that each LP starts from one of a neighbouring period.
        self._direction *= -1
        for period, key in list(enumerate(keys))[:: self._direction]:
            if key not in found:
                known = self._cache.get(key)
                better = self._period(period, capacity[:, period], accuracy, presence, known)
                found[key] = self._cache.put(key, better)
        return [found[key] for key in keys]

    def _period(
        self,
        period: int,
        capacity: Floats,
        accuracy: float,
        presence: Floats | None,
        found: PeriodSolution | None,
    ) -> PeriodSolution:
        demand = self.market.demand[period]
        refund = self.surcharge * max(0.0, self.total_demand[period] - capacity.sum())

        def slack(each: PeriodSolution) -> float:
            # A vast penalty must not excuse a rough balance of the loads.
            return accuracy * (
                each.running_cost if accuracy <= _EXACT else abs(each.lower - refund)
            )

        if found is None or found.doubt > slack(found):
            return self._model.solve(demand, capacity, slack, presence)
        return found

    def reroute(self, before: Units, after: Units) -> "Transported":
        """Flows that still fit stay where they were, and only the rest move."""
        capacity, periods = self.usable(after), []
        for period, usual in enumerate(self.solve(before).periods):
            flows = usual.allocation
            load = flows.loads(len(capacity))
            share = np.minimum(load, capacity[:, period]) / np.maximum(load, 1e-300)
            kept = Allocation(flows.site, flows.customer, flows.units * share[flows.site])
            demand = self.market.demand[period]
            periods.append(self._model.solve(demand, capacity[:, period], kept=kept))
        return Transported(self, after, periods, self.total_demand - capacity.sum(axis=0))


def _is_blend(state: Units) -> bool:
    return bool(((state.presence > 0) & (state.presence < 1)).any())


@dataclass
class Transported(Solution):
    subproblem: Transport
    state: Units
    periods: list[PeriodSolution]
    shortfall: Floats

    def __post_init__(self) -> None:
        refund = self.subproblem.surcharge * float(np.maximum(0.0, self.shortfall).sum())
        self.lower = sum(each.lower for each in self.periods) - refund
        self.upper = sum(each.upper for each in self.periods) - refund
        if refund and self.subproblem.wide:
            # Taking a vast refund back would leave only its rounding.
            self.upper = float(self._terms().sum())
            self.lower = self.upper - sum(each.doubt for each in self.periods)

    def _terms(self) -> Floats:
        return self.subproblem.ledger.terms([each.allocation for each in self.periods])

    def terms(self) -> Floats:
        rough = any(each.doubt for each in self.periods)
        return (self.subproblem.finest(self.state) if rough else self)._terms()

    def minorants(self, table: Units) -> list[Minorant]:
        subproblem, market = self.subproblem, self.subproblem.market
        capacity = subproblem.usable(table)
        constant, terms = 0.0, np.zeros(len(capacity))
        penalty = np.zeros(len(self.periods) if subproblem.surcharge else 0)
        for solution, periods in self._distinct():
            demand = market.demand[periods[0]]
            worth, surcharge = self._worth(solution, int(periods[0]))
            rows = np.tile(table.element, len(periods)), capacity[:, periods].T.ravel()
            earned = earnings(market.unit_cost, worth, demand, *rows, subproblem.ledger.curve)
            constant += len(periods) * float(worth @ demand)
            terms -= earned.reshape(len(periods), -1).sum(axis=0)
            if surcharge and self.shortfall[periods[0]] > 0:
                constant -= len(periods) * surcharge * float(demand.sum())
                constant -= 4 * ROUNDING * len(periods) * surcharge * float(demand.sum())
                terms += surcharge * capacity[:, periods].sum(axis=1)
                penalty[periods] = -surcharge
            elif surcharge:
                penalty[periods] = surcharge
        return [Minorant(constant, terms, penalty)]

    def _distinct(self) -> list[tuple[PeriodSolution, Integers]]:
        labels = np.array([id(each) for each in self.periods])
        solutions = {id(each): each for each in self.periods}
        return [(each, np.flatnonzero(labels == label)) for label, each in solutions.items()]

    def _worth(self, solution: PeriodSolution, period: int) -> tuple[Floats, float]:
        """Optimal duals, and the least surcharge under which they are feasible."""
        subproblem, market = self.subproblem, self.subproblem.market
        worth = np.minimum(solution.worth, market.lost_sale_cost + subproblem.surcharge)
        if not subproblem.surcharge:
            return worth, 0.0
        capacity = subproblem.usable(self.state)[:, period]
        if self.shortfall[period] > 0:
            # Every facility is full, so all prices may fall together until one is no longer scarce.
            scarcity = solution.price - self._last_slopes(capacity)
            worth = worth - max(0.0, scarcity[capacity > 0].min(initial=subproblem.surcharge))
        needed = (worth - market.lost_sale_cost)[market.demand[period] > 0].max(initial=0.0)
        return worth, float(needed)

    def _last_slopes(self, load: Floats) -> Floats | float:
        curve = self.subproblem.ledger.curve
        if curve is None:
            return 0.0
        return curve.slope(load) if isinstance(curve, PowerLaw) else curve.slopes.max(axis=1)

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        """What no longer fits a facility that is hit is lost."""
        subproblem, sites = self.subproblem, len(intact.element)
        curve, left = subproblem.ledger.curve, subproblem.usable(hit)
        constant, weights = sum(each.upper for each in self.periods), np.zeros(sites)
        for period, solution in enumerate(self.periods):
            load = solution.allocation.loads(sites)
            margin = solution.allocation.margins(subproblem.market, subproblem.surcharge)
            margin -= curve.cost(load) if curve else 0.0
            share = np.maximum(0.0, load - left[:, period]) / np.maximum(load, 1e-300)
            weights += np.maximum(0.0, margin) * share
        if subproblem.surcharge:
            whole, short = subproblem.usable(intact), self.shortfall > 0
            spare = whole.sum(axis=0) - subproblem.total_demand
            constant += subproblem.surcharge * float(spare @ short)
            weights -= subproblem.surcharge * ((whole - left) @ short)
        return constant, weights

    def harm(self, intact: Units, hit: Units) -> Floats:
        """Each facility's flows at the next best offer, where the majorant would lose them."""
        market, sites = self.subproblem.market, len(intact.element)
        solution = self.periods[0]
        flows, price = (
            solution.allocation,
            np.where(self.state.presence > 0, solution.price, np.inf),
        )
        offers = market.unit_cost[:, flows.customer] + price[:, None]
        offers[flows.site, np.arange(len(flows.site))] = np.inf
        lost = market.lost_sale_cost[flows.customer] + self.subproblem.surcharge
        extra = np.minimum(offers.min(axis=0), lost) - market.unit_cost[flows.site, flows.customer]
        return totals(flows.site, flows.units * extra, sites)

    def outcome(self) -> Outcome:
        allocations = [each.allocation for each in self.periods]
        return self.subproblem.ledger.outcome(allocations, self.state.capacity, self.state.built)

    def split(self) -> tuple[float, float]:
        market = self.subproblem.market
        transport = lost = 0.0
        for each, demand in zip(self.periods, market.demand, strict=True):
            flows = each.allocation
            transport += float(flows.units @ market.unit_cost[flows.site, flows.customer])
            lost += float(flows.lost(demand) @ market.lost_sale_cost)
        return transport, lost
