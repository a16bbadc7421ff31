"""One period's transportation LP, kept warm and as small as it can be.

    minimize    sum unit_cost * flow + sum lost_sale_cost * lost + sum congestion(load)
    subject to  each customer's flows + lost = demand      (dual: the customer's worth)
                each facility's flows = load <= capacity   (dual: minus the facility's price)

It starts with each customer's nearest lanes and adds others by reduced cost.

A negative capacity is a debt: the facility must be *supplied* with that many units, at costs
that cover rerouting any of its customers. That extends the cost convexly past total loss.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from stockade.core.arrays import Floats, Integers, integers, scale_for
from stockade.core.highs import Model, SolverError, stack
from stockade.core.supply import Market
from stockade.operations.base import Meter
from stockade.operations.supply.allocation import Allocation
from stockade.operations.supply.curve import MovingTangents, Tangents

_NEAR_LANES = 5
_LANES_PER_ROW = 9
_REDUCED_COST = -1e-7
_ROUNDS_BEFORE_MORE_TANGENTS = 12


@dataclass(frozen=True)
class PeriodSolution:
    lower: float
    upper: float
    # By customer.
    worth: Floats
    # By facility.
    price: Floats
    _snapshot: Any
    _lanes: tuple[Integers, Integers]
    _quantity_scale: float

    @cached_property
    def allocation(self) -> Allocation:
        site, customer = self._lanes
        values = self._snapshot.col_value
        units = np.array(values[len(values) - len(site) :]) / self._quantity_scale
        used = (units > 0) & (customer < len(self.worth))
        return Allocation(site[used], customer[used], units[used])


class LaneModel:
    def __init__(
        self, market: Market, surcharge: float, tangents: Tangents | None, meter: Meter
    ) -> None:
        self._meter, self._tangents = meter, tangents
        self._sites, self._customers = market.unit_cost.shape
        lost = market.lost_sale_cost + surcharge
        usable = np.where(market.unit_cost <= lost, market.unit_cost, np.inf)
        prices = usable.ravel(), lost, tangents.slopes.ravel() if tangents else np.empty(0)
        self._money = scale_for(np.concatenate(prices))
        self._quantity = scale_for(market.demand.ravel())
        # Columns are the customers and then, once there is a debt, the facilities that owe.
        self._cost, self._lost = usable * self._money, lost * self._money
        self._build()

    def _build(self) -> None:
        sinks = len(self._lost)
        self._model = model = Model(self._meter.pulse)
        # A network's matrix needs no scaling, and Devex pricing is the quickest on it.
        model.set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        self._rows = model.add_rows(sinks + self._sites, 0.0, 0.0)
        model.add_columns(self._lost, entries=(np.arange(sinks), np.arange(sinks), 1.0))
        if self._tangents:
            slopes = self._tangents.slopes
            owner = np.repeat(np.arange(self._sites), slopes.shape[1])
            entries = np.arange(slopes.size), sinks + owner, -1.0
            self._segments = model.add_columns(slopes * self._money, entries=entries)
        self._first_lane, self._bounded = model.columns, False
        self._site, self._sink = integers(), integers()
        self._absent = self._cost.copy()
        nearest = np.argsort(self._cost, axis=0, kind="stable")[:_NEAR_LANES]
        self._add_lanes(nearest.ravel(), np.tile(np.arange(sinks), len(nearest)))

    def _add_lanes(self, site: Integers, sink: Integers) -> None:
        new = np.isfinite(self._absent[site, sink])
        site, sink, lanes = site[new], sink[new], np.arange(new.sum())
        entries = stack((lanes, sink, 1.0), (lanes, len(self._lost) + site, 1.0))
        self._model.add_columns(self._cost[site, sink], entries=entries)
        self._absent[site, sink] = np.inf
        self._site, self._sink = np.append(self._site, site), np.append(self._sink, sink)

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
        slack: float = 0.0,
        presence: Floats | None = None,
        kept: Allocation | None = None,
    ) -> PeriodSolution:
        """Bounds at most `slack` apart. No lane takes more than `presence` of a demand."""
        if len(self._lost) == self._customers and capacity.min() < 0:
            self._allow_debts()
        if len(self._site) > _LANES_PER_ROW * len(self._rows):
            self._shed_lanes()
        if kept:
            self._add_lanes(kept.site, kept.customer)
        wanted = np.append(demand, np.maximum(0.0, -capacity))[: len(self._lost)] * self._quantity
        capacity = np.maximum(0.0, capacity)
        rounds = 0
        while True:
            lower, snapshot, duals = self._solve_lanes(wanted, capacity, presence, kept)
            worth, price = duals[: self._customers], -duals[len(wanted) :]
            lanes = self._site, self._sink
            found = PeriodSolution(lower, lower, worth, price, snapshot, lanes, self._quantity)
            if not isinstance(tangents := self._tangents, MovingTangents):
                return found
            load = found.allocation.loads(self._sites)
            true = tangents.law.cost(load)
            error = np.maximum(0.0, true - tangents.cost(load))
            if error.sum() <= max(slack, 1e-12 * true.sum()):
                upper = lower + float(error.sum())
                return PeriodSolution(lower, upper, worth, price, snapshot, lanes, self._quantity)
            rounds += 1
            self._refine(tangents, np.flatnonzero(error > error.max() / 100), load, rounds)

    def _refine(self, tangents: MovingTangents, sites: Integers, load: Floats, rounds: int) -> None:
        if rounds % (_ROUNDS_BEFORE_MORE_TANGENTS * tangents.fine // 6) == 0:
            # Tangents that were still needed have given way, so keep more of them.
            top = tangents.points.max(axis=1)
            self._tangents = MovingTangents(tangents.law, top, 2 * tangents.fine)
            self._build()
        else:
            tangents.refine(sites, load)
            self._model.price_columns(self._segments, tangents.slopes * self._money)

    def _solve_lanes(
        self, wanted: Floats, capacity: Floats, presence: Floats | None, kept: Allocation | None
    ) -> tuple[float, Any, Floats]:
        model, limit = self._model, capacity * self._quantity
        if self._tangents:
            model.bound_columns(self._segments, 0, self._tangents.widths(capacity) * self._quantity)
            limit = np.zeros(self._sites)
        lower = np.append(wanted, np.full(self._sites, -np.inf))
        model.bound_rows(self._rows, lower, np.append(wanted, limit))
        while True:
            if self._bounded or presence is not None or kept:
                self._bound_lanes(wanted, presence, kept)
            value = model.solve()
            self._meter.lp_solves += 1
            if value == np.inf:
                raise SolverError("HiGHS found no allocation; scale the problem's numbers closer")
            snapshot = model.solution()
            duals = np.array(snapshot.row_dual)
            if not self._add_profitable_lanes(duals, wanted, capacity):
                return value / self._money / self._quantity, snapshot, duals / self._money

    def _add_profitable_lanes(self, duals: Floats, wanted: Floats, capacity: Floats) -> bool:
        price = np.where(capacity > 0, -duals[len(wanted) :], np.inf)
        offers = self._absent + price[:, None]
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
        least = np.zeros(self._cost.shape)
        if kept:
            least[kept.site, kept.customer] = kept.units * self._quantity
        most = np.inf if presence is None else presence[self._site] * wanted[self._sink]
        lanes = self._first_lane + np.arange(len(self._site))
        self._model.bound_columns(lanes, least[self._site, self._sink], most)
        self._bounded = presence is not None or kept is not None

    def _shed_lanes(self) -> None:
        """Drop the half of the lanes that is furthest from being used."""
        reduced = np.array(self._model.solution().col_dual)[self._first_lane :]
        idle = reduced > max(float(np.median(reduced)), 1e-6)
        site, sink = self._site[idle], self._sink[idle]
        self._model.delete_columns(self._first_lane + np.flatnonzero(idle))
        self._absent[site, sink] = self._cost[site, sink]
        self._site, self._sink = self._site[~idle], self._sink[~idle]
