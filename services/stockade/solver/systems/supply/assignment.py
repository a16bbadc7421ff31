"""One period of single sourcing: each customer goes wholly to one facility, or is lost.

    minimize    sum cost[facility, customer] * x + sum lost[customer] * (1 - sum x)
    subject to  sum demand * x <= capacity, x binary

It is solved as a packing of what each lane saves over a reference cost. No assignment that beats
a known one pays more than that one's whole cost for a single customer. So the reference is the lost
sale, cut down to twice that cost, and savings are never vast beside the optimum.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.core.arrays import Floats, Integers
from stockade.solver.core.highs import Model, stack
from stockade.solver.core.precision import ROUNDING, padded, two_part_sum
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.systems.supply.packing import LOST, Packing, exclude_overload
from stockade.solver.systems.supply.second_stage import add_second_stage, penalties

# Bounds this close, relatively, have met.
EXACT = 1e-9
# A packing proves nothing about a cost that is this much smaller than the one it began with.
_FALL = 16


@dataclass
class Assignment:
    """What is known of the best assignment. It improves in place."""

    # Per unit, by facility and customer. Losing the sale is the last row.
    price: Floats
    demand: Floats
    capacity: Floats
    # No assignment costs less than `lower`. `site` costs `upper`.
    lower: float
    site: Integers
    # The LP's worth of a unit of each customer's demand, and of each facility's capacity.
    worth: Floats
    rents: Floats
    # What column generation found each whole customer to be worth, once it has run.
    set_worth: Floats | None = None
    _polished: bool = False

    @property
    def upper(self) -> float:
        return float(self._costs(self.site).sum())

    def _costs(self, site: Integers) -> Floats:
        costs: Floats = self.price[site, np.arange(len(site))] * self.demand
        return costs

    def lane_costs(self) -> Floats:
        """By facility and customer. Infinite where a customer is better lost, or has no demand."""
        useful = (self.price[:-1] < self.price[LOST]) & (self.demand > 0)
        return np.where(useful, self.price[:-1], np.inf) * np.where(useful, self.demand, 1.0)

    def improve(self, floor: float, ceiling: float, context: WorkerContext) -> None:
        """Until `upper` falls to `floor`, `lower` reaches `ceiling` or the two meet."""
        began = np.inf
        while floor < self.upper < began / _FALL and self.lower < self.upper * (1 - EXACT):
            began = self.upper
            reference = np.minimum(self.price[LOST] * self.demand, 2 * began)
            packing, whole = self._packing(reference), float(reference.sum())
            enough = whole - max(floor, began / (2 * _FALL))
            packing.improve(enough, whole - ceiling, EXACT * began / _FALL, context)
            self.site = min(self.site, packing.site, key=lambda site: self._costs(site).sum())
            if self.upper >= began / _FALL:
                self.lower = max(self.lower, whole - packing.most)
                if packing.set_prices is not None:
                    self.set_worth = reference - packing.set_prices

    def _packing(self, reference: Floats) -> Packing:
        fits = self.demand <= padded(1.0) * self.capacity[:, None]
        saving = np.maximum(0.0, reference - self.lane_costs()) * fits
        most = float(reference.sum()) * (1 + ROUNDING) - self.lower
        prices = np.maximum(0.0, reference - self.worth * self.demand)
        sets = None if self.set_worth is None else np.maximum(0.0, reference - self.set_worth)
        return Packing(
            saving, self.demand, self.capacity, most, self.site, prices, self.rents, sets
        )

    def polish(self, context: WorkerContext) -> None:
        """Where a vast price is paid, make the other costs least as well."""
        vast = penalties(self.price)
        paid = float(self._costs(self.site) @ vast[self.site, np.arange(len(self.site))])
        if self._polished or not paid:
            return
        self._polished = True
        costs = np.vstack([self.lane_costs(), self.price[LOST] * self.demand])
        room = np.append(self.capacity * padded(1.0), np.inf)
        site, customer = np.nonzero((costs <= self.upper) & (self.demand <= room[:, None]))
        model, columns, units = (
            Model(context.check_stop),
            np.arange(len(site)),
            self.demand[customer],
        )
        model.add_rows(len(self.demand), 1.0, 1.0)
        model.add_rows(len(room), upper=2.0**10)
        usage = 2.0**10 * units / np.maximum(room[site], 1e-300)
        entries = stack((columns, customer, 1.0), (columns, len(self.demand) + site, usage))
        model.make_integer(model.add_columns(np.zeros(len(site)), 1.0, entries=entries))
        add_second_stage(model, costs[site, customer], vast[site, customer], paid)
        while True:
            taken = np.flatnonzero(model.solve_mip(gap=0.0).values > 0.5)
            if not exclude_overload(model, taken, site, units, room):
                break
        found = self.site.copy()
        found[customer[taken]] = np.where(site[taken] < len(self.capacity), site[taken], LOST)
        self.site = min(self.site, found, key=lambda each: two_part_sum(self._costs(each)))
