"""The cheapest path, by compiled Dijkstra.

With the distances d of one state as potentials, the path in any other state costs at least

    d[sink] − Σ over links of max(0, d[head] − d[tail] − length)
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stockade.model.network import ShortestPath
from stockade.model.outcome import Outcome, Period
from stockade.solver.core.arrays import Floats, Integers, integers
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Solution, Subproblem, WorkerContext
from stockade.solver.systems.network.graph import Graph, Pairs


class Path(Subproblem):
    def __init__(
        self, graph: Graph, goal: ShortestPath, cut_off: float, context: WorkerContext
    ) -> None:
        self.graph, self.cut_off, self._context = graph, cut_off, context
        self.source, self.sink = graph.vertex[goal.source], graph.vertex[goal.sink]
        self.pairs = pairs = Pairs.of(graph.tail, graph.head, graph.vertices)
        shape = graph.vertices, graph.vertices
        layout = (
            np.ones(len(pairs.head)),
            pairs.head.astype(np.int32),
            pairs.starts.astype(np.int32),
        )
        self._matrix = csr_array(layout, shape=shape)
        self.pair_keys = pairs.tail * graph.vertices + pairs.head

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Routed":
        self._context.check_stop()
        length = np.where(self.graph.capacities(state) > 0, self.graph.costs(state), np.inf)
        shortest = self._matrix.data
        shortest.fill(np.inf)
        np.minimum.at(shortest, self.pairs.of_link, length)
        found = dijkstra(self._matrix, indices=[self.source], return_predecessors=True)
        return Routed(self, state, length, found[0][0], found[1][0])


@dataclass
class Routed(Solution):
    subproblem: Path
    state: Units
    length: Floats
    distance: Floats
    previous: np.ndarray

    def __post_init__(self) -> None:
        self.lower = self.upper = min(
            float(self.distance[self.subproblem.sink]), self.subproblem.cut_off
        )

    @cached_property
    def links(self) -> Integers:
        subproblem, graph = self.subproblem, self.subproblem.graph
        if self.upper == subproblem.cut_off:
            return integers()
        walk, previous = [subproblem.sink], self.previous.data
        while walk[-1] != subproblem.source:
            walk.append(previous[walk[-1]])
        stops = integers(walk)
        pairs = np.searchsorted(subproblem.pair_keys, stops[1:] * graph.vertices + stops[:-1])
        on_path = np.zeros(len(subproblem.pair_keys), bool)
        on_path[pairs] = True
        links = np.flatnonzero(on_path[subproblem.pairs.of_link])
        links = links[np.argsort(self.length[links], kind="stable")]
        return links[np.unique(subproblem.pairs.of_link[links], return_index=True)[1]]

    def minorants(self, table: Units) -> list[Minorant]:
        """A path is no shorter than this one less what its links undercut these distances."""
        graph = self.subproblem.graph
        reach = np.minimum(self.distance, self.upper)
        room = (reach[graph.head] - reach[graph.tail] - graph.base_cost)[graph.link]
        undercut = np.maximum(0.0, room[table.element] - table.delay) * (table.capacity[:, 0] > 0)
        return [Minorant(self.upper * (1 - ROUNDING), -undercut)]

    def terms(self) -> Floats:
        return self.length[self.links] if self.links.size else super().terms()

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        graph, cut_off = self.subproblem.graph, self.subproblem.cut_off
        if self.upper == cut_off:
            return cut_off, np.zeros(len(graph.link))
        used = np.zeros(len(self.length), bool)
        used[self.links] = True
        weights = np.where(hit.capacity[:, 0] > 0, hit.delay, cut_off) * used[graph.link]
        return float(graph.base_cost[self.links].sum()), weights

    def outcome(self) -> Outcome:
        graph, units = self.subproblem.graph, np.zeros(len(self.length))
        units[self.links] = 1.0
        served = float(self.upper < self.subproblem.cut_off)
        cost = self.upper if served else np.inf
        return Outcome(
            cost=cost,
            transport_cost=cost,
            units_served=served,
            units_lost=1 - served,
            mean_distance=cost if served else 0.0,
            periods=(Period(served=served, lost=1 - served, cost=cost),),
            loads=graph.loads(units, graph.capacities(self.state)),
            flows=graph.flows(units),
        )
