"""Picks the fastest operation that is exact for a problem."""

from dataclasses import replace

import numpy as np

from stockade.core.arrays import Floats
from stockade.core.modes import Modes
from stockade.core.structure import cut_off_cost, is_congested, is_uncapacitated
from stockade.core.supply import Market, market_of
from stockade.model.network import Network
from stockade.model.problem import Problem
from stockade.model.supply import Supply
from stockade.operations.base import Meter, Operation
from stockade.operations.network.flow import LeastCostFlow
from stockade.operations.network.graph import Graph
from stockade.operations.supply.allocation import Ledger
from stockade.operations.supply.closest import Closest
from stockade.operations.supply.curve import PowerLaw, Tangents
from stockade.operations.supply.nearest import Nearest
from stockade.operations.supply.recovery import Redesigning
from stockade.operations.supply.single_source import SingleSource
from stockade.operations.supply.transport import Transport


class Builder:
    """Each call makes a new operation, with no memory of earlier solves."""

    def __init__(self, problem: Problem, modes: Modes, tangents: int, meter: Meter) -> None:
        self._problem, self._modes, self._tangents, self._meter = problem, modes, tangents, meter
        self._supply = problem.supply or Supply()
        self._market = market_of(problem.supply) if problem.supply else None

    @property
    def normal_differs(self) -> bool:
        design = self._problem.design
        return bool(self._problem.recovery or (design and design.closest_assignment))

    def disrupted(self) -> Operation:
        problem = self._problem
        if self._market is None:
            return self._network(problem.network or Network())
        if problem.recovery:
            ledger = self._ledger(self._market)
            return Redesigning(self._supply, problem.recovery, ledger, self._meter)
        return self._allocating(self._market)

    def normal(self) -> Operation:
        design = self._problem.design
        if self._market is None:
            return self.disrupted()
        if design and design.closest_assignment:
            distance = market_of(replace(self._supply, coverage_radius=None)).unit_cost
            return Closest(self._market, distance, self._allocating)
        return self._allocating(self._market)

    def transport(self, market: Market | None = None) -> Transport:
        market = market or market_of(self._supply)
        forced = self._supply.serve_before_losing
        return Transport(self._ledger(market), self._largest_loads(market), forced, self._meter)

    def _allocating(self, market: Market) -> Operation:
        if is_uncapacitated(self._problem, self._modes):
            return Nearest(self._ledger(market), self._meter)
        if self._supply.single_source:
            return SingleSource(self.transport(market), self._meter)
        return self.transport(market)

    def _largest_loads(self, market: Market) -> Floats:
        table, largest = self._modes.table(1.0), np.zeros(self._modes.size)
        usable = np.minimum(table.capacity, market.demand.sum(axis=1))
        np.maximum.at(largest, table.element, usable.max(axis=1))
        return largest

    def _ledger(self, market: Market) -> Ledger:
        supply, curve = self._supply, None
        if supply.congestion and is_congested(self._problem):
            law, count = PowerLaw(supply.congestion), self._tangents
            curve = Tangents.evenly(law, self._largest_loads(market), count) if count else law
        return Ledger(market, self._modes.ids, tuple(each.id for each in supply.customers), curve)

    def _network(self, network: Network) -> Operation:
        graph = Graph(network, self._modes)
        # SciPy takes longer to import than many problems take to solve.
        if network.shortest_path:
            from stockade.operations.network.path import Path

            return Path(graph, network.shortest_path, cut_off_cost(self._problem), self._meter)
        if network.max_flow:
            from stockade.operations.network.max_flow import LargestFlow

            return LargestFlow(graph, network.max_flow, self._modes.volume, self._meter)
        return LeastCostFlow(graph, self._modes.continuous, self._meter)
