"""The cheapest way through the horizon, which is cut into pieces wherever an asset recovers.

    minimize    Σ unit_cost · activity + Σ lost_sale_cost · lost
    subject to  opening + made + received + lost − consumed − shipped − closing = rate · length
                work ≤ capacity left · length,   lost ≤ rate · length

for each piece, with each piece's closing stock the next one's opening. Within a piece nothing
changes, so steady rates are as good as any. There is one warm LP for each number of pieces.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from stockade.solver.core.arrays import Floats, totals
from stockade.solver.core.highs import stack
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Cache, Subproblem, WorkerContext
from stockade.solver.core.warm_lp import Optimum, WarmLp
from stockade.solver.systems.chain.layout import Layout
from stockade.solver.systems.chain.schedule import Schedule
from stockade.solver.systems.chain.supplies import allowances, limit_rates, opening_stock
from stockade.solver.systems.chain.survival import Survival

_MOST_MODELS, _COMMON_ENDS = 4, 2


class Operation(Subproblem):
    def __init__(self, layout: Layout, context: WorkerContext) -> None:
        self._layout, self._context = layout, context
        self._models: dict[int, _Pieces] = {}
        self._cache: Cache[Schedule] = Cache(
            context, 150 * (len(layout.nodes) + len(layout.output))
        )

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> Schedule:
        key = hash((state.capacity.tobytes(), state.built.tobytes(), state.outage.tobytes()))
        if known := self._cache.get(key):
            return known
        layout, until = self._layout, state.outage[:, 1]
        ends = np.append(np.unique(until[(until > 0) & (until < layout.horizon)]), layout.horizon)
        model = self._models.pop(len(ends), None) or _Pieces(layout, len(ends), self._context)
        self._models[len(ends)] = model
        if len(self._models) > _MOST_MODELS:
            del self._models[next(iter(self._models))]
        self._context.lp_solves += 1
        return self._cache.put(key, Schedule(layout, state, ends, model.solve(state, ends)))

    def response(self, state: Units) -> Schedule:
        """Outages are drawn out to a few common ends, since each end is one more piece."""
        horizon, outage = self._layout.horizon, state.outage.copy()
        hit = outage[:, 1] > 0
        times = np.unique(np.minimum(outage[hit, 1], horizon))
        if len(times) > _COMMON_ENDS:
            ends = np.array([each[-1] for each in np.array_split(times, _COMMON_ENDS)])
            outage[hit, 1] = ends[np.searchsorted(ends, np.minimum(outage[hit, 1], horizon))]
        return self.solve(replace(state, outage=outage))

    @cached_property
    def _survival(self) -> Survival:
        return Survival(self._layout, self._context)

    def survival(self, state: Units) -> float:
        return self._survival.time(state)


class _Pieces:
    """Each piece has the rows of the nodes and then the limits, and the columns of the
    activities, the lost sales and the closing stocks."""

    def __init__(self, layout: Layout, count: int, context: WorkerContext) -> None:
        self._layout, nodes = layout, np.arange(len(layout.nodes))
        prices = np.concatenate([layout.unit_cost, layout.lost_sale_cost, np.zeros(len(nodes))])
        demands, total = layout.rate * layout.horizon, float(layout.need.max()) or 1.0
        self._lp = lp = WarmLp(context.check_stop, prices, demands, total)
        lp.model.set(simplex_dual_edge_weight_strategy=1)
        height, balance, limits = len(nodes) + layout.limits.rows, layout.balance, layout.limits
        lp.add_rows(count * height, 0.0, 0.0)
        lost = len(layout.unit_cost) + np.arange(len(layout.rate))
        closing = len(layout.unit_cost) + len(lost) + nodes
        for first in range(0, count * height, height):
            entries: list[tuple[ArrayLike, ArrayLike, ArrayLike]] = [
                (balance.column, first + balance.row, balance.value),
                (limits.column, first + len(nodes) + limits.row, limits.value),
                (lost, first + layout.demand_node, 1.0),
                (closing, first + nodes, -1.0),
                (closing, first + height + nodes, 1.0),
            ]
            lp.add_columns(prices, stack(*entries[: 4 if first + height == count * height else 5]))
        self._lost = (lost + len(prices) * np.arange(count)[:, None]).ravel()
        self._is_limit = np.tile(np.arange(height) >= len(nodes), count)
        self._upper, self._wanted = np.full(count * height, np.nan), np.empty(0)

    def solve(self, state: Units, ends: Floats) -> Optimum:
        layout, lp, lengths = self._layout, self._lp, np.diff(ends, prepend=0.0)[:, None]
        due = lengths * totals(layout.demand_node, layout.rate, len(layout.nodes))
        due[0] -= np.minimum(opening_stock(layout, state), layout.need)
        allowed = allowances(limit_rates(layout, state), ends)
        allowed[(allowed >= layout.most_work) & (allowed > 0)] = np.inf
        upper = np.hstack([due, allowed]).ravel()
        rows = np.flatnonzero(upper != self._upper)
        lp.bound_rows(rows, np.where(self._is_limit[rows], -np.inf, upper[rows]), upper[rows])
        if not np.array_equal(wanted := (lengths * layout.rate).ravel(), self._wanted):
            lp.bound_columns(self._lost, 0.0, wanted)
        self._upper, self._wanted = upper, wanted
        return lp.solve()
