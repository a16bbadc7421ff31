"""The parts of a system that can be hit, in the order that all engines number them."""

from collections.abc import Sequence

from stockade.model.chain import Lane, Site, pure_customers
from stockade.model.columns import column
from stockade.model.network import Arc, Network, Node
from stockade.model.problem import Problem
from stockade.model.supply import Facility

Asset = Facility | Node | Arc | Site | Lane


def id_of(asset: Asset) -> str:
    if isinstance(asset, Arc | Lane) and not asset.id:
        return f"{asset.tail}>{asset.head}"
    return asset.id


def ids_of(arcs: Sequence[Arc | Lane]) -> list[str]:
    ids = column(arcs, "id")
    named = zip(ids, column(arcs, "tail"), column(arcs, "head"), strict=True)
    return ids if all(ids) else [own or f"{tail}>{head}" for own, tail, head in named]


def assets_of(problem: Problem) -> tuple[Asset, ...]:
    if problem.supply:
        return problem.supply.facilities
    if chain := problem.chain:
        customers = pure_customers(chain)
        sites = tuple(site for site in chain.sites if site.id not in customers)
        return sites + (chain.lanes if chain.lanes_at_risk else ())
    if not (network := problem.network):
        return ()
    nodes = tuple(node for node in network.nodes if network.nodes_at_risk and not node.demand)
    return nodes + (network.arcs if network.arcs_at_risk else ())


def candidates_of(problem: Problem) -> tuple[Facility | Node | Arc | Site, ...]:
    """What a plan may open."""
    if problem.design is None:
        return ()
    if problem.supply:
        return problem.supply.facilities
    parts: tuple[Node | Arc | Site, ...] = problem.chain.sites if problem.chain else ()
    if network := problem.network:
        parts = (*network.nodes, *network.arcs)
    return tuple(each for each in parts if each.fixed_cost is not None)


def buyers_of(problem: Problem) -> list[str]:
    """The ids whose demand a scenario can change."""
    if problem.supply:
        return [each.id for each in problem.supply.customers]
    if problem.chain:
        return [each.site for each in problem.chain.demands]
    network = problem.network or Network()
    return [each.id for each in network.commodities] or [n.id for n in network.nodes if n.demand]
