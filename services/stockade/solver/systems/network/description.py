"""A network in places and links."""

from collections.abc import Iterator

from stockade.model.assets import id_of
from stockade.model.network import Network
from stockade.model.result import Link, Measure, Place, PlaceKind
from stockade.solver.systems.base import Description


def describe(network: Network, candidates: set[str]) -> Description:
    cost = Measure.PATH_COST if network.shortest_path else Measure.COST
    return Description(
        measure=Measure.FLOW if network.max_flow else cost,
        places=tuple(_nodes(network, candidates)),
        links=tuple(Link(id=id_of(arc), tail=arc.tail, head=arc.head) for arc in network.arcs),
    )


def _nodes(network: Network, candidates: set[str]) -> Iterator[Place]:
    sources = {each.source for each in network.commodities}
    demand: dict[str, float] = {}
    for each in network.commodities:
        demand[each.sink] = demand.get(each.sink, 0.0) + each.demand
    if path := network.shortest_path:
        sources, demand = {path.source}, {path.sink: 0.0}
    if flow := network.max_flow:
        sources, demand = set(flow.sources), dict.fromkeys(flow.sinks, 0.0)
    for node in network.nodes:
        yield Place(
            id=node.id,
            kind=PlaceKind.NODE,
            location=node.location,
            demand=demand.get(node.id, node.demand),
            candidate=node.id in candidates,
            source=node.id in sources or node.supply > 0,
            sink=node.id in demand or node.demand > 0,
        )
