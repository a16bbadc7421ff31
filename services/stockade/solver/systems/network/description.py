"""A network in places and links."""

from typing import Any

from stockade.model.assets import ids_of
from stockade.model.columns import assembled, column
from stockade.model.network import Network
from stockade.model.result import Link, Measure, Place, PlaceKind
from stockade.solver.systems.base import Description


def describe(network: Network, candidates: set[str]) -> Description:
    cost = Measure.PATH_COST if network.shortest_path else Measure.COST
    ends = {end: column(network.arcs, end) for end in ("tail", "head")}
    return Description(
        measure=Measure.FLOW if network.max_flow else cost,
        places=_nodes(network, candidates),
        links=assembled(Link, {"id": ids_of(network.arcs), **ends}),
    )


def _nodes(network: Network, candidates: set[str]) -> tuple[Place, ...]:
    sources = {each.source for each in network.commodities}
    demand: dict[str, float] = {}
    for each in network.commodities:
        demand[each.sink] = demand.get(each.sink, 0.0) + each.demand
    if path := network.shortest_path:
        sources, demand = {path.source}, {path.sink: 0.0}
    if flow := network.max_flow:
        sources, demand = set(flow.sources), dict.fromkeys(flow.sinks, 0.0)
    nodes = network.nodes
    columns: dict[str, list[Any]] = {
        "id": column(nodes, "id"),
        "kind": [PlaceKind.NODE] * len(nodes),
        "location": column(nodes, "location"),
        "demand": [demand.get(node.id, node.demand) for node in nodes],
        "candidate": [node.id in candidates for node in nodes],
        "source": [node.id in sources or node.supply > 0 for node in nodes],
        "sink": [node.id in demand or node.demand > 0 for node in nodes],
    }
    return assembled(Place, columns)
