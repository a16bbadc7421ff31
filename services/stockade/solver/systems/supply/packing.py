"""One period of single sourcing, as a packing: the most that whole customers can save.

    maximize    Σ saving[j, i] · x[j, i]
    subject to  Σ_i demand[i] · x[j, i] ≤ capacity[j],   Σ_j x[j, i] ≤ 1,   x binary

Two exact methods. Where a facility holds few customers, the plain MILP's bound is weak, so sets
of customers become the columns: column generation prices the customers, and only sets near each
facility's best at those prices can be part of a better assignment. A facility whose sets are too
many to list keeps its lanes, and where most do, the plain MILP is used.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, Integers, scale_for, totals
from stockade.solver.core.highs import Model, stack
from stockade.solver.core.precision import padded
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.systems.supply.knapsacks import TooManySetsError, best_sets, sets_reaching
from stockade.solver.systems.supply.tabu import better_packings

LOST = -1
_MOST_FOR_TABU = 300
_SETS_PER_ROUND = 4
_SMOOTHING = 0.6
_MOST_ROUNDS = 1000


@dataclass
class Packing:
    """What is known of the best assignment. It improves in place."""

    # By facility and customer. 0: the lane is of no use.
    saving: Floats
    demand: Floats
    capacity: Floats
    # No assignment saves more than `most`. `site` saves `saved`.
    most: float
    site: Integers
    # The LP's price of each customer, and of a unit of each facility's capacity.
    prices: Floats
    rents: Floats
    # Better prices, once column generation has run.
    set_prices: Floats | None = None

    @property
    def saved(self) -> float:
        return self._saved_by(self.site)

    def _saved_by(self, site: Integers) -> float:
        return float(self.saving[site, np.arange(len(site))] @ (site != LOST))

    def improve(
        self, enough: float, too_little: float, precision: float, context: WorkerContext
    ) -> None:
        """Until `saved` reaches `enough`, `most` falls to `too_little` or the two meet."""

        def is_open() -> bool:
            return self.saved < enough and self.most > max(too_little, self.saved + precision)

        if is_open() and len(self.site) <= _MOST_FOR_TABU:
            self._search(enough, context)
        if not is_open():
            return
        few = context.tuning.customers_per_set * np.count_nonzero(self.capacity)
        if np.count_nonzero(self.site != LOST) <= few:
            with suppress(TooManySetsError):
                if self.set_prices is None:
                    self._price_sets(too_little, context)
                for share in 1e-4 * 2.5 ** np.arange(1, 12):
                    if is_open():
                        least = max(self.saved, too_little)
                        if least < self.most * (1 - 2 * share):
                            least = self.most * (1 - share)
                        self._choose_sets(least, enough, context)
        if is_open():
            self._choose_lanes(max(self.saved, too_little), enough, context)

    def _search(self, enough: float, context: WorkerContext) -> None:
        patience, limits = (
            context.tuning.tabu_patience * len(self.site),
            padded(1.0) * self.capacity,
        )
        for site in better_packings(
            self.saving, self.demand, limits, self.site, patience, context.check_stop
        ):
            self.site = site
            if self.saved >= enough:
                return

    def _best_at(self, prices: Floats, count: int) -> list[tuple[Floats, Flags]]:
        return [
            best_sets(saving - prices, self.demand, padded(capacity), count)
            for saving, capacity in zip(self.saving, self.capacity.tolist(), strict=True)
        ]

    def _price_sets(self, too_little: float, context: WorkerContext) -> None:
        model, money = self._packing(context), scale_for(np.array([self.most]), typical=2.0**16)
        best = trial = self.prices
        bound, value, smoothing = np.inf, 0.0, _SMOOTHING
        for _ in range(_MOST_ROUNDS):
            found = self._best_at(trial, _SETS_PER_ROUND)
            if (total := trial.sum() + sum(values[-1] for values, _ in found)) < bound:
                best, bound = trial, total
            if bound <= max(too_little, value * (1 + 1e-5)):
                break
            self._add_sets(model, [members for _, members in found], money)
            before, value = value, -model.solve(feasible=True) / money
            context.lp_solves += 1
            duals = -np.array(model.solution().row_dual[: len(self.demand)]) / money
            if not smoothing and np.array_equal(trial, np.maximum(0.0, duals)):
                break
            smoothing = _SMOOTHING if value > before else max(0.0, smoothing - 0.1)
            trial = np.maximum(0.0, smoothing * best + (1 - smoothing) * duals)
        self.set_prices, self.most = best, min(self.most, float(bound))

    def _packing(self, context: WorkerContext) -> Model:
        model = Model(context.check_stop)
        model.add_rows(sum(self.saving.shape), upper=1.0)
        return model

    def _add_sets(self, model: Model, sets: list[Flags], money: float) -> tuple[Integers, Flags]:
        site, members = np.repeat(np.arange(len(sets)), list(map(len, sets))), np.vstack(sets)
        column, customer = np.nonzero(members)
        entries = stack(
            (column, customer, 1.0), (np.arange(len(site)), len(self.demand) + site, 1.0)
        )
        model.add_columns(-(self.saving[site] * members).sum(axis=1) * money, entries=entries)
        return site, members

    def _choose_sets(self, least: float, enough: float, context: WorkerContext) -> None:
        """Find the best assignment if it saves more than `least`."""
        prices = self.prices if self.set_prices is None else self.set_prices
        tops = [values[-1] for values, _ in self._best_at(prices, 1)]
        slack = (prices.sum() + sum(tops)) * (1 + 1e-12) - least
        sets, lanes = [], np.zeros(self.saving.shape, bool)
        for site, (saving, top) in enumerate(zip(self.saving, tops, strict=True)):
            margins, size = saving - prices, padded(float(self.capacity[site]))
            usable = (saving > 0) & (margins >= -slack - top)
            try:
                near = sets_reaching(margins, self.demand, size, usable, top - slack)
            except TooManySetsError:
                near, lanes[site] = lanes[:0], usable
            if len(near) > context.tuning.sets_per_facility:
                near, lanes[site] = lanes[:0], near.any(axis=0)
            sets.append(near)
        if 2 * lanes.any(axis=1).sum() > np.count_nonzero(self.capacity):
            raise TooManySetsError
        model, money = self._packing(context), scale_for(np.array([self.most]), typical=2.0**16)
        columns = self._add_sets(model, sets, money), self._add_lanes(model, lanes, money)
        sites, members = (np.concatenate(each) for each in zip(*columns, strict=True))
        # A customer that is dearer than the slack cannot be left out.
        model.bound_rows(np.flatnonzero(prices > slack), 1.0, 1.0)
        if not lanes.any():
            model.set_lean()
        self._solve(model, money, sites, members, least, enough, context)

    def _add_lanes(self, model: Model, lanes: Flags, money: float) -> tuple[Integers, Flags]:
        site, customer = np.nonzero(lanes)
        model.bound_rows(len(self.demand) + np.unique(site), -np.inf, 2.0**10)
        columns, usage = np.arange(len(site)), 2.0**10 * self.demand[customer] / self.capacity[site]
        entries = stack((columns, customer, 1.0), (columns, len(self.demand) + site, usage))
        model.add_columns(-self.saving[site, customer] * money, entries=entries)
        return site, customer[:, None] == np.arange(len(self.demand))

    def _choose_lanes(self, least: float, enough: float, context: WorkerContext) -> None:
        # A lane that alone gives up more than the LP's lead is in no better assignment.
        reduced = self.prices + np.outer(self.rents, self.demand) - self.saving
        lead = (self.prices.sum() + self.rents @ self.capacity) * (1 + 1e-9) - least
        model, money = self._packing(context), scale_for(np.array([self.most]), typical=2.0**16)
        site, members = self._add_lanes(model, (self.saving > 0) & (reduced <= lead), money)
        self._solve(model, money, site, members, least, enough, context)

    def _solve(
        self,
        model: Model,
        money: float,
        site: Integers,
        members: Flags,
        least: float,
        enough: float,
        context: WorkerContext,
    ) -> None:
        """Each column gives its `members` to its `site`."""
        if not model.columns:
            self.most = min(self.most, least)
            return
        model.bound_columns(np.arange(model.columns), 0.0, 1.0)
        model.make_integer(np.arange(model.columns))
        while True:
            result = model.solve_mip(-enough * money, -least * money, gap=0.0)
            context.lp_solves += 1
            taken = np.flatnonzero(result.values > 0.5)
            if not exclude_overload(model, taken, site, members @ self.demand, self.capacity):
                break
        if result.values.size:
            column, customer = np.nonzero(members[taken])
            found = np.full(len(self.demand), LOST)
            found[customer] = site[taken[column]]
            self.site = max(self.site, found, key=self._saved_by)
        self.most = max(self.saved, min(self.most, max(least, -result.lower / money)))


def exclude_overload(
    model: Model, taken: Integers, site: Integers, units: Floats, capacity: Floats
) -> bool:
    """Forbids columns that fit a facility only within the solver's tolerance, if there are any."""
    loads = totals(site[taken], units[taken], len(capacity))
    overloaded = np.flatnonzero(loads > capacity * padded(1.0))
    for facility in overloaded:
        together = taken[site[taken] == facility]
        model.add_rows(1, upper=len(together) - 1.0, entries=(0, together, 1.0))
    return bool(overloaded.size)
