"""Least-cost flow of one commodity, as a warm LP.

minimize    Σ cost · flow + Σ lost_sale_cost · lost
subject to  demand − supply ≤ inflow − outflow + lost ≤ demand   (dual: the potential)
            0 ≤ flow ≤ capacity
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stockade.model.outcome import Flow
from stockade.solver.core.arrays import Floats, totals
from stockade.solver.core.highs import stack
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Cache, Subproblem, WorkerContext
from stockade.solver.core.warm_lp import Optimum, WarmLp
from stockade.solver.systems.network.graph import Graph
from stockade.solver.systems.network.shipped import Buyers, Margins, Shipped

# Stakes are traced over routes of up to this many links, and overstated on longer ones.
_TRACED_LINKS = 12


class LeastCostFlow(Subproblem):
    def __init__(self, graph: Graph, continuous: bool, context: WorkerContext) -> None:
        self.graph, self._continuous, self._context = graph, continuous, context
        network = graph.network
        # By vertex.
        self.supply, self.demand, self.lost_cost = np.zeros((3, graph.vertices))
        for number, node in enumerate(() if network.commodities else network.nodes):
            self.supply[number], self.demand[number] = node.supply, node.demand
            self.lost_cost[number] = node.lost_sale_cost or 0.0
        for each in network.commodities:
            sink = graph.vertex[each.sink]
            self.supply[graph.vertex[each.source]] = self.demand[sink] = each.demand
            self.lost_cost[sink] = each.lost_sale_cost or 0.0
        self.volume, self.sinks = float(self.demand.sum()), np.flatnonzero(self.demand)
        self.supply = np.minimum(self.supply, self.volume)
        owners = [(network.commodities or [network.nodes[at]])[0].id for at in self.sinks]
        self._buyers = Buyers(owners, self.demand[self.sinks], self.lost_cost[self.sinks])
        self._build()
        self._cache: Cache[Shipped] = Cache(context, 80 * self._lp.model.columns)

    def _build(self) -> None:
        graph, buyers = self.graph, self._buyers
        prices = np.concatenate([graph.base_cost, graph.delay, buyers.lost_sale_cost])
        self._lp = lp = WarmLp(self._context.check_stop, prices, buyers.demand, self.volume)
        # A network's matrix needs no scaling, and Devex pricing is the quickest on it.
        lp.model.set(simplex_scale_strategy=0, simplex_dual_edge_weight_strategy=1)
        lp.add_rows(graph.vertices, self.demand - self.supply, self.demand)
        moving = np.flatnonzero(graph.tail != graph.head)
        entries = stack((moving, graph.head[moving], 1.0), (moving, graph.tail[moving], -1.0))
        lp.add_columns(graph.base_cost, entries)
        lost = np.arange(len(self.sinks)), self.sinks, 1.0
        lp.add_columns(buyers.lost_sale_cost, lost, buyers.demand)
        self._cost, self._limits = graph.base_cost, np.full(len(graph.tail), np.inf)

    @property
    def wide(self) -> bool:
        """Whether its numbers are too far apart for a solver's tolerances."""
        return self._lp.wide

    def limits(self, state: Units) -> Floats:
        return self.graph.limits(state, self.volume, self._continuous)

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> Shipped:
        key = state.capacity.tobytes(), state.delay.tobytes(), state.presence.tobytes()
        if known := self._cache.get(key):
            return known
        graph, lp = self.graph, self._lp
        capacity, cost = graph.capacities(state), graph.costs(state)
        if (changed := np.flatnonzero(cost != self._cost)).size:
            lp.price_columns(changed, cost[changed])
        limits = self.limits(state)
        changed = np.flatnonzero(limits != self._limits)
        lp.bound_columns(changed, 0, limits[changed])
        self._cost, self._limits = cost, limits
        self._context.lp_solves += 1
        optimum = lp.solve()
        shared = graph, self._buyers, self._continuous, optimum.value, capacity, cost
        return self._cache.put(key, _ShippedOnLinks(*shared, self, optimum))


@dataclass
class _ShippedOnLinks(Shipped):
    model: LeastCostFlow
    optimum: Optimum

    def _carried(self) -> Floats:
        return self.optimum.values[: len(self.cost)]

    def _lost(self) -> Floats:
        return self.optimum.values[len(self.cost) :]

    def _at_stake(self) -> Floats:
        """The flow splits into routes in proportion at each vertex."""
        graph, model, used = self.graph, self.model, np.flatnonzero(self.carried)
        tail, head, cost = graph.tail[used], graph.head[used], graph.base_cost[used]
        flow, size = self.carried[used], graph.vertices
        sold = model.demand.copy()
        sold[model.sinks] = np.maximum(0.0, sold[model.sinks] - self._lost())
        passing = np.maximum(totals(tail, flow, size) + sold, 1e-300)
        leaving, arriving = flow / passing[tail], flow / np.maximum(passing[head], flow)
        sales = sold / passing * model.lost_cost
        # By vertex: what a unit there will sell for less its costs to come, and its costs so far.
        ahead, behind = np.full(size, model.lost_cost.max()), np.zeros(size)
        for _ in range(_TRACED_LINKS):
            before = ahead
            ahead = sales + totals(tail, leaving * (ahead[head] - cost), size)
            behind = totals(head, arriving * (behind[tail] + cost), size)
            if (ahead == before).all():
                break
        at_stake = np.zeros(len(self.cost))
        at_stake[used] = flow * np.maximum(0.0, ahead[head] * (1 + 1e-12) - cost - behind[tail])
        return at_stake

    def _margins(self) -> Margins:
        graph, model = self.graph, self.model
        potential = np.clip(self.optimum.duals, 0.0, model.lost_cost.max())
        paid = np.minimum(potential, model.lost_cost) @ model.demand * (1 - ROUNDING)
        margin = potential[graph.head] - potential[graph.tail] - graph.base_cost
        links = np.flatnonzero(margin > 0)
        volume = np.full(len(links), model.volume)
        return Margins(float(paid - potential @ model.supply), links, margin[links], volume)

    def _flows(self) -> Iterator[Flow]:
        commodities = self.graph.network.commodities
        links = np.flatnonzero(self.carried)
        return self.graph.flows(
            links, self.carried[links], commodities[0].id if commodities else ""
        )
