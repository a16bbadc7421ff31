"""Likely mistakes among nodes and arcs."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from stockade.files.faults import quoted
from stockade.files.mistakes.entities import about, slips
from stockade.model.errors import Violation
from stockade.model.network import Network
from stockade.solver.core.arrays import Floats

_NODES, _ARCS = ("network", "nodes"), ("network", "arcs")
_UNREACHABLE = "is unreachable: no route with any capacity leads there"
_NEVER_SERVED = "a lost sale is cheaper than the cheapest route, so it is never served"


class _Routes:
    def __init__(self, network: Network) -> None:
        self.position = {node.id: at for at, node in enumerate(network.nodes)}
        shut = {node.id for node in network.nodes if node.capacity == 0}
        cheapest: dict[tuple[int, int], float] = {}
        for arc in network.arcs:
            if network.shortest_path or (arc.capacity != 0 and arc.tail not in shut):
                ends = self.position[arc.tail], self.position[arc.head]
                cheapest[ends] = min(arc.unit_cost, cheapest.get(ends, math.inf))
        tails, heads = np.array(list(cheapest), dtype=np.int32).reshape(-1, 2).T
        costs = np.array(list(cheapest.values()), dtype=float)
        self._graph = csr_array((costs, (tails, heads)), shape=(len(network.nodes),) * 2)

    def costs_from(self, sources: Iterable[str]) -> Floats:
        if not (starts := [self.position[source] for source in sources]):
            return np.full(len(self.position), math.inf)
        return np.asarray(dijkstra(self._graph, indices=starts, min_only=True), dtype=float)


def network_mistakes(network: Network) -> Iterator[Violation]:
    yield from slips(_NODES, network.nodes)
    linked = {end for arc in network.arcs for end in (arc.tail, arc.head)}
    alone = (at for at, node in enumerate(network.nodes) if node.id not in linked)
    yield from about(_NODES, network.nodes, alone, "id", "has no arc")
    loops = (at for at, arc in enumerate(network.arcs) if arc.tail == arc.head)
    yield from about(_ARCS, network.arcs, loops, "head", "is also its tail")
    routes = _Routes(network)
    if path := network.shortest_path:
        yield from _cut_off(routes, [path.source], [path.sink], "shortest_path", "sink")
        if not any(arc.unit_cost or arc.delay for arc in network.arcs):
            yield Violation(_ARCS, "", "none has a unit_cost, so every path is free")
    elif flow := network.max_flow:
        yield from _cut_off(routes, flow.sources, flow.sinks, "max_flow", "sinks")
    elif network.commodities:
        yield from _commodities(network, routes)
    else:
        yield from _demands(network, routes)


def _cut_off(
    routes: _Routes, sources: Iterable[str], sinks: Iterable[str], goal: str, field: str
) -> Iterator[Violation]:
    costs = routes.costs_from(sources)
    for sink in sinks:
        if costs[routes.position[sink]] == math.inf:
            message = f"{quoted(sink)} {_UNREACHABLE}; should arcs run both ways (--two-way)?"
            yield Violation(("network", goal, field), "", message)


def _commodities(network: Network, routes: _Routes) -> Iterator[Violation]:
    goods = network.commodities
    cheapest, source, costs = np.zeros(len(goods)), None, np.zeros(0)
    for at in sorted(range(len(goods)), key=lambda at: goods[at].source):
        if goods[at].source != source:
            source, costs = goods[at].source, routes.costs_from([goods[at].source])
        cheapest[at] = costs[routes.position[goods[at].sink]]
    yield from _unserved(network, "commodities", cheapest, "sink")


def _demands(network: Network, routes: _Routes) -> Iterator[Violation]:
    cheapest = routes.costs_from(node.id for node in network.nodes if node.supply)
    yield from _unserved(network, "nodes", cheapest, "id")
    supply = math.fsum(node.supply for node in network.nodes)
    demand = math.fsum(node.demand for node in network.nodes)
    if supply < demand * (1 - 1e-9):
        message = (
            f"supply {supply:g} units against a demand of {demand:g}, so sales are lost even "
            "when nothing fails"
        )
        yield Violation(_NODES, "", message)


def _unserved(network: Network, listed: str, cheapest: Floats, end: str) -> Iterator[Violation]:
    entities, path = getattr(network, listed), ("network", listed)
    wanting = [at for at, entity in enumerate(entities) if entity.demand]
    cut_off = (at for at in wanting if cheapest[at] == math.inf)
    yield from about(path, entities, cut_off, end, _UNREACHABLE)
    dear = (at for at in wanting if entities[at].lost_sale_cost < cheapest[at] < math.inf)
    yield from about(path, entities, dear, "lost_sale_cost", _NEVER_SERVED)
