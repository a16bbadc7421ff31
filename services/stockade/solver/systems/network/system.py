"""A network as a system: its elements, and the engine for each goal."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from stockade.model.assets import candidates_of, id_of, ids_of
from stockade.model.network import Network
from stockade.model.threat import largest_demand_factor
from stockade.solver.attacks.bound import AttackBound
from stockade.solver.attacks.covering_bound import CoveringBound
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.core.arrays import Floats
from stockade.solver.core.elements import Elements, Risks
from stockade.solver.core.structure import Structure
from stockade.solver.core.subproblem import Subproblem, WorkerContext
from stockade.solver.systems.base import Description, System
from stockade.solver.systems.network.description import describe
from stockade.solver.systems.network.dualized import DualizedBound
from stockade.solver.systems.network.flow import LeastCostFlow
from stockade.solver.systems.network.graph import Graph
from stockade.solver.systems.network.magnitudes import (
    cost_of_serving_nobody,
    ordinary_cost,
    volume_of,
)


class NetworkSystem(System):
    @property
    def _network(self) -> Network:
        assert self.problem.network
        return self.problem.network

    @cached_property
    def _graph(self) -> Graph:
        if isinstance(self._like, NetworkSystem):
            return self._like._graph
        return Graph(self._network, self.problem.design is not None)

    def elements(self) -> Elements:
        network, graph = self._network, self._graph
        ids = np.array(ids_of(graph.arcs) + [node.id for node in graph.split_nodes], object)

        def by_element(field: str, default: float) -> Floats:
            return graph.by_link(field, default).take(graph.link)

        delay, loss = graph.delay[graph.link], by_element("capacity_loss", np.nan)
        volume = volume_of(network, self.problem.protection)
        volume *= largest_demand_factor(self.problem.threat)
        return Elements(
            ids=tuple(ids[graph.link].tolist()),
            asset_count=graph.asset_count,
            risks=Risks(
                by_element("immune", 0.0) > 0,
                by_element("attack_cost", 1.0),
                by_element("failure_probability", np.nan),
            ),
            capacity=graph.capacity[graph.link, None],
            candidate=graph.candidate,
            fixed_cost=by_element("fixed_cost", 0.0),
            # An arc with a delay keeps its capacity, unless it says otherwise.
            full_loss=np.where(np.isnan(loss), np.isnan(delay), loss),
            delay=np.nan_to_num(delay),
            secure_cost=by_element("secure_cost", np.nan),
            volume=volume,
            least_cost=-volume if network.max_flow else 0.0,
        )

    @cached_property
    def structure(self) -> Structure:
        network, graph = self._network, self._graph
        if network.max_flow:
            return Structure(maximizes=True, most_cost=0.0, quick_proofs=True)
        if network.shortest_path:
            longest = float(graph.base_cost.sum() + np.nansum(graph.delay))
            return Structure(cut_off=4 * longest or 1.0, blends=False, quick_proofs=True)
        return Structure(most_cost=cost_of_serving_nobody(network))

    def with_demand(self, factor: Callable[[str], float]) -> System:
        network = self._network
        nodes = tuple(replace(n, demand=n.demand * factor(n.id)) for n in network.nodes)
        trips = tuple(replace(c, demand=c.demand * factor(c.id)) for c in network.commodities)
        problem = replace(self.problem, network=replace(network, nodes=nodes, commodities=trips))
        scaled = NetworkSystem(problem, self)
        # A node whose demand falls to 0 must not become an asset.
        scaled._graph = copy(self._graph)
        scaled._graph.network = scaled._network
        return scaled

    def ordinary_cost(self) -> float:
        return ordinary_cost(self._graph, self.modes.volume)

    def description(self) -> Description:
        return describe(self._network, set(map(id_of, candidates_of(self.problem))))

    def attack_bound(self, interdiction: Interdiction) -> AttackBound:
        sure = interdiction.adversary.success_probability == 1
        if self._network.max_flow and sure and interdiction.count == 1:
            from stockade.solver.systems.network.cut_bound import CutBound

            return CutBound(interdiction)
        if isinstance(interdiction.subproblem, LeastCostFlow):
            return DualizedBound(interdiction)
        return CoveringBound(interdiction, in_series=bool(self._network.shortest_path))

    def subproblem(self, normal: bool, tangents: int, context: WorkerContext) -> Subproblem:
        network, graph = self._network, self._graph
        # SciPy takes longer to import than many problems take to solve.
        if network.shortest_path:
            from stockade.solver.systems.network.path import Path

            return Path(graph, network.shortest_path, self.structure.cut_off, context)
        if network.max_flow:
            from stockade.solver.systems.network.max_flow import LargestFlow

            return LargestFlow(graph, network.max_flow, self.modes.volume, context)
        if len(network.commodities) > 1:
            from stockade.solver.systems.network.commodities import Commodities

            return Commodities(graph, self.modes.continuous, context)
        return LeastCostFlow(graph, self.modes.continuous, context)
