"""The parts of a system that can be hit, in the order that all engines number them."""

from collections.abc import Iterable

from stockade.model.network import Arc, Node
from stockade.model.problem import Problem
from stockade.model.supply import Facility

Asset = Facility | Node | Arc


def id_of(asset: Asset) -> str:
    if isinstance(asset, Arc) and not asset.id:
        return f"{asset.tail}>{asset.head}"
    return asset.id


def ids_of(arcs: Iterable[Arc]) -> list[str]:
    return [arc.id or f"{arc.tail}>{arc.head}" for arc in arcs]


def assets_of(problem: Problem) -> tuple[Asset, ...]:
    if problem.supply:
        return problem.supply.facilities
    if not (network := problem.network):
        return ()
    nodes = tuple(node for node in network.nodes if network.nodes_at_risk and not node.demand)
    return nodes + (network.arcs if network.arcs_at_risk else ())


def candidates_of(problem: Problem) -> tuple[Facility | Node, ...]:
    """What a plan may open."""
    if problem.design is None:
        return ()
    if problem.supply:
        return problem.supply.facilities
    nodes = problem.network.nodes if problem.network else ()
    return tuple(node for node in nodes if node.fixed_cost is not None)
