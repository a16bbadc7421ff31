"""The cheapest path, by compiled Dijkstra."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stockade.core.arrays import Floats, Integers, integers
from stockade.core.minorant import Minorant
from stockade.core.modes import Units
from stockade.core.precision import ROUNDING
from stockade.model.network import ShortestPath
from stockade.model.outcome import Outcome, Period
from stockade.operations.base import Meter, Operation, Solution
from stockade.operations.network.graph import Graph, Pairs


class Path(Operation):
    def __init__(self, graph: Graph, goal: ShortestPath, cut_off: float, meter: Meter) -> None:
        self.graph, self.cut_off, self._meter = graph, cut_off, meter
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
        self._meter.pulse()
        length = np.where(self.graph.capacities(state) > 0, self.graph.costs(state), np.inf)
        shortest = self._matrix.data
        shortest.fill(np.inf)
        np.minimum.at(shortest, self.pairs.of_link, length)
        found = dijkstra(self._matrix, indices=[self.source], return_predecessors=True)
        return Routed(self, state, length, found[0][0], found[1][0])


@dataclass
class Routed(Solution):
    operation: Path
    state: Units
    length: Floats
    distance: Floats
    previous: np.ndarray

    def __post_init__(self) -> None:
        self.lower = self.upper = min(
            float(self.distance[self.operation.sink]), self.operation.cut_off
        )

    @cached_property
    def links(self) -> Integers:
        operation, graph = self.operation, self.operation.graph
        if self.upper == operation.cut_off:
            return integers()
        walk, previous = [operation.sink], self.previous.data
        while walk[-1] != operation.source:
            walk.append(previous[walk[-1]])
        stops = integers(walk)
        pairs = np.searchsorted(operation.pair_keys, stops[1:] * graph.vertices + stops[:-1])
        on_path = np.zeros(len(operation.pair_keys), bool)
        on_path[pairs] = True
        links = np.flatnonzero(on_path[operation.pairs.of_link])
        links = links[np.argsort(self.length[links], kind="stable")]
        return links[np.unique(operation.pairs.of_link[links], return_index=True)[1]]

    def minorants(self, table: Units) -> list[Minorant]:
        """A path is no shorter than this one less what its links undercut these distances."""
        graph = self.operation.graph
        reach = np.minimum(self.distance, self.upper)
        room = (reach[graph.head] - reach[graph.tail] - graph.base_cost)[graph.link]
        undercut = np.maximum(0.0, room[table.element] - table.delay) * (table.capacity[:, 0] > 0)
        return [Minorant(self.upper * (1 - ROUNDING), -undercut)]

    def terms(self) -> Floats:
        return self.length[self.links] if self.links.size else super().terms()

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        graph, cut_off = self.operation.graph, self.operation.cut_off
        if self.upper == cut_off:
            return cut_off, np.zeros(len(graph.link))
        used = np.zeros(len(self.length), bool)
        used[self.links] = True
        weights = np.where(hit.capacity[:, 0] > 0, hit.delay, cut_off) * used[graph.link]
        return float(graph.base_cost[self.links].sum()), weights

    def outcome(self) -> Outcome:
        graph, units = self.operation.graph, np.zeros(len(self.length))
        units[self.links] = 1.0
        served = float(self.upper < self.operation.cut_off)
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
