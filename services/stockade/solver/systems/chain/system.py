"""A chain as a system: its elements, and its description."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from stockade.model.assets import id_of
from stockade.model.chain import Chain
from stockade.model.problem import Protection
from stockade.model.result import Link, Measure, Place, PlaceKind
from stockade.model.threat import capacity_losses, largest_demand_factor
from stockade.solver.core.arrays import Floats, floats
from stockade.solver.core.elements import Elements, Risks, given
from stockade.solver.core.extensive import ExtensiveForm, Offer
from stockade.solver.core.highs import StopCheck
from stockade.solver.core.precision import ordinary
from stockade.solver.core.structure import Structure
from stockade.solver.core.subproblem import Subproblem, WorkerContext
from stockade.solver.core.warm_lp import is_wide
from stockade.solver.core.words import figure
from stockade.solver.systems.base import Description, System
from stockade.solver.systems.chain.layout import Layout
from stockade.solver.systems.chain.operation import Operation
from stockade.solver.systems.chain.stocking import Stocking


class ChainSystem(System):
    @property
    def _chain(self) -> Chain:
        assert self.problem.chain
        return self.problem.chain

    @cached_property
    def _layout(self) -> Layout:
        if isinstance(self._like, ChainSystem) and self._like._chain is self._chain:
            return self._like._layout
        buys_stock = (self.problem.protection or Protection()).continuous
        return Layout(self._chain, self.problem.design is not None, buys_stock)

    def elements(self) -> Elements:
        layout = self._layout
        assets, stocks, risks = layout.assets, layout.for_sale, Risks.of(layout.assets)
        size = len(assets) + len(stocks)

        def filled(values: Floats, rest: float) -> Floats:
            return np.append(values, np.full(size - len(values), rest))

        fixed_cost = filled(given([site.fixed_cost for site in layout.sites], np.nan), np.nan)
        capacity = np.append(given([each.capacity for each in assets], np.inf), self._most_stock())
        return Elements(
            ids=(*map(id_of, assets), *(each.site for each in stocks)),
            asset_count=len(assets),
            risks=Risks(
                filled(risks.immune.astype(float), 1.0) > 0,
                filled(risks.attack_cost, 1.0),
                filled(risks.failure_probability, np.nan),
            ),
            capacity=capacity[:, None],
            candidate=~np.isnan(fixed_cost) & (self.problem.design is not None),
            fixed_cost=np.nan_to_num(fixed_cost),
            # A hit leaves the capacity to come back to, and shows as an outage.
            full_loss=np.zeros(size),
            delay=np.zeros(size),
            secure_cost=np.append(
                np.full(len(assets), np.nan), given([s.secure_cost for s in stocks], 0.0)
            ),
            volume=np.inf,
            stocked=tuple(each.product for each in stocks),
            recovery_time=filled(
                given([each.recovery_time for each in assets], layout.horizon), 0.0
            ),
        )

    def _most_stock(self) -> Floats:
        """Enough that all that is needed is left after any hit that leaves anything."""
        layout, problem = self._layout, self.problem
        levels = (problem.protection or Protection()).levels
        exposures = [1.0, *(1 - (level.retained_fraction or 0.0) for level in levels)]
        losses = np.outer(floats(capacity_losses(problem.threat)), exposures).ravel()
        shares = np.append(layout.stock_loss, 0.0)[layout.node_element[layout.bought_node]]
        kept = 1 - np.outer(shares, losses)
        needed = layout.need[layout.bought_node] * largest_demand_factor(problem.threat)
        # Stock of no use can still be named in a given plan.
        most: Floats = np.where(needed > 0, needed, 1.0) / np.where(kept > 0, kept, 1.0).min(axis=1)
        return most

    @cached_property
    def structure(self) -> Structure:
        layout = self._layout
        nobody = float(layout.rate @ layout.lost_sale_cost) * layout.horizon
        return Structure(most_cost=nobody, blends=False)

    def ordinary_cost(self) -> float:
        layout = self._layout
        prices = np.append(layout.unit_cost, layout.lost_sale_cost)
        return ordinary(prices) * float(layout.rate.sum()) * layout.horizon

    def with_demand(self, factor: Callable[[str], float]) -> System:
        demands = tuple(replace(d, rate=d.rate * factor(d.site)) for d in self._chain.demands)
        return ChainSystem(replace(self.problem, chain=replace(self._chain, demands=demands)), self)

    def subproblem(self, normal: bool, tangents: int, context: WorkerContext) -> Subproblem:
        return Operation(self._layout, context)

    def extensive_form(
        self, offer: Offer, weights: Sequence[float], check_stop: StopCheck
    ) -> ExtensiveForm | None:
        layout = self._layout
        prices = np.append(layout.unit_cost, layout.lost_sale_cost)
        if is_wide(prices, layout.rate * layout.horizon, float(layout.need.max())):
            return None
        return Stocking(layout, offer, weights, check_stop)

    def description(self) -> Description:
        chain, horizon = self._chain, self._layout.horizon
        demand = dict.fromkeys((each.site for each in chain.demands), 0.0)
        for each in chain.demands:
            demand[each.site] += each.rate * horizon
        sources = {recipe.site for recipe in chain.recipes if not recipe.inputs}
        places = (
            Place(
                id=site.id,
                kind=PlaceKind.NODE,
                location=site.location,
                demand=demand.get(site.id, 0.0),
                candidate=self.problem.design is not None and site.fixed_cost is not None,
                source=site.id in sources,
                sink=site.id in demand,
            )
            for site in chain.sites
        )
        return Description(
            measure=Measure.COST,
            places=tuple(places),
            links=tuple(
                Link(id=id_of(each), tail=each.tail, head=each.head) for each in chain.lanes
            ),
            assumptions=(
                f"Hits land at time 0, and costs count until time {figure(horizon)}.",
                "There are no lead times and no backlog.",
            ),
            horizon=horizon,
        )
