"""Facilities and customers as a system: its elements, and the fastest engines that are exact."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from stockade.model.supply import Congestion, Supply
from stockade.model.threat import capacity_losses
from stockade.solver.attacks.bound import AttackBound
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.core.arrays import Floats, Integers
from stockade.solver.core.elements import Elements, Risks, given
from stockade.solver.core.highs import StopCheck
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ordinary
from stockade.solver.core.structure import Structure
from stockade.solver.core.subproblem import Solution, Subproblem, WorkerContext
from stockade.solver.systems.base import Description, MeanCost, PolicyBounds, System
from stockade.solver.systems.supply.allocation import Ledger
from stockade.solver.systems.supply.closest import Closest
from stockade.solver.systems.supply.curve import PowerLaw, Tangents
from stockade.solver.systems.supply.description import assumed_defaults, describe
from stockade.solver.systems.supply.interchange import good_sites
from stockade.solver.systems.supply.market import Market, demand_of, market_of
from stockade.solver.systems.supply.nearest import Nearest
from stockade.solver.systems.supply.overdraft import OverdraftBound
from stockade.solver.systems.supply.policies import Policies
from stockade.solver.systems.supply.prefixes import PrefixBound
from stockade.solver.systems.supply.recovery import Redesigning
from stockade.solver.systems.supply.reliability import Reliability
from stockade.solver.systems.supply.single_source import SingleSource
from stockade.solver.systems.supply.transport import Transport


class SupplySystem(System):
    @property
    def _supply(self) -> Supply:
        assert self.problem.supply
        return self.problem.supply

    @cached_property
    def _market(self) -> Market:
        return market_of(self._supply)

    @cached_property
    def _total_demand(self) -> Floats:
        by_period: Floats = demand_of(self._supply).sum(axis=1)
        return by_period

    def elements(self) -> Elements:
        facilities = self._supply.facilities
        count = len(facilities)
        capacity = np.empty((count, len(self._total_demand)))
        for row, facility in zip(capacity, facilities, strict=True):
            row[:] = facility.capacity or np.inf
        return Elements(
            ids=tuple(each.id for each in facilities),
            asset_count=count,
            risks=Risks.of(facilities),
            capacity=capacity,
            candidate=np.full(count, self.problem.design is not None),
            fixed_cost=given([each.fixed_cost for each in facilities], 0.0),
            full_loss=np.ones(count),
            delay=np.zeros(count),
            secure_cost=np.full(count, np.nan),
            volume=float(self._total_demand.max()),
        )

    @cached_property
    def structure(self) -> Structure:
        supply, recovers = self._supply, bool(self.problem.recovery)
        forced, whole = supply.serve_before_losing, supply.single_source and not self._uncapacitated
        return Structure(
            monotone=not (recovers or forced),
            blends=not forced,
            integer_recourse=recovers or whole,
            rough_normal=whole,
            learns_responses=recovers or whole,
            dear_attacks=not self._uncapacitated,
            closed_form_parts=len(supply.customers) * self._uncapacitated,
            policies=self._uncapacitated and not self.modes.groups.count,
            most_cost=np.inf if forced or recovers else self._cost_of_serving_nobody,
            forced_demand=self._total_demand if forced else None,
        )

    @property
    def _cost_of_serving_nobody(self) -> float:
        return float(self._market.demand.sum(axis=0) @ self._market.lost_sale_cost)

    @cached_property
    def _uncapacitated(self) -> bool:
        """Whether, whatever happens, each customer simply uses its cheapest surviving facility."""
        threat = self.problem.threat
        if self._congested or self.problem.recovery or self._supply.serve_before_losing:
            return False
        conditions = {(1.0, False)} | {(loss, True) for loss in capacity_losses(threat)}
        tables = (self.modes.table(loss, backup) for loss, backup in conditions)
        return all(
            (each.capacity[each.presence > 0] >= self._total_demand).all() for each in tables
        )

    @property
    def congestion(self) -> Congestion | None:
        return self._supply.congestion

    @property
    def _congested(self) -> bool:
        return bool(self.congestion and self.congestion.weight)

    def varied(self, congestion: Congestion | None) -> System:
        if congestion in (None, self.congestion):
            return self
        supply = replace(self._supply, congestion=congestion)
        return SupplySystem(replace(self.problem, supply=supply), self)

    def with_demand(self, factor: Callable[[str], float]) -> System:
        customers = tuple(
            replace(each, demand=tuple(units * factor(each.id) for units in each.demand))
            for each in self._supply.customers
        )
        supply = replace(self._supply, customers=customers)
        return SupplySystem(replace(self.problem, supply=supply), self)

    def ordinary_cost(self) -> float:
        prices = np.append(self._market.unit_cost, self._market.lost_sale_cost)
        return ordinary(prices) * float(self._total_demand.sum())

    def description(self) -> Description:
        return describe(self.problem, self._supply)

    def warnings(self) -> Iterable[str]:
        return assumed_defaults(self._supply)

    @property
    def normal_differs(self) -> bool:
        design = self.problem.design
        return bool(self.problem.recovery or (design and design.closest_assignment))

    def subproblem(self, normal: bool, tangents: int, context: WorkerContext) -> Subproblem:
        design, recovery, market = self.problem.design, self.problem.recovery, self._market
        allocating = partial(self._allocating, tangents, context)
        if recovery and not normal:
            return Redesigning(self._supply, recovery, self._ledger(market, tangents), context)
        if normal and design and design.closest_assignment:
            distance = market_of(replace(self._supply, coverage_radius=None)).unit_cost
            return Closest(market, distance, allocating)
        return allocating(market)

    def attack_bound(self, interdiction: Interdiction) -> AttackBound:
        if interdiction.adversary.success_probability == 1:
            match interdiction.subproblem:
                case Nearest() as nearest:
                    return PrefixBound(interdiction, nearest)
                case Transport() as transport:
                    return OverdraftBound(interdiction, transport)
        return super().attack_bound(interdiction)

    def good_openings(self, fixed: Floats, count: int | None, check_stop: StopCheck) -> Integers:
        return good_sites(self._market, self.elements().capacity, fixed, count, check_stop)

    def mean_cost(self, modes: Integers, context: WorkerContext) -> MeanCost:
        nearest = Nearest(self._ledger(self._market, 0), context)
        return Reliability(nearest, modes, self.modes.element[modes]).bound

    def policy_bounds(self, subproblem: Subproblem, loss: float) -> PolicyBounds:
        assert isinstance(subproblem, Nearest)
        return Policies(subproblem, self.modes, loss).bounds

    def reroute(
        self, before: Units, after: Units, tangents: int, context: WorkerContext
    ) -> Solution:
        return self._transport(tangents, context, self._market).reroute(before, after)

    def _allocating(self, tangents: int, context: WorkerContext, market: Market) -> Subproblem:
        if self._uncapacitated:
            return Nearest(self._ledger(market, tangents), context)
        transport = self._transport(tangents, context, market)
        return SingleSource(transport, context) if self._supply.single_source else transport

    def _transport(self, tangents: int, context: WorkerContext, market: Market) -> Transport:
        forced = self._supply.serve_before_losing
        return Transport(self._ledger(market, tangents), self._largest_loads, forced, context)

    @cached_property
    def _largest_loads(self) -> Floats:
        table, largest = self.modes.table(1.0), np.zeros(self.modes.size)
        usable = np.minimum(table.capacity, self._total_demand)
        np.maximum.at(largest, table.element, usable.max(axis=1))
        return largest

    def _ledger(self, market: Market, tangents: int) -> Ledger:
        supply, curve = self._supply, None
        if supply.congestion and self._congested:
            law = PowerLaw(supply.congestion)
            curve = Tangents.evenly(law, self._largest_loads, tangents) if tangents else law
        return Ledger(market, self.modes.ids, tuple(each.id for each in supply.customers), curve)
