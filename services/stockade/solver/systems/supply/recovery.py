"""Redesign after the disruption: capacity moves, backup sites open, and customers are served.

The MILP only suggests a redesign and bounds the others. Each suggestion is priced as a transport
problem, so none gains from the MILP's tolerances.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import fsum

import numpy as np

from stockade.model.outcome import Move, Outcome, Redesign
from stockade.model.supply import Recovery, Supply
from stockade.solver.core.arrays import Floats, Integers, floats, totals
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ordinary, two_part_sum
from stockade.solver.core.subproblem import Cache, Solution, Subproblem, WorkerContext
from stockade.solver.systems.supply.allocation import Ledger
from stockade.solver.systems.supply.market import backup_unit_costs
from stockade.solver.systems.supply.redesign_model import NOWHERE, RedesignModel
from stockade.solver.systems.supply.transport import Transport

# A model proves nothing about a cost that is this much smaller than the one it was scaled by.
_FALL = 16


class Redesigning(Subproblem):
    def __init__(
        self, supply: Supply, recovery: Recovery, ledger: Ledger, context: WorkerContext
    ) -> None:
        backups, market = recovery.backup_sites, ledger.market
        self._context, self.sites = context, len(supply.facilities)
        unit_cost = np.vstack([market.unit_cost, *backup_unit_costs(supply, backups)])
        ids = ledger.site_ids + tuple(each.id for each in backups)
        self.ledger = Ledger(replace(market, unit_cost=unit_cost), ids, ledger.customer_ids)
        self.capacity = floats(each.capacity[0] for each in supply.facilities)
        self.fixed_cost = floats([0.0] * self.sites + [each.fixed_cost for each in backups])
        rates = [each.transfer_cost for each in supply.facilities]
        # By facility and place.
        self.move_cost = np.outer(self.capacity, rates + [each.transfer_cost for each in backups])
        np.fill_diagonal(self.move_cost, 0.0)
        self.transport = Transport(self.ledger, np.zeros(len(ids)), False, context)
        parts = (
            self.ledger.market,
            self.capacity,
            self.fixed_cost,
            self.move_cost,
            context.check_stop,
        )
        self._relaxation, self.integer = RedesignModel(*parts), RedesignModel(*parts)
        self._cache: Cache[Redesigned] = Cache(context, 100 * len(ids))

    def estimate(self, state: Units) -> "Redesigned":
        key = state.built.tobytes() + state.presence.tobytes()
        if known := self._cache.get(key):
            return known
        found, began = Redesigned(self, state, self.staying(state)), np.inf
        while found.upper < began / _FALL:
            began = found.upper
            found.constant, found.slopes, place = self._relaxation.relax(state, began)
            self._context.lp_solves += 1
            found.offer(place)
        found.bound(found.relaxed)
        return self._cache.put(key, found)

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Redesigned":
        found, tried = self.estimate(state), list[Integers]()
        while floor < found.upper and found.lower < (limit := min(ceiling, found.upper)):
            began = found.upper
            lower, place = self.integer.choose(state, began, floor, limit, tried)
            self._context.lp_solves += 1
            if place is None:
                found.bound(limit)
                break
            found.offer(place)
            tried.append(place)
            if found.upper >= began / _FALL:
                found.bound(lower)
        return found

    def staying(self, state: Units) -> Integers:
        return np.where(state.presence > 0, np.arange(self.sites), NOWHERE)

    def arranged(self, place: Integers) -> tuple[Units, float]:
        """The state of all places after these moves, and what the moves cost."""
        moved, count = np.flatnonzero(place != NOWHERE), len(self.fixed_cost)
        capacity = totals(place[moved], self.capacity[moved], count)
        used = np.isin(np.arange(count), place).astype(float)
        cost = self.move_cost[moved, place[moved]].sum() + self.fixed_cost @ used
        columns = capacity[:, None], used, 0 * used, used, np.zeros((count, 0))
        return Units(np.arange(count), *columns), float(cost)

    def terms_of(self, place: Integers) -> Floats:
        moved = np.flatnonzero(place != NOWHERE)
        state = self.arranged(place)[0]
        moves = self.move_cost[moved, place[moved]], self.fixed_cost * state.built
        return np.concatenate([*moves, self.transport.solve(state).terms()])

    def cost_of(self, place: Integers) -> float:
        state, cost = self.arranged(place)
        return cost + self.transport.solve(state).upper


@dataclass
class Redesigned(Solution):
    """It improves in place."""

    subproblem: Redesigning
    state: Units
    # Where each facility's capacity goes.
    place: Integers = field(repr=False)
    # The relaxation's bound on any state: a constant, and slopes in `built` and in `alive`.
    constant: float = 0.0
    slopes: Floats = field(default_factory=floats)

    def __post_init__(self) -> None:
        self.lower, self.upper = 0.0, self.subproblem.cost_of(self.place)

    @property
    def relaxed(self) -> float:
        built, alive = self.slopes
        return self.constant + float(built @ self.state.built + alive @ self.state.presence)

    def offer(self, place: Integers) -> None:
        if (cost := self.subproblem.cost_of(place)) < self.upper * (1 - 1e-12):
            self.place, self.upper = place, cost
            self.bound(self.lower)

    def bound(self, lower: float) -> None:
        met = lower >= self.upper * (1 - 5e-9)
        self.lower = self.upper if met else max(self.lower, lower)

    @cached_property
    def _polished(self) -> Integers:
        """Where a vast price is paid, the other costs are made least as well."""
        subproblem, places = self.subproblem, [self.place]
        if paid := subproblem.integer.penalties_in(subproblem.terms_of(self.place)):
            found = subproblem.integer.polish(self.state, self.upper, paid)
            places += [] if found is None else [found]
        return min(places, key=lambda place: two_part_sum(subproblem.terms_of(place)))

    def terms(self) -> Floats:
        return self.subproblem.terms_of(self._polished)

    def minorants(self, table: Units) -> list[Minorant]:
        """The LP's bound, and one for this state and those that only close facilities."""
        built, alive = self.slopes[:, table.element]
        found = [Minorant(self.constant, built * table.built + alive * table.presence)]
        if self.lower > self.relaxed * (1 + 1e-12):
            status = (self.state.built + self.state.presence)[table.element]
            differs = (table.built > 0) & (table.built + table.presence != status)
            found.append(Minorant(self.lower, -self.lower * differs))
        return found

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        """A hit costs at most what is served from there, or by the capacity that left there.

        Sparing a facility whose capacity went to a backup site undoes that move.
        """
        subproblem, sites = self.subproblem, self.subproblem.sites
        state = subproblem.arranged(self.place)[0]
        flows = subproblem.transport.solve(state).periods[0].allocation
        margins = flows.margins(subproblem.ledger.market)
        undone = np.where(self.place >= sites, margins[self.place], 0.0)
        return self.upper + float(undone.sum()), margins[:sites] - undone

    def harm(self, intact: Units, hit: Units) -> Floats:
        slopes: Floats = self.slopes[1]
        return np.maximum(-slopes, 1e-9 * self.upper)

    def outcome(self) -> Outcome:
        subproblem, sites = self.subproblem, self.subproblem.sites
        ids = subproblem.ledger.site_ids
        place = self._without_idle_moves()
        state, recovery_cost = subproblem.arranged(place)
        listed = np.append(self.state.built, state.built[sites:])
        outcome = subproblem.transport.solve(replace(state, built=listed)).outcome()
        cost = outcome.cost + recovery_cost
        moves = tuple(
            Move(
                source=ids[site],
                target=ids[target],
                capacity=float(subproblem.capacity[site]),
                cost=float(subproblem.move_cost[site, target]),
            )
            for site, target in enumerate(place.tolist())
            if target not in (site, NOWHERE)
        )
        redesign = Redesign(
            backup_sites=tuple(ids[each] for each in np.unique(place[place >= sites])),
            moves=moves,
            saving=max(0.0, subproblem.cost_of(subproblem.staying(self.state)) - cost),
        )
        periods = (replace(outcome.periods[0], cost=cost),)
        return replace(
            outcome, cost=cost, recovery_cost=recovery_cost, redesign=redesign, periods=periods
        )

    def _without_idle_moves(self) -> Integers:
        subproblem, place = self.subproblem, self._polished
        for site, home in enumerate(subproblem.staying(self.state)):
            if place[site] != home:
                simpler = np.where(np.arange(len(place)) == site, home, place)
                terms = subproblem.terms_of(place)
                extra = fsum([*subproblem.terms_of(simpler), *-terms])
                place = simpler if extra <= 1e-12 * ordinary(terms) * len(terms) else place
        return place
