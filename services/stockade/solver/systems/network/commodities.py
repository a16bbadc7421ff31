"""Least-cost flow of commodities that share capacities, with routes as generated columns.

    minimize    Σ cost[r] · flow[r] + Σ lost_sale_cost[k] · lost[k]
    subject to  Σ_{r of k} flow[r] + lost[k] = demand[k]        (dual: the commodity's worth)
                Σ_{r through a} flow[r] ≤ capacity[a]           (dual: minus the link's toll)

A route is added if its cost and tolls are below its commodity's worth (Ford and Fulkerson 1958).
So the LP has a row for each commodity and each link, and not for each pair of them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from stockade.model.outcome import Flow
from stockade.solver.core.arrays import Flags, Floats, Integers, floats, integers, totals
from stockade.solver.core.highs import stack
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Cache, Subproblem, WorkerContext
from stockade.solver.core.warm_lp import Optimum, WarmLp
from stockade.solver.systems.network.graph import Graph
from stockade.solver.systems.network.routes import Routes
from stockade.solver.systems.network.shipped import Buyers, Margins, Shipped

_REDUCED_COST = 1e-7
# Origins are searched from in groups of about this many distances.
_MOST_DISTANCES = 1 << 21


@dataclass(frozen=True)
class _Columns:
    """The LP's routes. Each entry says that a route uses a link."""

    commodity: Integers
    entry_route: Integers
    entry_link: Integers

    def sums(self, by_link: Floats) -> Floats:
        return totals(self.entry_route, by_link[self.entry_link], len(self.commodity))

    def only(self, kept: Flags) -> "_Columns":
        entries = kept[self.entry_route]
        routes = (np.cumsum(kept) - 1)[self.entry_route[entries]]
        return _Columns(self.commodity[kept], routes, self.entry_link[entries])


