"""A network as links between vertices.

A node that can limit flow is split in two: flow arrives at its first vertex, and leaves from a
second one behind a link with the node's capacity. So every element is one link.
"""

from dataclasses import dataclass

import numpy as np

from stockade.model.assets import id_of
from stockade.model.network import Arc, Network, Node
from stockade.model.outcome import Flow, Load
from stockade.solver.core.arrays import Floats, Integers, floats, integers
from stockade.solver.core.modes import Units


class Graph:
    def __init__(self, network: Network, elements: list[Node | Arc]) -> None:
        self.network = network
        self.vertex = {node.id: number for number, node in enumerate(network.nodes)}
        varying = set(map(id, elements))
        self._split = [n for n in network.nodes if n.capacity is not None or id(n) in varying]
        exits = {node.id: len(self.vertex) + k for k, node in enumerate(self._split)}
        self.vertices = len(self.vertex) + len(exits)
        leaving, arcs = self.vertex | exits, network.arcs
        self.tail = integers([*(leaving[a.tail] for a in arcs), *(self.vertex[n] for n in exits)])
        self.head = integers([*(self.vertex[a.head] for a in arcs), *exits.values()])
        links: list[Arc | Node] = [*arcs, *self._split]
        self.base_cost = floats(getattr(link, "unit_cost", 0.0) for link in links)
        self._capacity = floats(
            np.inf if each.capacity is None else each.capacity for each in links
        )
        number = {id(link): k for k, link in enumerate(links)}
        # By element.
        self.link = integers(number[id(element)] for element in elements)

    def capacities(self, state: Units) -> Floats:
        capacity = self._capacity.copy()
        capacity[self.link] = state.capacity[:, 0]
        return capacity

    def costs(self, state: Units) -> Floats:
        cost = self.base_cost.copy()
        cost[self.link] += state.delay
        return cost

    def flows(self, units: Floats, commodity: str = "") -> tuple[Flow, ...]:
        arcs = self.network.arcs
        used = [(arcs[k], float(units[k])) for k in np.flatnonzero(units[: len(arcs)] > 0)]
        return tuple(
            Flow(source=arc.tail, target=arc.head, units=(on,), arc=id_of(arc), commodity=commodity)
            for arc, on in used
        )

    def loads(self, units: Floats, capacity: Floats) -> tuple[Load, ...]:
        return tuple(
            Load(id=node.id, units=(float(units[k]),), capacity=(float(capacity[k]),))
            for k, node in enumerate(self._split, len(self.network.arcs))
        )


@dataclass(frozen=True)
class Pairs:
    """Links grouped by their ends, in the order of a compressed sparse row matrix."""

    of_link: Integers
    tail: Integers
    head: Integers
    starts: Integers

    @classmethod
    def of(cls, tail: Integers, head: Integers, vertices: int) -> "Pairs":
        keys, of_link = np.unique(tail * vertices + head, return_inverse=True)
        starts = np.searchsorted(keys, np.arange(vertices + 1) * vertices)
        return cls(of_link, keys // vertices, keys % vertices, starts)
