"""A network as a system: its elements, and the engine for each goal."""

from functools import cached_property

import numpy as np

from stockade.model.assets import assets_of, candidates_of, id_of
from stockade.model.network import Arc, Network, Node
from stockade.solver.core.elements import Elements, Risks, given
from stockade.solver.core.structure import Structure
from stockade.solver.core.subproblem import Subproblem, WorkerContext
from stockade.solver.systems.base import Description, System
from stockade.solver.systems.network.description import describe
from stockade.solver.systems.network.flow import LeastCostFlow
from stockade.solver.systems.network.graph import Graph
from stockade.solver.systems.network.magnitudes import ordinary_cost, volume_of


class NetworkSystem(System):
    @property
    def _network(self) -> Network:
        assert self.problem.network
        return self.problem.network

    @cached_property
    def _entities(self) -> list[Node | Arc]:
        assets, candidates = assets_of(self.problem), candidates_of(self.problem)
        at_risk = set(map(id, assets if candidates else ()))
        listed = (*assets, *(each for each in candidates if id(each) not in at_risk))
        return [each for each in listed if isinstance(each, Node | Arc)]

    def elements(self) -> Elements:
        entities, openable = self._entities, set(map(id, candidates_of(self.problem)))

        def column(field: str) -> list[float | None]:
            return [getattr(each, field, None) for each in entities]

        delay, volume = (
            given(column("delay"), np.nan),
            volume_of(self._network, self.problem.protection),
        )
        return Elements(
            ids=tuple(map(id_of, entities)),
            asset_count=len(assets_of(self.problem)),
            risks=Risks.of(entities),
            capacity=given(column("capacity"), np.inf)[:, None],
            candidate=np.array([id(each) in openable for each in entities], bool),
            fixed_cost=given(column("fixed_cost"), 0.0),
            # An arc with a delay keeps its capacity, unless it says otherwise.
            full_loss=given(column("capacity_loss"), np.isnan(delay).astype(float)),
            delay=np.nan_to_num(delay),
            secure_cost=given(column("secure_cost"), np.nan),
            volume=volume,
            least_cost=-volume if self._network.max_flow else 0.0,
        )

    @cached_property
    def structure(self) -> Structure:
        network = self._network
        if not network.shortest_path:
            return Structure(maximizes=bool(network.max_flow))
        longest = sum(arc.unit_cost + (arc.delay or 0.0) for arc in network.arcs)
        return Structure(cut_off=4 * longest or 1.0, blends=False)

    def ordinary_cost(self) -> float:
        return ordinary_cost(self._network, self.modes.volume)

    def description(self) -> Description:
        return describe(self._network, {each.id for each in candidates_of(self.problem)})

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self._network, self._entities)

    def subproblem(self, normal: bool, tangents: int, context: WorkerContext) -> Subproblem:
        network, graph = self._network, self._graph
        # SciPy takes longer to import than many problems take to solve.
        if network.shortest_path:
            from stockade.solver.systems.network.path import Path

            return Path(graph, network.shortest_path, self.structure.cut_off, context)
        if network.max_flow:
            from stockade.solver.systems.network.max_flow import LargestFlow

            return LargestFlow(graph, network.max_flow, self.modes.volume, context)
        return LeastCostFlow(graph, self.modes.continuous, context)
