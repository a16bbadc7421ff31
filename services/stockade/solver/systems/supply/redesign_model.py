"""Redesign after the disruption: the last stage of planner-attacker-defender, as a MILP.

    minimize    transport + lost sales + sum fixed_cost * opened + sum transfer * capacity * move
    subject to  each facility's moves <= built            its capacity goes to one place at most
                its moves to backup sites <= built - alive
                move to a place <= that place's `alive` or `opened`
                a place's flows <= the capacity moved there; staying is a free move to itself
                flow <= demand * the place's `alive` or `opened`

All columns run from 0 to 1. The state enters only as the fixed columns `built` and `alive`, so
their reduced costs, at any duals, bound every other state. HiGHS sees the costs scaled by a known
redesign's, and cut down where they are vast beside it.
"""

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, floats, scale_for, totals
from stockade.solver.core.highs import Model, StopCheck, stack
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.systems.supply.market import Market
from stockade.solver.systems.supply.second_stage import add_second_stage, penalties

NOWHERE = -1
# Scaled costs: about that of the known redesign, and the most that a column has.
_KNOWN, _DEAREST = 2.0**12, 2.0**28

_Block = tuple[Integers, Integers, Floats | float]


class RedesignModel:
    def __init__(
        self,
        market: Market,
        capacity: Floats,
        fixed_cost: Floats,
        move_cost: Floats,
        check_stop: StopCheck,
    ) -> None:
        """`market` and `fixed_cost` are by place, and `move_cost` by facility and place."""
        self._model, self._money = Model(check_stop), 0.0
        demand, sites = market.demand[0], len(capacity)
        place, customer = np.nonzero((market.unit_cost < market.lost_sale_cost) & (demand > 0))
        # A flow is a share of its customer's demand.
        prices = np.append(market.unit_cost[place, customer], market.lost_sale_cost)
        shares = prices * np.append(demand[customer], demand)
        self._costs = np.concatenate([np.zeros(sites), fixed_cost, move_cost.ravel(), shares])
        per_unit = np.concatenate([self._costs[: -len(prices)] / (demand.sum() or 1.0), prices])
        self._is_penalty = penalties(per_unit)
        columns = self._model.add_columns(np.zeros(len(self._costs)), 1.0)
        ends = np.cumsum([sites, len(fixed_cost), move_cost.size, len(place)])
        built, opened, moves, flows, lost = np.split(columns, ends)
        self._moves = moves = moves.reshape(sites, -1)
        self._state = np.append(built, opened[:sites])
        self._choices = np.append(moves, opened[sites:])
        self._entries: list[tuple[Integers, Integers, Floats]] = []
        own, pairs, lanes = np.arange(sites), np.arange(moves.size), np.arange(len(flows))
        self._customers, places = len(lost), np.arange(len(opened))
        self._require(len(lost), (customer, flows, 1.0), (np.arange(len(lost)), lost, 1.0), be=1.0)
        self._require(sites, (own[:, None], moves, 1.0), (own, built, -1.0))
        to_backups = own[:, None], moves[:, sites:], 1.0
        self._require(sites, to_backups, (own, built, -1.0), (own, opened[:sites], 1.0))
        self._require(
            moves.size, (pairs, moves.ravel(), 1.0), (pairs, np.tile(opened, sites), -1.0)
        )
        quantity = scale_for(demand, largest=2.0**20)
        usable = np.minimum(capacity, demand.sum())[:, None] * quantity
        loads = place, flows, demand[customer] * quantity
        self._require(len(places), loads, (places, moves, -usable))
        self._require(len(flows), (lanes, flows, 1.0), (lanes, opened[place], -1.0))
        self._matrix = [np.concatenate(each) for each in zip(*self._entries, strict=True)]
        self._rows = self._model.rows

    def _require(self, count: int, *blocks: _Block, be: float | None = None) -> None:
        """Rows that are at most 0, or that must `be` a value."""
        row, column, value = map(np.asarray, stack(*blocks))
        self._entries.append((self._model.rows + row, column, value))
        self._model.add_rows(count, -np.inf if be is None else be, be or 0.0, (row, column, value))

    def _prepare(self, state: Units, known: float) -> None:
        values = np.append(state.built, state.presence)
        self._model.bound_columns(self._state, values, values)
        if not _KNOWN / 4 <= known * self._money <= _KNOWN * 4:
            self._money = scale_for(floats([known]), _KNOWN)
            seen = np.minimum(self._costs * self._money, _DEAREST)
            self._model.price_columns(np.arange(len(seen)), seen)

    def relax(self, state: Units, known: float) -> tuple[float, Floats, Integers]:
        """A bound's constant, its slopes in `built` and in `alive`, and a rounded redesign."""
        self._prepare(state, known)
        self._model.solve(feasible=True)
        snapshot, (row, column, value) = self._model.solution(), self._matrix
        duals = np.array(snapshot.row_dual) / self._money
        duals[self._customers :] = np.minimum(0.0, duals[self._customers :])
        paid = duals[row] * value
        reduced = self._costs - totals(column, paid, len(self._costs))
        constant = duals[: self._customers].sum() - ROUNDING * np.abs(paid).sum()
        constant += np.minimum(0.0, np.delete(reduced, self._state)).sum()
        slopes = reduced[self._state].reshape(2, -1)
        return float(constant), slopes, self._places(np.array(snapshot.col_value))

    def choose(
        self, state: Units, known: float, floor: float, ceiling: float, tried: list[Integers]
    ) -> tuple[float, Integers | None]:
        """A bound on the redesigns that were not tried, and the best of them under `ceiling`."""
        self._prepare(state, known)
        for place in tried:
            chosen = place[:, None] == np.arange(self._moves.shape[1])
            entries = 0, self._moves, np.where(chosen, 1.0, -1.0)
            self._model.add_rows(1, upper=chosen.sum() - 1.0, entries=entries)
        lower, best = self._solve(floor * self._money, ceiling * self._money)
        return lower / self._money, best

    def polish(self, state: Units, known: float, paid: float) -> Integers | None:
        """The redesign whose other costs are least, of those that pay `paid` in penalties."""
        self._prepare(state, known)
        add_second_stage(self._model, self._costs, self._is_penalty, paid)
        self._money = 0.0
        return self._solve(-np.inf, np.inf)[1]

    def _solve(self, floor: float, ceiling: float) -> tuple[float, Integers | None]:
        model = self._model
        model.make_integer(self._choices)
        result = model.solve_mip(floor, ceiling)
        model.delete_rows(np.arange(self._rows, model.rows))
        return result.lower, self._places(result.values) if result.values.size else None

    def _places(self, values: Floats) -> Integers:
        moves = values[self._moves]
        return np.where(moves.max(axis=1) > 0.3, moves.argmax(axis=1), NOWHERE)

    def penalties_in(self, terms: Floats) -> float:
        """The part of these costs that is penalties."""
        return float(terms[terms > self._costs[~self._is_penalty].max(initial=0.0)].sum())
