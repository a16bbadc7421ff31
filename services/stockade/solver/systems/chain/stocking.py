"""What stock to buy against several disruptions, as one LP with a copy of the chain for each.

    minimize    objective · bought + Σ weight[part] · worst[part]
    subject to  worst[part] ≥ the cost of each of its copies,   spend · bought ≤ budget

A copy has the rows of `operation.py`, but all its stock, own and bought, is in its first piece.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, scale_for
from stockade.solver.core.extensive import ExtensiveForm, Offer
from stockade.solver.core.highs import Model, SolverError, StopCheck, stack
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Solution
from stockade.solver.core.warm_lp import Optimum
from stockade.solver.systems.chain.layout import Layout
from stockade.solver.systems.chain.schedule import Schedule
from stockade.solver.systems.chain.supplies import (
    allowances,
    ends_of,
    kept_shares,
    limit_rates,
    opening_stock,
)

# The share of the objective that a lower key may cost, and the least dual of a copy that binds.
_TIE, _BINDS = 1e-10, 1e-9


@dataclass(frozen=True)
class _Copy:
    state: Units
    ends: Floats
    cost_row: int
    rows: Integers


class Stocking(ExtensiveForm):
    def __init__(
        self, layout: Layout, offer: Offer, weights: Sequence[float], check_stop: StopCheck
    ) -> None:
        self._layout, self._model = layout, Model(check_stop)
        model, self._copies = self._model, list[_Copy]()
        model.set(simplex_dual_edge_weight_strategy=1)
        self._quantity = scale_for(layout.rate * layout.horizon)
        self._money = scale_for(np.append(layout.unit_cost, layout.lost_sale_cost))
        self._nodes = layout.bought_node[offer.elements - len(layout.assets)]
        self._bought = model.add_columns(0 * offer.most, offer.most * self._quantity)
        self._worst = model.add_columns(np.zeros(len(weights)))
        self._costs = np.append(offer.objective * self._money, weights)
        self._keys = np.append(offer.key * scale_for(offer.key), np.zeros(len(weights)))
        price = scale_for(offer.spend)
        budget = offer.budget * price * self._quantity
        model.add_rows(1, upper=budget, entries=(0, self._bought, offer.spend * price))
        self._columns = np.append(self._bought, self._worst)
        self._total = model.add_rows(1, entries=(0, self._columns, self._costs))
        model.price_columns(self._columns, self._costs)

    def add(self, part: int, state: Units) -> None:
        layout, model, ends = self._layout, self._model, ends_of(self._layout, state)
        balance, limits, nodes = layout.balance, layout.limits, np.arange(len(layout.nodes))
        kept = np.append(kept_shares(layout, state), 1.0)[layout.node_element[self._nodes]]
        held = np.minimum(opening_stock(layout, state), layout.need)
        allowed = allowances(limit_rates(layout, state), ends)
        allowed[(allowed >= layout.most_work) & (allowed > 0)] = np.inf
        activity, lost = np.arange(len(layout.unit_cost)), np.arange(len(layout.rate))
        (cost,) = model.add_rows(1, upper=0.0, entries=(0, self._worst[part], -1.0))
        first, before = model.rows, nodes
        for piece, length in enumerate(np.diff(ends, prepend=0.0) * self._quantity):
            if piece:
                node = model.add_rows(len(nodes), length * layout.demand)
                carried = stack((nodes, before, -1.0), (nodes, node, 1.0))
                model.add_columns(np.zeros(len(nodes)), entries=carried)
            else:
                due = length * layout.demand - held * self._quantity
                node = model.add_rows(len(nodes), due, entries=(self._nodes, self._bought, kept))
            limit = model.add_rows(limits.rows, upper=allowed[piece] * self._quantity)
            entries = stack(
                (balance.column, node[balance.row], balance.value),
                (limits.column, limit[limits.row], limits.value),
                (activity, cost, layout.unit_cost * self._money),
            )
            model.add_columns(0 * activity, entries=entries)
            entries = stack(
                (lost, node[layout.demand_node], 1.0),
                (lost, cost, layout.lost_sale_cost * self._money),
            )
            model.add_columns(0 * lost, length * layout.rate, entries=entries)
            before = node
        self._copies.append(_Copy(state, ends, int(cost), np.arange(first, model.rows)))

    def solve(self, by_key: bool) -> tuple[Floats, dict[int, Solution]]:
        value = self._model.solve(feasible=True)
        snapshot, binding = self._model.solution(), dict[int, Solution]()
        duals = np.array(snapshot.row_dual)
        for number, copy in enumerate(self._copies):
            if (weight := -duals[copy.cost_row]) > _BINDS:
                prices = Optimum(np.nan, duals[copy.rows] / (weight * self._money), None, 1.0, 1.0)
                binding[number] = Schedule(self._layout, copy.state, copy.ends, prices)
        if by_key:
            with suppress(SolverError):
                snapshot = self._least_key(value)
        return np.array(snapshot.col_value)[self._bought] / self._quantity, binding

    def _least_key(self, value: float) -> Any:
        model = self._model
        model.bound_rows(self._total, -np.inf, value * (1 + _TIE))
        model.price_columns(self._columns, self._keys)
        try:
            model.solve(feasible=True)
            return model.solution()
        finally:
            model.bound_rows(self._total, -np.inf, np.inf)
            model.price_columns(self._columns, self._costs)
