"""A network as links between vertices.

A node that can limit flow is split in two: flow arrives at its first vertex, and leaves from a
second one behind a link with the node's capacity. So every element is one link.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from stockade.model.assets import id_of
from stockade.model.columns import as_held, column, stated
from stockade.model.network import Arc, Network
from stockade.model.outcome import Flow, Load
from stockade.solver.core.arrays import Floats, Integers, integers
from stockade.solver.core.elements import given
from stockade.solver.core.modes import Units


class Graph:
    """The arcs are the first links, and the split nodes the last."""

    def __init__(self, network: Network, designed: bool) -> None:
        self.network, nodes, arcs = network, network.nodes, as_held(network, "arcs")
        self.arcs: Sequence[Arc] = arcs
        self.vertex = dict(zip(column(nodes, "id"), range(len(nodes)), strict=True))
        at_risk = network.nodes_at_risk & (given(column(nodes, "demand"), 0.0) == 0)
        candidate = designed & ~np.isnan(given(column(nodes, "fixed_cost"), np.nan))
        capacity = given(column(nodes, "capacity"), np.nan)
        split = np.flatnonzero(at_risk | candidate | ~np.isnan(capacity))
        self.split_nodes = [nodes[k] for k in split.tolist()]
        self.vertices = len(nodes) + len(split)
        exits = np.arange(len(nodes))
        exits[split] = np.arange(len(nodes), self.vertices)
        tail, head = (
            integers(map(self.vertex.__getitem__, column(arcs, end))) for end in ("tail", "head")
        )
        self.tail, self.head = (
            np.append(exits[tail], split),
            np.append(head, exits[split]),
        )
        self.base_cost = self.by_link("unit_cost", 0.0)
        self.delay = self.by_link("delay", np.nan)
        self.capacity = self.by_link("capacity", np.inf)
        # The link of each element: the assets, and then the other candidates.
        node_link = exits - len(nodes) + len(arcs)
        assets = np.append(node_link[at_risk], np.arange(len(arcs) * network.arcs_at_risk))
        self.asset_count = len(assets)
        built = np.flatnonzero(
            ~np.isnan(given(column(arcs if designed else (), "fixed_cost"), np.nan))
        )
        others = node_link[candidate & ~at_risk], built[: 0 if network.arcs_at_risk else None]
        self.link = np.concatenate([assets, *others])
        self.candidate = np.isin(self.link, np.append(node_link[candidate], built))

    def by_link(self, field: str, default: float) -> Floats:
        """With the default where a link leaves the field out, or its kind has none."""
        return np.concatenate(
            [
                np.broadcast_to(given(stated(entities, field), default), len(entities))
                if entities and hasattr(entities[0], field)
                else np.full(len(entities), default)
                for entities in (self.arcs, self.split_nodes)
            ]
        )

    def capacities(self, state: Units) -> Floats:
        capacity = self.capacity.copy()
        capacity[self.link] = state.capacity[:, 0]
        return capacity

    def costs(self, state: Units) -> Floats:
        cost = self.base_cost.copy()
        cost[self.link] += state.delay
        return cost

    def limits(self, state: Units, volume: float, continuous: bool) -> Floats:
        """Capacities for an LP: infinite if they cannot bind, and less for a link open in part."""
        presence = state.presence > 0 if continuous else state.presence
        limits = self.capacity.copy()
        limits[self.link] = np.minimum(state.capacity[:, 0], volume * presence)
        limits[(limits >= volume) & (limits > 0)] = np.inf
        return limits

    def flows(self, links: Integers, units: Floats, commodity: str = "") -> Iterator[Flow]:
        arcs = self.arcs
        for link, on in zip(links.tolist(), units.tolist(), strict=True):
            if link < len(arcs):
                arc = arcs[link]
                ends = {"source": arc.tail, "target": arc.head}
                yield Flow(**ends, units=(on,), arc=id_of(arc), commodity=commodity)

    def loads(self, units: Floats, capacity: Floats) -> tuple[Load, ...]:
        return tuple(
            Load(id=node.id, units=(float(units[k]),), capacity=(float(capacity[k]),))
            for k, node in enumerate(self.split_nodes, len(self.arcs))
        )
