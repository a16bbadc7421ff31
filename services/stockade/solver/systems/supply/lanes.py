"""One period's transportation LP, kept warm and as small as it can be.

    minimize    sum unit_cost * flow + sum lost_sale_cost * lost + sum congestion(load)
    subject to  each customer's flows + lost = demand      (dual: the customer's worth)
                each facility's flows = load <= capacity   (dual: minus the facility's price)

It starts with each customer's nearest lanes and adds others by reduced cost.

A negative capacity is a debt: the facility must be *supplied* with that many units, at costs
that cover rerouting any of its customers. That extends the cost convexly past total loss.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, integers
from stockade.solver.core.highs import stack
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.core.warm_lp import Optimum, WarmLp
from stockade.solver.systems.supply.allocation import Allocation
from stockade.solver.systems.supply.curve import MovingTangents, Tangents
from stockade.solver.systems.supply.market import Market

_REDUCED_COST = -1e-7
_ROUNDS_BEFORE_MORE_TANGENTS = 12
_MOST_ROUNDS = 300


@dataclass
class PeriodSolution:
    lower: float
    # By customer.
    worth: Floats
    # By facility.
    price: Floats
    # Without an LP, it serves nobody.
    _optimum: Optimum | None = None
    _lanes: tuple[Integers, Integers] = (integers(), integers())
    # What the tangents leave out of its congestion, and the cost of which that is to be a small
    # share: all but lost sales.
    doubt: float = 0.0
    running_cost: float = 0.0

    @property
    def upper(self) -> float:
        return self.lower + self.doubt

    @cached_property
    def allocation(self) -> Allocation:
        site, customer = self._lanes
        values = self._optimum.values if self._optimum else np.empty(0)
        units = values[len(values) - len(site) :]
        used = (units > 0) & (customer < len(self.worth))
        return Allocation(site[used], customer[used], units[used])


class LaneModel:
    def __init__(
        self, market: Market, surcharge: float, tangents: Tangents | None, context: WorkerContext
    ) -> None:
        self._context, self._tangents, self._demand = context, tangents, market.demand
        self._sites, self._customers = market.unit_cost.shape
        # Columns are the customers and then, once there is a debt, the facilities that owe.
        self._lost = market.lost_sale_cost + surcharge
        self._cost = np.where(market.unit_cost <= self._lost, market.unit_cost, np.inf)
        slopes = tangents.slopes.ravel() if tangents else np.empty(0)
        self._prices = np.concatenate([self._cost.ravel(), self._lost, slopes])
        self._build()

    @property
    def wide(self) -> bool:
        return self._lp.wide

    def _build(self) -> None:
        sinks, total = len(self._lost), float(self._demand.sum(axis=1).max())
        self._lp = lp = WarmLp(self._context.check_stop, self._prices, self._demand.ravel(), total)
        # A network's matrix needs no scaling, and Devex pricing is the quickest on it.
        lp.model.set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        self._rows = lp.add_rows(sinks + self._sites, 0.0, 0.0)
        lp.add_columns(self._lost, (np.arange(sinks), np.arange(sinks), 1.0))
        if self._tangents:
            slopes = self._tangents.slopes
            owner = np.repeat(np.arange(self._sites), slopes.shape[1])
            self._segments = lp.add_columns(slopes, (np.arange(slopes.size), sinks + owner, -1.0))
        self._first_lane, self._bounded = lp.model.columns, False
        self._site, self._sink, self._bounds = integers(), integers(), np.zeros((2, 0))
        # The costs of the lanes that the LP does not hold.
        self._absent = self._cost.copy()
        nearest = np.argsort(self._cost, axis=0, kind="stable")[
            : self._context.tuning.nearest_lanes
        ]
        self._add_lanes(nearest.ravel(), np.tile(np.arange(sinks), len(nearest)))

    def _add_lanes(self, site: Integers, sink: Integers) -> None:
        new = np.isfinite(self._absent[site, sink])
        site, sink, lanes = site[new], sink[new], np.arange(new.sum())
        entries = stack((lanes, sink, 1.0), (lanes, len(self._lost) + site, 1.0))
        self._lp.add_columns(self._cost[site, sink], entries)
        self._absent[site, sink] = np.inf
        self._site, self._sink = np.append(self._site, site), np.append(self._sink, sink)
        self._bounds = np.hstack([self._bounds, np.tile([[0.0], [np.inf]], len(site))])

    @cached_property
    def detours(self) -> Floats:
        """The most that a unit can cost more from a row's facility than from a column's.

        The last row is for losing the unit.
        """
        instead = np.vstack([np.minimum(self._cost, self._lost), self._lost])
        extra = np.stack([(instead - own).max(axis=1, initial=0.0) for own in self._cost], axis=1)
        np.fill_diagonal(extra, np.inf)
        return extra

    def _allow_debts(self) -> None:
        extra = self.detours
        self._cost = np.hstack([self._cost, extra[:-1]])
        self._lost = np.append(self._lost, extra[-1])
        self._build()

    def solve(
        self,
        demand: Floats,
        capacity: Floats,
        slack: Callable[[PeriodSolution], float] = lambda _: 0.0,
        presence: Floats | None = None,
        kept: Allocation | None = None,
    ) -> PeriodSolution:
        """Bounds at most `slack` apart. No lane takes more than `presence` of a demand."""
        if len(self._lost) == self._customers and capacity.min() < 0:
            self._allow_debts()
        if len(self._site) > self._context.tuning.lanes_per_row * len(self._rows):
            self._shed_lanes()
        if kept:
            self._add_lanes(kept.site, kept.customer)
        wanted = np.append(demand, np.maximum(0.0, -capacity))[: len(self._lost)]
        capacity, rounds = np.maximum(0.0, capacity), 0
        while True:
            optimum = self._solve_lanes(wanted, capacity, presence, kept)
            worth, price = optimum.duals[: self._customers], -optimum.duals[len(wanted) :]
            found = PeriodSolution(optimum.value, worth, price, optimum, (self._site, self._sink))
            if not isinstance(tangents := self._tangents, MovingTangents):
                return found
            flows = found.allocation
            load = flows.loads(self._sites)
            true = tangents.law.cost(load)
            error = np.maximum(0.0, true - tangents.cost(load))
            found.doubt = float(error.sum())
            transport = self._cost[flows.site, flows.customer] @ flows.units
            found.running_cost = float(transport + true.sum())
            rounds += 1
            if found.doubt <= max(slack(found), 1e-12 * true.sum()) or rounds == _MOST_ROUNDS:
                return found
            self._refine(tangents, np.flatnonzero(error > error.max() / 100), load, rounds)

    def _refine(self, tangents: MovingTangents, sites: Integers, load: Floats, rounds: int) -> None:
        if rounds % (_ROUNDS_BEFORE_MORE_TANGENTS * tangents.fine // 6) == 0:
            # Tangents that were still needed have given way, so keep more of them.
            top = tangents.points.max(axis=1)
            self._tangents = MovingTangents(tangents.law, top, 2 * tangents.fine)
            self._build()
        else:
            tangents.refine(sites, load)
            self._lp.price_columns(self._segments, tangents.slopes)

    def _solve_lanes(
        self, wanted: Floats, capacity: Floats, presence: Floats | None, kept: Allocation | None
    ) -> Optimum:
        lp, limit = self._lp, capacity
        if self._tangents:
            lp.bound_columns(self._segments, 0, self._tangents.widths(capacity))
            limit = np.zeros(self._sites)
        lower = np.append(wanted, np.full(self._sites, -np.inf))
        lp.bound_rows(self._rows, lower, np.append(wanted, limit))
        bound_lanes = partial(self._bound_lanes, wanted, presence, kept)

        def extend(duals: Floats) -> bool:
            self._context.lp_solves += 1
            if added := self._add_profitable_lanes(duals, wanted, capacity):
                bound_lanes()
            return added

        bound_lanes()
        return lp.solve(extend)

    def _add_profitable_lanes(self, duals: Floats, wanted: Floats, capacity: Floats) -> bool:
        price = np.where(capacity > 0, -duals[len(wanted) :], np.inf)
        offers = self._lp.window.seen(self._absent)
        offers += price[:, None]
        reduced = offers.min(axis=0) - duals[: len(wanted)]
        sinks = np.flatnonzero((reduced < _REDUCED_COST) & (wanted > 0))
        if not sinks.size:
            return False
        offers = offers[:, sinks] - duals[sinks]
        chosen = (offers == offers.min(axis=0)) | (offers == offers.min(axis=1, keepdims=True))
        site, column = np.nonzero(chosen & (offers < _REDUCED_COST))
        self._add_lanes(site, sinks[column])
        return bool(site.size)

    def _bound_lanes(
        self, wanted: Floats, presence: Floats | None, kept: Allocation | None
    ) -> None:
        if not (self._bounded or presence is not None or kept):
            return
        bounds = np.zeros((2, len(self._site)))
        if kept:
            least = np.zeros(self._cost.shape)
            least[kept.site, kept.customer] = kept.units
            bounds[0] = least[self._site, self._sink]
        bounds[1] = np.inf if presence is None else presence[self._site] * wanted[self._sink]
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0))
        self._lp.bound_columns(self._first_lane + changed, *bounds[:, changed])
        self._bounds, self._bounded = bounds, presence is not None or kept is not None

    def _shed_lanes(self) -> None:
        """Drop the half of the lanes that is furthest from being used."""
        reduced = np.array(self._lp.model.solution().col_dual)[self._first_lane :]
        idle = reduced > max(float(np.median(reduced)), 1e-6)
        site, sink = self._site[idle], self._sink[idle]
        self._lp.delete_columns(self._first_lane + np.flatnonzero(idle))
        self._absent[site, sink] = self._cost[site, sink]
        self._site, self._sink = self._site[~idle], self._sink[~idle]
        self._bounds = self._bounds[:, ~idle]
