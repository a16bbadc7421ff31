"""A network in places and links."""

from itertools import compress
from typing import Any

from stockade.model.assets import ids_of
from stockade.model.columns import Columns, as_held, column
from stockade.model.network import Network
from stockade.model.result import Link, Measure, Place, PlaceKind
from stockade.solver.systems.base import Description


def describe(network: Network, candidates: set[str]) -> Description:
    cost = Measure.PATH_COST if network.shortest_path else Measure.COST
    arcs = as_held(network, "arcs")
    ends = {end: column(arcs, end) for end in ("tail", "head")}
    return Description(
        measure=Measure.FLOW if network.max_flow else cost,
        places=_nodes(network, candidates),
        links=Columns(Link, {"id": ids_of(arcs), **ends}),
    )


def _nodes(network: Network, candidates: set[str]) -> Columns[Place]:
    sources = {each.source for each in network.commodities}
    demand: dict[str, float] = {}
    for each in network.commodities:
        demand[each.sink] = demand.get(each.sink, 0.0) + each.demand
    if path := network.shortest_path:
        sources, demand = {path.source}, {path.sink: 0.0}
    if flow := network.max_flow:
        sources, demand = set(flow.sources), dict.fromkeys(flow.sinks, 0.0)
    nodes = network.nodes
    ids, own = column(nodes, "id"), column(nodes, "demand")
    sources.update(compress(ids, column(nodes, "supply")))
    sinks = {*demand, *compress(ids, own)}
    columns: dict[str, list[Any]] = {
        "id": ids,
        "kind": [PlaceKind.NODE] * len(nodes),
        "location": column(nodes, "location"),
        "demand": list(map(demand.get, ids, own)),
        "candidate": list(map(candidates.__contains__, ids)),
        "source": list(map(sources.__contains__, ids)),
        "sink": list(map(sinks.__contains__, ids)),
    }
    return Columns(Place, columns)
