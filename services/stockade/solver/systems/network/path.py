"""The cheapest path, by A*: Dijkstra on what each link adds to the best undamaged way on.

    detour[link] = cost[link] + to_sink[head] − to_sink[tail] ≥ 0

So only vertices whose detour is below the answer's are visited, however large the graph. With
the detours d of one state, capped at the sink's, the path in any other state costs at least

    this state's cost − Σ over links of max(0, d[head] − d[tail] − detour[link] − delay[link])

and only the links that are hit or closed here have a term.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stockade.model.network import ShortestPath
from stockade.model.outcome import Outcome, Period
from stockade.solver.core.arrays import Floats, Hits, Integers, integers
from stockade.solver.core.minorant import Minorant
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.subproblem import Solution, Subproblem, WorkerContext
from stockade.solver.systems.network.graph import Graph
from stockade.solver.systems.network.routes import Routes

# Multiples of the latest detours that a search looks as far as, in turn.
_REACHES = (1.25, 3.0)


class Path(Subproblem):
    def __init__(
        self, graph: Graph, goal: ShortestPath, cut_off: float, context: WorkerContext
    ) -> None:
        self.graph, self.cut_off, self._context = graph, cut_off, context
        self._source, self._sink = graph.vertex[goal.source], graph.vertex[goal.sink]
        backwards = Routes(graph.head, graph.tail, graph.vertices)
        backwards.set_lengths(graph.base_cost)
        to_sink = np.minimum(backwards.from_each(integers([self._sink]))[0][0], cut_off)
        self.detour = np.maximum(0.0, graph.base_cost + to_sink[graph.head] - to_sink[graph.tail])
        closed = graph.capacity == 0
        closed[graph.link] = False
        self._routes = Routes(graph.tail, graph.head, graph.vertices)
        self._routes.set_lengths(np.where(closed, np.inf, self.detour))
        # By link, or -1.
        self.element = np.full(len(graph.tail), -1)
        self.element[graph.link] = np.arange(len(graph.link))
        self._intact: Units | None = None
        self._closed, self._usual_detour = integers(), 0.0

    def solve(self, state: Units, floor: float = -np.inf, ceiling: float = np.inf) -> "Routed":
        found = self._route(state, _damaged(state))
        found.state = state
        return found

    def attacked(self, intact: Units, hit: Units, hits: Hits) -> "Routed":
        if intact is not self._intact:
            self._intact, self._closed = intact, _damaged(intact)
        return self._route(hit, np.union1d(self._closed, integers(hits)))

    def _route(self, state: Units, damaged: Integers) -> "Routed":
        """Only the `damaged` elements are as in the state. The others are open and not delayed."""
        self._context.check_stop()
        graph, routes, links = self.graph, self._routes, self.graph.link[damaged]
        delay = np.where(state.capacity[damaged, 0] > 0, state.delay[damaged], np.inf)
        routes.set_lengths(self.detour[links] + delay, links)
        for limit in (*(reach * self._usual_detour for reach in _REACHES), np.inf):
            (distance,), (previous,) = routes.from_each(integers([self._source]), limit)
            if (detour := float(distance[self._sink])) < np.inf:
                self._usual_detour = max(detour, 0.9 * self._usual_detour)
                break
        path = self._walk(previous) if detour < np.inf else integers()
        routes.set_lengths(self.detour[links], links)
        ends = distance[np.array([graph.tail[links], graph.head[links]])]
        at_tail, at_head = np.minimum(ends, min(detour, self.cut_off))
        paid = delay[np.isin(links, path)]
        return Routed(self, damaged, path, paid, at_head - at_tail - self.detour[links])

    def _walk(self, previous: Integers) -> Integers:
        walk, before = [self._sink], previous.data
        while walk[-1] != self._source:
            walk.append(before[walk[-1]])
        stops = integers(walk)
        return self._routes.between(stops[1:], stops[:-1])


def _damaged(state: Units) -> Integers:
    return np.flatnonzero((state.capacity[:, 0] <= 0) | (state.delay > 0))


@dataclass
class Routed(Solution):
    subproblem: Path
    damaged: Integers
    # The path, which is empty if there is none, and the delays that it pays.
    links: Integers
    delays: Floats
    # By damaged element: how much it could shorten the path if it were whole.
    room: Floats
    # An attack that was not spelled out has none.
    state: Units | None = None

    def __post_init__(self) -> None:
        self.lower = self.upper = float(self.terms().sum())

    def terms(self) -> Floats:
        if not self.links.size:
            return np.array([self.subproblem.cut_off])
        return np.append(self.subproblem.graph.base_cost[self.links], self.delays)

    @property
    def support(self) -> Integers:
        return self.damaged

    def minorants(self, table: Units) -> list[Minorant]:
        room = np.zeros(len(self.subproblem.graph.link))
        room[self.damaged] = self.room
        undercut = np.maximum(0.0, room[table.element] - table.delay)
        constant = self.upper * (1 - ROUNDING * (1 + len(self.links) / 8))
        return [Minorant(constant, -undercut * (table.capacity[:, 0] > 0))]

    @cached_property
    def _elements(self) -> Integers:
        elements = self.subproblem.element[self.links]
        return np.compress(elements >= 0, elements)

    def majorant(self, intact: Units, hit: Units) -> tuple[float, Floats]:
        graph, cut_off, used = self.subproblem.graph, self.subproblem.cut_off, self._elements
        weights = np.zeros(len(graph.link))
        weights[used] = np.where(hit.capacity[used, 0] > 0, hit.delay[used], cut_off)
        return float(graph.base_cost[self.links].sum()) if self.links.size else cut_off, weights

    def outcome(self) -> Outcome:
        assert self.state
        graph, units = self.subproblem.graph, np.zeros(len(self.subproblem.graph.tail))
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
            flows=tuple(graph.flows(np.flatnonzero(units), units[units > 0])),
        )
