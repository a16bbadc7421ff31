"""Least-cost flow of one or more commodities that share capacities, as a warm LP.

    minimize    sum cost * flow + sum lost_sale_cost * lost
    subject to  at each vertex, for each commodity:
                    demand - supply <= inflow - outflow + lost <= demand   (dual: the potential)
                each link's flows <= capacity

Relaxing the vertex rows at any potentials leaves one knapsack for each link, which bounds every
other state.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockade.model.outcome import Outcome, Period, Shortage
from stockade.solver.core.arrays import Floats
from stockade.solver.core.highs import stack
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Cache, Solution, Subproblem, WorkerContext
from stockade.solver.core.warm_lp import Optimum, WarmLp
from stockade.solver.systems.network.graph import Graph


class LeastCostFlow(Subproblem):
    def __init__(self, graph: Graph, continuous: bool, context: WorkerContext) -> None:
        self.graph, self.continuous, self._context = graph, continuous, context
        network = graph.network
        # By commodity and vertex.
        shape = 3, len(network.commodities) or 1, graph.vertices
        self.supply, self.demand, self.lost_cost = np.zeros(shape)
        for number, each in enumerate(network.commodities):
            sink = graph.vertex[each.sink]
            self.supply[number, graph.vertex[each.source]] = self.demand[number, sink] = each.demand
            self.lost_cost[number, sink] = each.lost_sale_cost or 0.0
        for number, node in enumerate(() if network.commodities else network.nodes):
            self.supply[0, number], self.demand[0, number] = node.supply, node.demand
            self.lost_cost[0, number] = node.lost_sale_cost or 0.0
        self.volume: Floats = self.demand.sum(axis=1)
        self.supply = np.minimum(self.supply, self.volume[:, None])
        self._build()
        self._cache: Cache[Shipped] = Cache(context, 48 * self._lp.model.columns)

    def _build(self) -> None:
        graph, total = self.graph, float(self.volume.sum())
        delays = [arc.delay or 0.0 for arc in graph.network.arcs]
        prices = np.concatenate([graph.base_cost, delays, self.lost_cost.ravel()])
        self._lp = model = WarmLp(self._context.check_stop, prices, self.demand.ravel(), total)
        needs = self.demand - self.supply, self.demand
        balance = model.add_rows(self.demand.size, *needs).reshape(self.demand.shape)
        links, commodities = len(graph.tail), len(balance)
        flows = np.arange(commodities * links).reshape(commodities, links)
        moving = graph.tail != graph.head
        blocks = [
            (flows[:, moving], balance[:, graph.head[moving]], 1.0),
            (flows[:, moving], balance[:, graph.tail[moving]], -1.0),
        ]
        self._shared = model.add_rows(links if commodities > 1 else 0)
        if commodities > 1:
            blocks.append((flows, self._shared, 1.0))
        self._cost = graph.base_cost
        costs = np.tile(self._cost, commodities)
        self._flows = model.add_columns(costs, stack(*blocks)).reshape(flows.shape)
        self.sinks = np.flatnonzero(self.demand)
        entries = np.arange(len(self.sinks)), self.sinks, 1.0
        most = self.demand.ravel()[self.sinks]
        model.add_columns(self.lost_cost.ravel()[self.sinks], entries, most)
        self._limits = np.full(flows.shape, np.inf)

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Shipped":
        key = state.capacity.tobytes(), state.delay.tobytes(), state.presence.tobytes()
        if known := self._cache.get(key):
            return known
        graph, model = self.graph, self._lp
        capacity, cost = graph.capacities(state), graph.costs(state)
        if (changed := np.flatnonzero(cost != self._cost)).size:
            prices = np.tile(cost[changed], len(self.volume))
            model.price_columns(self._flows[:, changed].ravel(), prices)
            self._cost = cost
        presence = np.ones(len(cost))
        presence[graph.link] = state.presence > 0 if self.continuous else state.presence
        limits = np.where(presence < 1, np.outer(self.volume, presence), np.inf)
        useful = np.where(capacity < self.volume.sum(), capacity, np.inf)
        if self._shared.size:
            model.bound_rows(self._shared, -np.inf, useful)
        else:
            limits = np.minimum(limits, useful)
        changed_limits = limits != self._limits
        model.bound_columns(self._flows[changed_limits], 0, limits[changed_limits])
        self._limits = limits
        self._context.lp_solves += 1
        return self._cache.put(key, Shipped(self, model.solve(), capacity, cost))


@dataclass
class Shipped(Solution):
    subproblem: LeastCostFlow
    optimum: Optimum
    # By link.
    capacity: Floats
    cost: Floats

    def __post_init__(self) -> None:
        self.lower = self.upper = self.optimum.value

    @cached_property
    def _primal(self) -> tuple[Floats, Floats]:
        """Flows by commodity and link, and lost units by sink."""
        subproblem, values = self.subproblem, self.optimum.values
        flows, lost = np.split(values, [len(subproblem.volume) * len(self.cost)])
        return flows.reshape(len(subproblem.volume), -1), lost

    def _lost_sales(self) -> Floats:
        lost_sales: Floats = (
            self._primal[1] * self.subproblem.lost_cost.ravel()[self.subproblem.sinks]
        )
        return lost_sales

    def terms(self) -> Floats:
        return np.append(self._primal[0] * self.cost, self._lost_sales())

    def minorants(self, table: Units) -> list[Minorant]:
        subproblem, graph = self.subproblem, self.subproblem.graph
        potential = self.optimum.duals[: subproblem.demand.size].reshape(subproblem.demand.shape)
        potential = np.clip(potential, 0.0, subproblem.lost_cost.max(axis=1, keepdims=True))
        paid = (np.minimum(potential, subproblem.lost_cost) * subproblem.demand).sum()
        constant = paid * (1 - ROUNDING) - (potential * subproblem.supply).sum()
        margin = potential[:, graph.head] - potential[:, graph.tail] - graph.base_cost
        others = np.ones(len(self.cost), bool)
        others[graph.link] = False
        constant -= self._earnings(margin[:, others], self.capacity[others]).sum()
        margin = margin[:, graph.link[table.element]] - table.delay
        if not subproblem.continuous:
            return [Minorant(float(constant), -self._earnings(margin, table.capacity[:, 0]))]
        # Secured shares blend capacities, so the bound must be linear in them: use the tangent.
        links = graph.link[table.element]
        here = np.minimum(self.capacity[links], subproblem.volume.sum())
        slope = self._marginal_value(margin, here)
        capacity = np.minimum(table.capacity[:, 0], 2 * subproblem.volume.sum())
        linear = self._earnings(margin, here) + slope * (capacity - here)
        finite = np.isfinite(table.capacity[:, 0]) & (table.built > 0)
        terms = np.where(finite, linear, self._earnings(margin, table.capacity[:, 0]))
        return [Minorant(float(constant), -terms)]

    def _earnings(self, margin: Floats, capacity: Floats) -> Floats:
        """What each link earns by carrying the best-paying commodities that fit."""
        order = np.argsort(-margin, axis=0)
        carried = np.minimum(self.subproblem.volume[order].cumsum(axis=0), capacity)
        paid = np.maximum(0.0, np.take_along_axis(margin, order, axis=0))
        earned: Floats = (np.diff(carried, axis=0, prepend=0.0) * paid).sum(axis=0)
        return earned

    def _marginal_value(self, margin: Floats, capacity: Floats) -> Floats:
        order = np.argsort(-margin, axis=0)
        left_out = self.subproblem.volume[order].cumsum(axis=0) > capacity
        paid = np.maximum(0.0, np.take_along_axis(margin, order, axis=0))
        value: Floats = (paid * left_out).max(axis=0)
        return value

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        """Flows stay and pay any delay. What no longer fits is lost."""
        subproblem, graph = self.subproblem, self.subproblem.graph
        flows = self._primal[0]
        carried = flows.sum(axis=0)
        constant = float(carried @ graph.base_cost + self._lost_sales().sum())
        at_stake = subproblem.lost_cost.max(axis=1) @ flows - carried * graph.base_cost
        carried, at_stake = carried[graph.link], np.maximum(0.0, at_stake[graph.link])
        excess = np.maximum(0.0, carried - hit.capacity[:, 0])
        share = excess / np.maximum(carried, 1e-300)
        return constant, share * at_stake + (1 - share) * carried * hit.delay

    def outcome(self) -> Outcome:
        subproblem, graph = self.subproblem, self.subproblem.graph
        (flows, lost), network = self._primal, graph.network
        commodity, vertex = np.divmod(subproblem.sinks, graph.vertices)
        names = [each.id for each in network.commodities] or [""]
        owners = [
            names[k] if network.commodities else network.nodes[at].id
            for k, at in zip(commodity, vertex, strict=True)
        ]
        transport = float(flows.sum(axis=0) @ self.cost)
        lost_sales = float(self._lost_sales().sum())
        served = max(0.0, float(subproblem.volume.sum() - lost.sum()))
        cost = transport + lost_sales
        return Outcome(
            cost=cost,
            transport_cost=transport,
            lost_sales_cost=lost_sales,
            units_served=served,
            units_lost=float(lost.sum()),
            mean_distance=transport / served if served else 0.0,
            periods=(Period(served=served, lost=float(lost.sum()), cost=cost),),
            loads=graph.loads(flows.sum(axis=0), self.capacity),
            flows=sum(map(graph.flows, flows, names), ()),
            shortages=tuple(
                Shortage(id=owner, units=(units,))
                for owner, units in zip(owners, lost.tolist(), strict=True)
                if units
            ),
        )
