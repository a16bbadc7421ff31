"""Redesign after the disruption: the last stage of planner-attacker-defender, as a MILP.

    minimize    transport + lost sales + sum fixed_cost * opened + sum transfer * capacity * move
    subject to  each facility's moves <= built            its capacity goes to one place at most
                its moves to backup sites <= built - alive
                move to a place <= that place's `alive` or `opened`
                a place's flows <= the capacity moved there; staying is a free move to itself
                flow <= demand * the place's `alive` or `opened`

The state enters only as the fixed columns `built` and `alive`, so their reduced costs in the LP
relaxation bound every other state.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from stockade.core.arrays import Floats, Integers, floats, scale_for, totals
from stockade.core.highs import Model, stack
from stockade.core.minorant import Minorant
from stockade.core.modes import Units
from stockade.core.supply import backup_unit_costs
from stockade.model.outcome import Move, Outcome, Redesign
from stockade.model.supply import Recovery, Supply
from stockade.operations.base import Cache, Meter, Operation, Solution
from stockade.operations.supply.allocation import Ledger
from stockade.operations.supply.transport import Transport

_NOWHERE = -1


class Redesigning(Operation):
    def __init__(self, supply: Supply, recovery: Recovery, ledger: Ledger, meter: Meter) -> None:
        backups, market = recovery.backup_sites, ledger.market
        self._meter, self.sites = meter, len(supply.facilities)
        unit_cost = np.vstack([market.unit_cost, *backup_unit_costs(supply, backups)])
        ids = ledger.site_ids + tuple(each.id for each in backups)
        self.ledger = Ledger(replace(market, unit_cost=unit_cost), ids, ledger.customer_ids)
        self.capacity = floats(each.capacity[0] for each in supply.facilities)
        self.fixed_cost = floats([0.0] * self.sites + [each.fixed_cost for each in backups])
        rates = [each.transfer_cost for each in supply.facilities]
        # By facility and place.
        self.move_cost = np.outer(self.capacity, rates + [each.transfer_cost for each in backups])
        np.fill_diagonal(self.move_cost, 0.0)
        self.all_lost = float(market.demand[0] @ market.lost_sale_cost)
        self.transport = Transport(self.ledger, np.zeros(len(ids)), False, meter)
        usual = (market.demand[0] * np.minimum(unit_cost, market.lost_sale_cost)).ravel()
        self._money = scale_for(np.append(usual, self.all_lost), typical=1024.0)
        self._relaxation, self._integer = self._build(), self._build()
        self._integer.make_integer(np.append(self._moves, self._opened[self.sites :]))
        self._cache: Cache[Redesigned] = Cache(meter, 100 * len(ids))

    def _build(self) -> Model:
        market, model, sites = self.ledger.market, Model(self._meter.pulse), self.sites
        demand, places = market.demand[0], np.arange(len(self.fixed_cost))
        place, customer = np.nonzero((market.unit_cost < market.lost_sale_cost) & (demand > 0))
        self._built = model.add_columns(np.zeros(sites), 1.0)
        self._opened = opened = model.add_columns(self.fixed_cost * self._money, 1.0)
        self._moves = moves = model.add_columns(self.move_cost * self._money, 1.0).reshape(
            sites, -1
        )
        # A flow is a share of its customer's demand.
        flows = model.add_columns(
            market.unit_cost[place, customer] * demand[customer] * self._money
        )
        lost = model.add_columns(market.lost_sale_cost * demand * self._money)

        def at_most_zero(count: int, *blocks: tuple[Integers, Integers, Floats | float]) -> None:
            model.add_rows(count, upper=0.0, entries=stack(*blocks))

        own, pairs, lanes = np.arange(sites), np.arange(moves.size), np.arange(len(flows))
        served = stack((customer, flows, 1.0), (np.arange(len(lost)), lost, 1.0))
        model.add_rows(len(lost), 1.0, 1.0, served)
        at_most_zero(sites, (own[:, None], moves, 1.0), (own, self._built, -1.0))
        to_backups = own[:, None], moves[:, sites:], 1.0
        at_most_zero(sites, to_backups, (own, self._built, -1.0), (own, opened[:sites], 1.0))
        at_most_zero(moves.size, (pairs, moves.ravel(), 1.0), (pairs, np.tile(opened, sites), -1.0))
        quantity = scale_for(demand)
        usable = np.minimum(self.capacity, demand.sum())[:, None] * quantity
        at_most_zero(
            len(places), (place, flows, demand[customer] * quantity), (places, moves, -usable)
        )
        at_most_zero(len(flows), (lanes, flows, 1.0), (lanes, opened[place], -1.0))
        return model

    def _fix(self, model: Model, state: Units) -> Integers:
        columns = np.append(self._built, self._opened[: self.sites])
        values = np.append(state.built, state.presence)
        model.bound_columns(columns, values, values)
        return columns

    def estimate(self, state: Units) -> "Redesigned":
        key = state.built.tobytes() + state.presence.tobytes()
        if known := self._cache.get(key):
            return known
        columns = self._fix(self._relaxation, state)
        lower = self._relaxation.solve() / self._money
        self._meter.lp_solves += 1
        snapshot = self._relaxation.solution()
        slopes = np.array(snapshot.col_dual)[columns].reshape(2, -1) / self._money
        found = Redesigned(self, state, lower, slopes, self.staying(state))
        found.offer(self._places(np.array(snapshot.col_value)))
        return self._cache.put(key, found)

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Redesigned":
        found = self.estimate(state)
        if floor < found.upper and found.lower < min(ceiling, found.upper):
            self._fix(self._integer, state)
            limits = floor * self._money, min(ceiling, found.upper) * self._money
            result = self._integer.solve_mip(*limits)
            self._meter.lp_solves += 1
            found.lower = max(found.lower, result.lower / self._money)
            found.offer(self._places(result.values) if result.values.size else found.place)
        return found

    def _places(self, values: Floats) -> Integers:
        moves = values[self._moves]
        return np.where(moves.max(axis=1) > 0.3, moves.argmax(axis=1), _NOWHERE)

    def staying(self, state: Units) -> Integers:
        return np.where(state.presence > 0, np.arange(self.sites), _NOWHERE)

    def arranged(self, place: Integers) -> tuple[Units, float]:
        """The state of all places after these moves, and what the moves cost."""
        moved, count = np.flatnonzero(place != _NOWHERE), len(self.fixed_cost)
        capacity = totals(place[moved], self.capacity[moved], count)
        used = np.isin(np.arange(count), place).astype(float)
        cost = self.move_cost[moved, place[moved]].sum() + self.fixed_cost @ used
        return Units(np.arange(count), capacity[:, None], used, 0 * used, used), float(cost)

    def cost_of(self, place: Integers) -> float:
        state, cost = self.arranged(place)
        return cost + self.transport.solve(state).upper


@dataclass
class Redesigned(Solution):
    """It improves in place."""

    operation: Redesigning
    state: Units
    relaxed: float
    # The relaxation's slopes in `built` and in `alive`.
    slopes: Floats
    # Where each facility's capacity goes.
    place: Integers = field(repr=False)

    def __post_init__(self) -> None:
        self.lower, self.upper = self.relaxed, self.operation.cost_of(self.place)

    def offer(self, place: Integers) -> None:
        if (cost := self.operation.cost_of(place)) < self.upper * (1 - 1e-12):
            self.place, self.upper = place, cost
        if self.lower >= self.upper * (1 - 5e-9):
            self.lower = self.upper

    def minorants(self, table: Units) -> list[Minorant]:
        """The LP's bound, and one for this state and those that only close facilities."""
        built, alive = self.slopes[:, table.element]
        here = self.slopes[0] @ self.state.built + self.slopes[1] @ self.state.presence
        found = [Minorant(self.relaxed - here, built * table.built + alive * table.presence)]
        if self.lower > self.relaxed:
            status = (self.state.built + self.state.presence)[table.element]
            differs = (table.built > 0) & (table.built + table.presence != status)
            found.append(Minorant(self.lower, -self.lower * differs))
        return found

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        """A hit costs at most what is served from there, or by the capacity that left there.

        Sparing a facility whose capacity went to a backup site undoes that move.
        """
        operation, sites = self.operation, self.operation.sites
        state = operation.arranged(self.place)[0]
        flows = operation.transport.solve(state).periods[0].allocation
        margins = flows.margins(operation.ledger.market)
        undone = np.where(self.place >= sites, margins[self.place], 0.0)
        return self.upper + float(undone.sum()), margins[:sites] - undone

    def harm(self, intact: Units, hit: Units) -> Floats:
        slopes: Floats = self.slopes[1]
        return np.maximum(-slopes, 1e-9 * self.upper)

    def outcome(self) -> Outcome:
        operation, sites = self.operation, self.operation.sites
        ids = operation.ledger.site_ids
        place = self._without_idle_moves()
        state, recovery_cost = operation.arranged(place)
        listed = np.append(self.state.built, state.built[sites:])
        outcome = operation.transport.solve(replace(state, built=listed)).outcome()
        cost = outcome.cost + recovery_cost
        moves = tuple(
            Move(
                source=ids[site],
                target=ids[target],
                capacity=float(operation.capacity[site]),
                cost=float(operation.move_cost[site, target]),
            )
            for site, target in enumerate(place.tolist())
            if target not in (site, _NOWHERE)
        )
        redesign = Redesign(
            backup_sites=tuple(ids[each] for each in np.unique(place[place >= sites])),
            moves=moves,
            saving=max(0.0, operation.cost_of(operation.staying(self.state)) - cost),
        )
        periods = (replace(outcome.periods[0], cost=cost),)
        return replace(
            outcome, cost=cost, recovery_cost=recovery_cost, redesign=redesign, periods=periods
        )

    def _without_idle_moves(self) -> Integers:
        place = self.place
        for site, home in enumerate(self.operation.staying(self.state)):
            simpler = np.where(np.arange(len(place)) == site, home, place)
            if place[site] != home and self.operation.cost_of(simpler) <= self.upper * (1 + 1e-12):
                place = simpler
        return place
