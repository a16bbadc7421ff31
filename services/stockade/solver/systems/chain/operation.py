"""The cheapest way through the horizon, which is cut into pieces wherever an asset recovers.

    minimize    Σ unit_cost · activity + Σ lost_sale_cost · lost
    subject to  made + received + lost − consumed − shipped + carried in − carried on
                    ≥ (rate − stock / horizon) · length
                work ≤ capacity left · length,   lost ≤ rate · length

for each piece. Within a piece nothing changes, so steady rates are as good as any. Each piece is
dealt its share of the stock. It may carry more on to the next, or less: down to all that later
pieces were dealt. So a basis that is optimal with no hit is, repeated, optimal for pieces of any
lengths, and each solve starts from it and has only its own hits to repair.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from stockade.solver.core.arrays import Floats, Integers
from stockade.solver.core.highs import Basis, stack
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Cache, Subproblem, WorkerContext
from stockade.solver.core.warm_lp import Optimum, WarmLp
from stockade.solver.systems.chain.layout import Layout
from stockade.solver.systems.chain.schedule import Schedule
from stockade.solver.systems.chain.supplies import allowances, ends_of, limit_rates, opening_stock
from stockade.solver.systems.chain.survival import Survival

_MOST_MODELS, _COMMON_ENDS = 4, 2


class Operation(Subproblem):
    def __init__(self, layout: Layout, context: WorkerContext) -> None:
        self._layout, self._context = layout, context
        self._whole, self._models = _Pieces(layout, 1, context), dict[int, _Pieces]()
        # The plan of the latest state, and the optimal basis of that plan with no hit.
        self._plan: tuple[bytes, bytes] | None = None
        self._start: Basis | None = None
        self._cache: Cache[Schedule] = Cache(
            context, 150 * (len(layout.nodes) + len(layout.output))
        )

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> Schedule:
        plan = state.capacity.tobytes(), state.built.tobytes()
        if known := self._cache.get(key := (*plan, state.outage.tobytes())):
            return known
        layout, ends = self._layout, ends_of(self._layout, state)
        if plan != self._plan:
            self._whole.solve(replace(state, outage=0 * state.outage), ends[-1:])
            self._plan, self._start = plan, self._whole.start()
        self._context.lp_solves += 1
        optimum = self._model(len(ends)).solve(state, ends, self._start)
        return self._cache.put(key, Schedule(layout, state, ends, optimum))

    def _model(self, pieces: int) -> "_Pieces":
        if pieces == 1:
            return self._whole
        model = self._models.pop(pieces, None) or _Pieces(self._layout, pieces, self._context)
        self._models[pieces] = model
        if len(self._models) > _MOST_MODELS:
            del self._models[next(iter(self._models))]
        return model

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
    """Each piece has the rows of the nodes and then the limits, and the columns of the activities
    and the lost sales. After all pieces come the columns of what is carried between them."""

    def __init__(self, layout: Layout, count: int, context: WorkerContext) -> None:
        self._layout, self._count, nodes = layout, count, np.arange(len(layout.nodes))
        prices = np.append(layout.unit_cost, layout.lost_sale_cost)
        demands, total = layout.rate * layout.horizon, float(layout.need.max()) or 1.0
        self._lp = lp = WarmLp(context.check_stop, prices, demands, total)
        lp.model.set(simplex_dual_edge_weight_strategy=1)
        # Going on under a callback costs so degenerate an LP much of its progress.
        lp.model.unwatched_seconds = 0.5
        height, balance, limits = len(nodes) + layout.limits.rows, layout.balance, layout.limits
        lp.add_rows(count * height)
        lost = len(layout.unit_cost) + np.arange(len(layout.rate))
        firsts = height * np.arange(count)[:, None]
        for first in firsts:
            entries = stack(
                (balance.column, first + balance.row, balance.value),
                (limits.column, first + len(nodes) + limits.row, limits.value),
                (lost, first + layout.demand_node, 1.0),
            )
            lp.add_columns(prices, entries)
        self._lost = (lost + len(prices) * np.arange(count)[:, None]).ravel()
        self._stocked = np.union1d(np.flatnonzero(layout.stock), layout.bought_node)
        self._carry(firsts[:-1] + nodes, firsts[1:] + nodes)
        self._borrowed = self._carry(firsts[1:] + self._stocked, firsts[:-1] + self._stocked)
        self._is_limit = np.tile(np.arange(height) >= len(nodes), count)
        self._sides, self._upper = np.full(count * height, np.nan), np.empty(0)
        self._repeated: tuple[Basis, Basis] | None = None

    def _carry(self, source: Integers, target: Integers) -> Integers:
        column = np.arange(source.size)
        entries = stack((column, source.ravel(), -1.0), (column, target.ravel(), 1.0))
        return self._lp.add_columns(np.zeros(source.size), entries)

    def start(self) -> Basis:
        return self._lp.model.basis()

    def solve(self, state: Units, ends: Floats, start: Basis | None = None) -> Optimum:
        layout, lp, lengths = self._layout, self._lp, np.diff(ends, prepend=0.0)[:, None]
        dealt = np.minimum(opening_stock(layout, state), layout.need) * (lengths / layout.horizon)
        allowed = allowances(limit_rates(layout, state), ends)
        allowed[(allowed >= layout.most_work) & (allowed > 0)] = np.inf
        sides = np.hstack([lengths * layout.demand - dealt, allowed]).ravel()
        rows = np.flatnonzero(sides != self._sides)
        is_limit, side = self._is_limit[rows], sides[rows]
        lp.bound_rows(rows, np.where(is_limit, -np.inf, side), np.where(is_limit, side, np.inf))
        later = np.cumsum(dealt[:0:-1, self._stocked], axis=0)[::-1]
        if not np.array_equal(upper := np.append(lengths * layout.rate, later), self._upper):
            lp.bound_columns(np.append(self._lost, self._borrowed), 0.0, upper)
        self._sides, self._upper = sides, upper
        if start:
            if not self._repeated or self._repeated[0] is not start:
                self._repeated = start, start.repeated(self._count, lp.model.columns)
            lp.model.start_from(self._repeated[1])
        return lp.solve()
