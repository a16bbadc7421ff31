"""One search over plans, set up alike on the coordinator and on every worker."""

from collections.abc import Iterator
from dataclasses import replace
from uuid import uuid4

import numpy as np

from stockade.model.threat import Threat
from stockade.solver.batches.disruptions import pack, unpack
from stockade.solver.batches.messages import Choice, PlanQuestion
from stockade.solver.core.arrays import Flags, hits_of
from stockade.solver.core.failures import Scenarios
from stockade.solver.core.hit_table import HitTable
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.choice import evaluator_of
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.records import Standings
from stockade.solver.plans.space import PlanSpace

# The share within which two plans tie for a scenario's best total.
OPTIMUM_TIE = 1e-13


class Search:
    def __init__(
        self,
        case: Case,
        count: int | None,
        sample: Scenarios | None = None,
        optima: ScenarioOptima | None = None,
    ) -> None:
        """It seeks the best `count` plans, or with None the objective of a given one.

        `sample` replaces the threat's scenarios. With `optima` too, it is the one scenario whose
        best total is sought, for regret.
        """
        self.case, self._count, self._sample, self._optima = case, count, sample, optima
        self.space = case.lean_space if count == 1 else case.space
        if sample and optima:
            idle = _idle_items(case, sample) | case.modes.redundant()
            self.space = PlanSpace(case.problem, case.modes, case.tuning, idle)
        # A second attempt changes the engine where it can.
        self.branches = bool(count and (case.variant.attempt or self.space.listed is None))
        self.evaluator = evaluator_of(case, self.branches, sample, optima)

    def standings(self) -> Standings:
        if self._sample and self._optima:
            return Standings(1, 0.0, self.case.resolution, OPTIMUM_TIE)
        return Standings(self._count or 1, self.case.half_gap, self.evaluator.resolution)

    def first_plans(self) -> Iterator[Choice]:
        """The system's guess, and then the plan that opens the most, which is seldom ruinous."""
        case, space, modes = self.case, self.space, self.case.modes
        if (items := np.flatnonzero(space.opens & ~modes.protected)).size:
            fixed = np.full(modes.size, np.inf)
            fixed[modes.element[items]] = case.linear[items]
            guess = case.system.good_openings(fixed, space.open_count, case.session.check_stop)
            if guess.size:
                yield Choice(items=tuple(items[np.isin(modes.element[items], guess)].tolist()))
        yield space.widest()

    def question(self) -> PlanQuestion:
        case, sample, optima = self.case, self._sample, self._optima
        question = PlanQuestion(
            id=uuid4().hex,
            attack=case.attack,
            objective=case.objective,
            budget=case.problem.protection.budget if case.problem.protection else None,
            gap=case.options.gap,
            count=self._count or 1,
        )
        if sample:
            hits = [hits_of(np.flatnonzero(row)) for row in sample.hit]
            scenarios = pack(hits, sample.loss, sample.changed)
            question = replace(question, scenarios=scenarios, probabilities=sample.probability)
        if optima:
            question = replace(
                question,
                optima=optima.components.ravel(),
                doubts=optima.doubt,
                least_excess=optima.least_excess,
            )
        return question

    @classmethod
    def asked(cls, question: PlanQuestion, submitted: Case) -> "Search":
        problem = replace(submitted.problem, objective=question.objective)
        if question.attack:
            problem = replace(
                problem, threat=replace(problem.threat or Threat(), attack=question.attack)
            )
        options = replace(submitted.options, budget=question.budget, gap=question.gap)
        case, sample, optima = submitted.changed(problem, options), None, None
        if question.scenarios:
            given = question.scenarios
            hit = HitTable.of_hits([hits for hits, _ in unpack(given)], case.modes.size)
            sample = Scenarios(question.probabilities, hit, given.losses, given.changed)
        if question.doubts.size:
            components = question.optima.reshape(-1, 3, 2)
            optima = ScenarioOptima(components, question.doubts, question.least_excess)
        return cls(case, question.count, sample, optima)


def _idle_items(case: Case, one: Scenarios) -> Flags:
    """The protections that change nothing in this scenario."""
    modes = case.modes
    if one.changed[0] >= 0 or modes.continuous:
        return np.zeros(modes.count, bool)
    rows = np.arange(modes.count) + modes.count * one.hit[0][modes.element]
    units, bare = modes.table(float(one.loss[0])).take(rows), np.arange(modes.size)
    opening = np.flatnonzero(modes.opened & ~modes.protected)
    bare[modes.element[opening]] = opening
    state = np.column_stack([units.capacity, units.presence, units.delay, units.outage])
    idle: Flags = modes.protected & (state == state[bare[modes.element]]).all(axis=1)
    return idle
