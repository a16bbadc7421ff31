"""One problem's warm models on a worker."""

from functools import cached_property

from stockade.core.arrays import Hits
from stockade.core.modes import Modes, Units
from stockade.core.structure import cut_off_cost, is_monotone, varied
from stockade.jobs.messages import Choice, Variant
from stockade.model.problem import Problem
from stockade.operations.base import Meter, Operation
from stockade.operations.build import Builder


class System:
    def __init__(self, problem: Problem, modes: Modes, variant: Variant, meter: Meter) -> None:
        self.problem, self.modes, self.meter = varied(problem, variant.congestion), modes, meter
        self.builder = Builder(self.problem, modes, variant.tangents, meter)
        self.monotone = is_monotone(problem)
        self.cut_off = cut_off_cost(problem)

    @cached_property
    def disrupted(self) -> Operation:
        return self.builder.disrupted()

    @cached_property
    def normal(self) -> Operation:
        return self.builder.normal() if self.builder.normal_differs else self.disrupted

    def state(self, table: Units, plan: Choice, hits: Hits) -> Units:
        modes = self.modes
        if plan.shares:
            return modes.blend(table, modes.weights(plan.items, plan.shares), hits)
        return table.take(modes.rows(modes.of_plan(plan.items), hits))
