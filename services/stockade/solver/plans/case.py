"""One problem, as the searches of a request see it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from math import inf

from stockade.model.problem import Objective, Problem, Protection
from stockade.model.request import Options
from stockade.model.threat import Attack, Threat
from stockade.solver.batches.batcher import Batcher
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.executor import Executor
from stockade.solver.batches.messages import (
    Choice,
    DescribeStep,
    PriceStep,
    Step,
    StepAnswer,
    Variant,
)
from stockade.solver.batches.session import Session
from stockade.solver.core.arrays import Floats, Hits
from stockade.solver.core.ranking import beyond
from stockade.solver.plans.records import TIE
from stockade.solver.plans.space import PlanSpace
from stockade.solver.systems import system_of
from stockade.solver.systems.base import System

DEFAULT_GAP = 1e-6
# A share of the ordinary cost.
_RESOLUTION = 1e-11


class Case:
    def __init__(
        self,
        problem: Problem,
        options: Options,
        executor: Executor,
        session: Session,
        like: System | None = None,
        attempt: int = 0,
    ) -> None:
        """Only attack, objective, limits and congestion may differ from the workers' problem."""
        self.problem = problem = _with_options(problem, options)
        self.options, self.session, self._executor = options, session, executor
        self.system = system_of(problem, like)
        self.tuning = session.tuning.for_size(self.system.modes.size)
        self.modes, self.structure = self.system.modes, self.system.structure
        self.variant = Variant(
            congestion=self.system.congestion, tangents=options.tangents or 0, attempt=attempt
        )
        self.batcher = Batcher(executor, session, self.variant)
        self.batcher.tuning = self.tuning
        # It asks models that no search has used.
        self.second_opinion = Batcher(executor, session, replace(self.variant, attempt=attempt + 1))
        self._described: dict[tuple[Choice, DescribeStep], StepAnswer] = {}
        self.objective = objective = problem.objective or Objective()
        self.normal_weight = objective.normal_weight
        weight = objective.disruption_weight
        self.disruption_weight = 1.0 if weight is None else weight
        self.linear: Floats = self.modes.fixed_cost + self.modes.spend * objective.charge_protection
        self.attack = problem.threat.attack if problem.threat else None
        self.gap = DEFAULT_GAP if options.gap is None else options.gap
        # Half the gap goes to plans and half to attacks. At the default, even ties are resolved.
        self.half_gap = self.gap / 2.001 if self.gap > DEFAULT_GAP else TIE / 10
        # An operating cost above this stands for a lost path.
        self.lost_path = self.structure.cut_off / 2
        # Flows are minimized as their negatives. These turn totals, and objectives, back.
        self.flow_sign = -1.0 if self.structure.maximizes else 1.0
        self.sign = 1.0 if objective.regret else self.flow_sign

    @cached_property
    def space(self) -> PlanSpace:
        return PlanSpace(self.problem, self.modes, self.tuning)

    @cached_property
    def lean_space(self) -> PlanSpace:
        """It holds the best plan, but not always the next best."""
        return PlanSpace(self.problem, self.modes, self.tuning, self.modes.redundant())

    @cached_property
    def resolution(self) -> float:
        """Totals that differ by less are equal, however small they are."""
        weight = self.normal_weight + self.disruption_weight
        if not weight:
            return _RESOLUTION / 10 * float(self.linear[self.linear > 0].min(initial=1.0))
        return _RESOLUTION * self.system.ordinary_cost() * weight

    @property
    def least_total(self) -> float:
        return beyond(self.modes.least_cost * (self.normal_weight + self.disruption_weight), -1e-5)

    @property
    def side_seconds(self) -> float:
        """The time that a side question may take before it settles for bounds."""
        return max(2.0, self.session.seconds / 10)

    def total(self, plan: Choice, normal: float, disrupted: float) -> float:
        """A disruption's total from the two operating costs, all as they are minimized."""
        weighted = (self.normal_weight, normal), (self.disruption_weight, disrupted)
        return self.space.total(self.linear, plan) + sum(
            weight * (inf if cost >= self.lost_path else cost)
            for weight, cost in weighted
            if weight
        )

    def hittable(self, plan: Choice, hits: Hits) -> Hits:
        """Without what the plan shields or leaves closed."""
        modes = self.modes
        exposed = modes.exposed(modes.weights(plan.items, plan.shares))
        harm = modes.groups.by_strike(exposed.astype(float))
        return tuple(strike for strike in hits if harm[strike] > 0)

    def names(self, hits: Hits) -> tuple[str, ...]:
        return tuple(map(self.modes.strike_name, hits))

    def normal_cost(self, plan: Choice) -> float:
        return float(self.batcher.ask([self.normal_step(plan, rough=False)])[0].upper[0])

    def changed(self, problem: Problem, options: Options | None = None) -> "Case":
        options = options or replace(self.options, budget=None, attacks=None)
        return Case(
            problem, options, self._executor, self.session, self.system, self.variant.attempt
        )

    def second_attempt(self) -> "Case":
        """The same case on new models."""
        attempt = self.variant.attempt + 2
        return Case(self.problem, self.options, self._executor, self.session, self.system, attempt)

    def describe(self, plan: Choice, step: DescribeStep) -> StepAnswer:
        return self.describe_all(plan, [step])[0]

    def describe_all(self, plan: Choice, steps: Sequence[DescribeStep]) -> list[StepAnswer]:
        """Each answer comes from a new model, and is kept for whoever asks again."""
        for step in dict.fromkeys(steps):
            if (plan, step) not in self._described:
                keep = partial(self._keep, plan, step)
                self.batcher.order([Step(plan=plan, describe=step)], keep)
        self.batcher.drain()
        return [self._described[plan, step] for step in steps]

    def abandon(self) -> None:
        self.batcher.abandon()
        self.second_opinion.abandon()

    def described(self, plan: Choice, step: DescribeStep) -> StepAnswer | None:
        return self._described.get((plan, step))

    def _keep(self, plan: Choice, step: DescribeStep, answers: list[StepAnswer]) -> None:
        (self._described[plan, step],) = answers

    def normal_step(self, plan: Choice, rough: bool, fine: bool = False) -> Step:
        price = PriceStep(
            disruptions=pack([()]), normal=True, rough=rough, want_cuts=True, want_remainders=fine
        )
        return Step(plan=plan, price=price)


def _with_options(problem: Problem, options: Options) -> Problem:
    if options.budget is not None:
        protection = replace(problem.protection or Protection(), budget=options.budget)
        problem = replace(problem, protection=protection)
    if options.attacks is not None:
        threat = problem.threat or Threat()
        attack = replace(threat.attack or Attack(), budget=options.attacks)
        problem = replace(problem, threat=replace(threat, attack=attack))
    return problem