class Commodities(Subproblem):
    def __init__(self, graph: Graph, continuous: bool, context: WorkerContext) -> None:
        self.graph, self._continuous, self._context = graph, continuous, context
        goods = [each for each in graph.network.commodities if each.demand]
        self.buyers = buyers = Buyers(
            [each.id for each in goods],
            floats(each.demand for each in goods),
            floats(each.lost_sale_cost or 0.0 for each in goods),
        )
        self.start, self.end = (
            integers(graph.vertex[getattr(each, end)] for each in goods)
            for end in ("source", "sink")
        )
        self.tail, self.head = graph.tail, graph.head
        if len(set(self.end)) < len(set(self.start)):
            # One search serves all commodities that start together, so start where fewer do.
            self.start, self.end, self.tail, self.head = self.end, self.start, self.head, self.tail
        self.routes = Routes(self.tail, self.head, graph.vertices)
        self._volume, self._count = float(buyers.demand.sum()), len(goods)
        prices = np.concatenate([graph.base_cost, graph.delay, buyers.lost_sale_cost])
        self._lp = lp = WarmLp(context.check_stop, prices, buyers.demand, self._volume)
        lp.model.set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        self._every = lp.add_rows(self._count, buyers.demand, buyers.demand)
        lp.add_rows(len(graph.tail))
        lp.add_columns(buyers.lost_sale_cost, (self._every, self._every, 1.0))
        self._columns = _Columns(integers(), integers(), integers())
        # A hash of each route, since rounding may offer one that the LP has.
        self._hashes = np.zeros(0, np.uint64)
        self._salts = np.random.default_rng(0).integers(1, 2**63, len(graph.tail), np.uint64)
        self._cost, self._limits = graph.base_cost, np.full(len(graph.tail), np.inf)
        self._cheapest = np.zeros(self._count)
        for members, row, distance, _ in self.trees(graph.base_cost, self._every):
            self._cheapest[members] = distance[row, self.end[members]]
        self._most_routes = 3 * self._count + 200
        self._cache: Cache[Shipped] = Cache(context, 400 * lp.model.rows)

    def trees(
        self, lengths: Floats, commodities: Integers, limit: float = np.inf
    ) -> Iterator[tuple[Integers, Integers, Floats, Integers]]:
        """Groups of the commodities, with each one's row in the distances and previous vertices."""
        self.routes.set_lengths(lengths)
        origins, row = np.unique(self.start[commodities], return_inverse=True)
        size = 1 + _MOST_DISTANCES // len(self.tail)
        for first in range(0, len(origins), size):
            self._context.check_stop()
            members = (row >= first) & (row < first + size)
            trees = self.routes.from_each(origins[first : first + size], limit)
            yield commodities[members], row[members] - first, *trees

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> Shipped:
        key = state.capacity.tobytes(), state.delay.tobytes(), state.presence.tobytes()
        if known := self._cache.get(key):
            return known
        graph, lp = self.graph, self._lp
        if len(self._hashes) > self._most_routes:
            self._shed_routes()
        capacity, cost = graph.capacities(state), graph.costs(state)
        if (cost != self._cost).any():
            lp.price_columns(self._count + np.arange(len(self._hashes)), self._columns.sums(cost))
        limits = graph.limits(state, self._volume, self._continuous)
        changed = np.flatnonzero(limits != self._limits)
        lp.bound_rows(self._count + changed, -np.inf, limits[changed])
        self._cost, self._limits = cost, limits
        optimum = lp.solve(partial(self._add_profitable_routes, np.where(limits > 0, cost, np.inf)))
        shared = graph, self.buyers, self._continuous, optimum.value, capacity, cost
        return self._cache.put(key, _ShippedOnRoutes(*shared, self, optimum, self._columns, limits))

    def _add_profitable_routes(self, cost: Floats, duals: Floats) -> bool:
        self._context.lp_solves += 1
        window, before = self._lp.window, len(self._hashes)
        enough = duals[: self._count] - _REDUCED_COST
        lengths = window.seen(cost) + np.maximum(0.0, -duals[self._count :])
        hopeful = np.flatnonzero(window.seen(self._cheapest) < enough)
        limit = enough.max(initial=0.0)
        for members, row, distance, previous in self.trees(lengths, hopeful, limit):
            if (cheaper := distance[row, self.end[members]] < enough[members]).any():
                self._add(self._traced(members[cheaper], row[cheaper], previous))
        return len(self._hashes) > before

    def _traced(self, commodities: Integers, row: Integers, previous: Integers) -> _Columns:
        """Walks all routes back to their starts at once."""
        route, at, steps = np.arange(len(row)), self.end[commodities], []
        while route.size:
            before = previous[row[route], at]
            moved = before >= 0
            route, at, head = route[moved], before[moved], at[moved]
            steps.append((route, at, head))
        routes, tails, heads = np.concatenate(steps, axis=1)
        return _Columns(commodities, routes, self.routes.between(tails, heads))

    def _add(self, found: _Columns) -> None:
        hashes = found.commodity.astype(np.uint64)
        np.add.at(hashes, found.entry_route, self._salts[found.entry_link])
        fresh = ~np.isin(hashes, self._hashes)
        new, old = found.only(fresh), self._columns
        on_demands = np.arange(len(new.commodity)), new.commodity, 1.0
        entries = stack(on_demands, (new.entry_route, self._count + new.entry_link, 1.0))
        self._lp.add_columns(new.sums(self._cost), entries)
        self._hashes = np.append(self._hashes, hashes[fresh])
        self._columns = _Columns(
            np.append(old.commodity, new.commodity),
            np.append(old.entry_route, new.entry_route + len(old.commodity)),
            np.append(old.entry_link, new.entry_link),
        )

    def _shed_routes(self) -> None:
        """Drop the third of the routes that is furthest from being used."""
        reduced = np.array(self._lp.model.solution().col_dual)[self._count :]
        kept = reduced <= max(float(np.quantile(reduced, 2 / 3)), 1e-6)
        self._lp.delete_columns(self._count + np.flatnonzero(~kept))
        self._columns, self._hashes = self._columns.only(kept), self._hashes[kept]
        self._most_routes = max(self._most_routes, 5 * len(self._hashes) // 4)


@dataclass
class _ShippedOnRoutes(Shipped):
    model: Commodities
    optimum: Optimum
    columns: _Columns
    limits: Floats

    def _lost(self) -> Floats:
        return self.optimum.values[: len(self.buyers.ids)]

    @cached_property
    def _used(self) -> tuple[_Columns, Floats]:
        flow = self.optimum.values[len(self.buyers.ids) :]
        return self.columns.only(flow > 0), flow[flow > 0]

    def _by_link(self, by_route: Floats) -> Floats:
        used = self._used[0]
        return totals(used.entry_link, by_route[used.entry_route], len(self.cost))

    def _carried(self) -> Floats:
        return self._by_link(self._used[1])

    def _at_stake(self) -> Floats:
        used, flow = self._used
        margin = self.buyers.lost_sale_cost[used.commodity] - used.sums(self.graph.base_cost)
        return self._by_link(flow * np.maximum(0.0, margin))

    def _margins(self) -> Margins:
        """The potentials are distances at the tolls, so only a tolled or hit link has a margin."""
        model, buyers, count = self.model, self.buyers, len(self.buyers.ids)
        tolls = np.maximum(0.0, -self.optimum.duals[count:])
        lengths = np.where(self.limits > 0, self.cost + tolls, np.inf)
        links = np.flatnonzero(lengths > self.graph.base_cost)
        paid, found = 0.0, [(integers(), floats(), floats())]
        for members, row, distance, _ in model.trees(lengths, np.arange(count)):
            worth = np.minimum(distance[row, model.end[members]], buyers.lost_sale_cost[members])
            paid += float(worth @ buyers.demand[members])
            highest = np.zeros((len(distance), 1))
            np.maximum.at(highest[:, 0], row, worth)
            at_tail, at_head = (
                np.minimum(distance[:, ends[links]], highest) for ends in (model.tail, model.head)
            )
            margin = at_head - at_tail - self.graph.base_cost[links]
            origin, link = np.nonzero(margin > 0)
            volume = totals(row, buyers.demand[members], len(distance))
            found.append((links[link], margin[origin, link], volume[origin]))
        return Margins(paid * (1 - 8 * ROUNDING), *map(np.concatenate, zip(*found, strict=True)))

    def _flows(self) -> Iterator[Flow]:
        (used, flow), links = self._used, len(self.cost)
        keys = used.commodity[used.entry_route] * links + used.entry_link
        keys, entry = np.unique(keys, return_inverse=True)
        units = totals(entry, flow[used.entry_route], len(keys))
        ends = np.searchsorted(keys, links * np.arange(len(self.buyers.ids) + 1))
        for name, first, last in zip(self.buyers.ids, ends, ends[1:], strict=False):
            yield from self.graph.flows(keys[first:last] % links, units[first:last], name)
