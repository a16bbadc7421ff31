"""The sizes of a network's numbers, placeholders aside."""

from heapq import heappop, heappush
from math import fsum

import numpy as np

from stockade.model.columns import column
from stockade.model.network import Commodity, MaxFlow, Network, Node
from stockade.model.problem import Protection
from stockade.solver.core.elements import given
from stockade.solver.core.precision import ordinary
from stockade.solver.systems.network.graph import Graph


def volume_of(network: Network, protection: Protection | None) -> float:
    """No element needs more capacity than this, in any plan or disruption."""
    if network.max_flow:
        levels = protection.levels if protection else ()
        backups = (level.backup_capacity * (level.ramp or (1.0,))[0] for level in levels)
        return _narrow_cut(network, network.max_flow, max(backups, default=0.0))
    demands = [each.demand for each in network.nodes] + [c.demand for c in network.commodities]
    return 1.0 if network.shortest_path else sum(demands)


def ordinary_cost(graph: Graph, volume: float) -> float:
    network = graph.network
    if network.max_flow:
        return ordinary(graph.capacity)
    buyers = network.commodities or network.nodes
    lost = given(column(buyers, "lost_sale_cost"), 0.0)
    return ordinary(np.concatenate([graph.base_cost, graph.delay, lost])) * volume


def cost_of_serving_nobody(network: Network) -> float:
    buyers: tuple[Node | Commodity, ...] = (*network.nodes, *network.commodities)
    return fsum(each.demand * (each.lost_sale_cost or 0.0) for each in buyers)


def _narrow_cut(network: Network, goal: MaxFlow, backup: float) -> float:
    """The capacity of a cut whose links are no wider than the widest route.

    So it holds no placeholder for "unlimited", unless a whole route is made of them.
    """
    links: dict[tuple[str, bool], list[tuple[float, tuple[str, bool]]]] = {}
    for node in network.nodes:
        links[node.id, False] = [(_or_unlimited(node.capacity) + backup, (node.id, True))]
        links[node.id, True] = []
    for arc in network.arcs:
        links[arc.tail, True].append((_or_unlimited(arc.capacity) + backup, (arc.head, False)))
    sinks, widths = {(name, False) for name in goal.sinks}, dict[tuple[str, bool], float]()
    frontier = sorted((-np.inf, (name, False)) for name in goal.sources)
    while frontier and frontier[0][1] not in sinks:
        narrowness, vertex = heappop(frontier)
        if vertex not in widths:
            widths[vertex] = -narrowness
            for capacity, head in links[vertex]:
                heappush(frontier, (max(narrowness, -capacity), head))
    widest = -frontier[0][0] if frontier else 0.0
    side = [vertex for vertex, width in widths.items() if width > widest]
    leaving = (link for vertex in side for link in links[vertex])
    return sum(capacity for capacity, head in leaving if widths.get(head, 0.0) <= widest)


def _or_unlimited(capacity: float | None) -> float:
    return np.inf if capacity is None else capacity
