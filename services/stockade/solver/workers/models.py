"""One problem's warm models on a worker."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from stockade.model.threat import demand_factors, scenarios_in
from stockade.solver.attacks.covering_bound import CoveringBound
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.attacks.search import AttackSearch
from stockade.solver.batches.messages import Adversary, Choice
from stockade.solver.core.arrays import Hits
from stockade.solver.core.failures import table_with_changes
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import Cache, Subproblem, WorkerContext
from stockade.solver.systems.base import MeanCost, PolicyBounds, System

_MEMORY_BYTES = 8 << 20


class Models:
    def __init__(self, system: System, tangents: int, context: WorkerContext) -> None:
        self.system, self.modes, self.tangents, self.context = (
            system,
            system.modes,
            tangents,
            context,
        )

    @cached_property
    def memory(self) -> Cache[Any]:
        """What the bounds on attacks have learnt."""
        return Cache(self.context, _MEMORY_BYTES)

    @cached_property
    def _changed(self) -> Cache["Models"]:
        return Cache(self.context, _MEMORY_BYTES // 8)

    def under(self, changed: int | None, loss: float, backup: bool) -> tuple["Models", Units]:
        """The models and the table of a disruption that has this scenario's changes."""
        if changed is None or changed < 0:
            return self, self.modes.table(loss, backup)
        scenario = scenarios_in(self.system.problem.threat)[changed]
        (common, own), table = demand_factors(scenario), table_with_changes(scenario, self.modes)
        if common == 1 and not own:
            return self, table
        key = common, *own.items()
        if (models := self._changed.get(key)) is None:
            system = self.system.with_demand(lambda name: own.get(name, common))
            models = self._changed.put(key, Models(system, self.tangents, self.context))
        return models, table

    def fresh(self, normal: bool) -> Subproblem:
        return self.system.subproblem(normal, self.tangents, self.context)

    @cached_property
    def disrupted(self) -> Subproblem:
        return self.fresh(normal=False)

    @cached_property
    def normal(self) -> Subproblem:
        return self.fresh(normal=True) if self.system.normal_differs else self.disrupted

    @cached_property
    def mean_cost(self) -> Callable[[bool], MeanCost]:
        """By whether only plans without protection are of interest."""

        def over(unprotected: bool) -> MeanCost:
            usable = self.modes.opened & ~(self.modes.protected & unprotected)
            return self.system.mean_cost(np.flatnonzero(usable), self.context)

        return cache(over)

    @cached_property
    def policy_bounds(self) -> Callable[[float], PolicyBounds]:
        """By the loss of a hit."""
        return cache(partial(self.system.policy_bounds, self.disrupted))

    def attack_search(
        self,
        subproblem: Subproblem,
        plan: Choice,
        adversary: Adversary,
        count: int,
        memory: Cache[Any],
    ) -> AttackSearch:
        system = self.system
        interdiction = Interdiction(
            subproblem, self.modes, system.structure, self.context, plan, adversary, count, memory
        )
        # A system's own bound knows nothing of groups.
        bound = CoveringBound if self.modes.groups.count else system.attack_bound
        return AttackSearch(interdiction, bound)

    def state(self, table: Units, plan: Choice, hits: Hits) -> Units:
        modes = self.modes
        if plan.shares:
            return modes.blend(table, modes.weights(plan.items, plan.shares), hits)
        return table.take(modes.rows(modes.of_plan(plan.items), hits))
