"""Quick passes over a large graph. Unless one vouches for it, each entity is checked in turn."""

from collections.abc import Sequence
from itertools import chain
from types import NoneType

from stockade.model.assets import ids_of
from stockade.model.columns import as_held, column, stated
from stockade.model.network import Network
from stockade.model.validation.scope import LARGEST_NUMBER, plainly_in_range

_SHARES = ("capacity_loss", "failure_probability")


def nodes_are_sound(network: Network) -> bool:
    nodes = network.nodes
    ids, places = column(nodes, "id"), list(filter(None, column(nodes, "location")))
    numbers = "supply", "demand", "lost_sale_cost", "capacity", "fixed_cost", "secure_cost"
    return (
        _are_text(ids)
        and all(map(str.strip, ids))
        and len(set(ids)) == len(ids)
        and _are_numbers(nodes, *numbers, "attack_cost", "failure_probability")
        and not any(node.demand and node.lost_sale_cost is None for node in nodes)
        and _are_within(column(places, "latitude"), 90)
        and _are_within(column(places, "longitude"), 180)
    )


def arcs_are_sound(network: Network, nodes: set[str], taken: set[str]) -> bool:
    """`taken` are the ids of the nodes at risk."""
    arcs = as_held(network, "arcs")
    ends = column(arcs, "tail") + column(arcs, "head")
    return (
        _are_text(ends)
        and _are_text(stated(arcs, "id"))
        and nodes.issuperset(ends)
        and _are_numbers(arcs, "unit_cost", "capacity", "delay", "attack_cost", *_SHARES)
        and not (
            network.arcs_at_risk and len(set(chain(taken, ids_of(arcs)))) < len(taken) + len(arcs)
        )
    )


def _are_text(values: list[str]) -> bool:
    try:
        "".join(values).encode()
    except (TypeError, UnicodeEncodeError):
        return False
    return True


def _are_numbers(entities: Sequence[object], *fields: str) -> bool:
    for field in fields:
        values = stated(entities, field)
        if not (types := set(map(type, values))) <= {float, int, NoneType}:
            return False
        given = [] if types == {NoneType} else list(filter(None, values))
        if not plainly_in_range(
            given, 1.0 if field in _SHARES else LARGEST_NUMBER, infinite=field == "capacity"
        ):
            return False
    return True


def _are_within(degrees: list[float], limit: float) -> bool:
    return set(map(type, degrees)) <= {float, int} and all(abs(d) <= limit for d in degrees)
