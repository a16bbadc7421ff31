"""Answers each kind of step."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cached_property
from itertools import chain

import numpy as np

from stockade.solver.attacks.search import AttackSearch
from stockade.solver.batches.disruptions import unpack
from stockade.solver.batches.messages import (
    Choice,
    DescribeStep,
    MeanStep,
    PriceStep,
    Step,
    StepAnswer,
)
from stockade.solver.core.arrays import Floats, floats
from stockade.solver.core.failures import failure_chances, listed_scenarios
from stockade.solver.core.minorant import linear_cut, linear_rows
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING, two_part_sum
from stockade.solver.core.ranking import beyond
from stockade.solver.core.subproblem import Cache, Solution, Subproblem
from stockade.solver.workers.models import Models
from stockade.solver.workers.plan_steps import PlanSteps

_SEARCH_BYTES = 4 << 20
_MET = 1e-8


class Pricer:
    def __init__(self, models: Models, attempt: int) -> None:
        self._attempt = attempt
        self._latest: tuple[Hashable, Solution] | None = None
        self._models, self._modes = models, models.modes
        self._searches: Cache[AttackSearch] = Cache(
            models.context, _SEARCH_BYTES + 100 * models.modes.size
        )

    @cached_property
    def _plan_steps(self) -> PlanSteps:
        return PlanSteps(self._models, self._attempt, self.answer)

    def answer(self, step: Step, seconds: float) -> StepAnswer:
        if step.plans:
            return self._plan_steps.answer(step.plans, seconds)
        if step.attack:
            models, attack = self._models, step.attack
            key = step.plan, attack.adversary, attack.count
            search = self._searches.get(key) or models.attack_search(
                models.disrupted, *key, models.memory
            )
            return self._searches.put(key, search).answer(attack, seconds)
        if step.describe:
            return self._describe(step.plan, step.describe)
        if policies := step.policies:
            weights = self._modes.weights(step.plan.items, step.plan.shares)
            bounds = self._models.policy_bounds(policies.loss)(weights, policies.hits)
            return StepAnswer(rows=linear_rows(self._modes, *bounds))
        if step.mean:
            return self._mean(step.plan, step.mean)
        return self._price(step.plan, step.price or PriceStep())

    def _price(self, plan: Choice, step: PriceStep) -> StepAnswer:
        modes, changed = self._modes, step.disruptions.changed.tolist()
        bounds, splits, cuts, survival = [], [], [], []
        for index, (hits, loss) in enumerate(unpack(step.disruptions)):
            scenario = changed[index] if changed else None
            models, table = self._models.under(scenario, loss, backup=not step.normal)
            subproblem = models.normal if step.normal else models.disrupted
            state = models.state(table, plan, hits)
            solution = subproblem.estimate(state) if step.rough else subproblem.solve(state)
            plain = solution.lower, solution.upper, 0.0
            bounds.append(_in_two_parts(solution, step.rough) if step.want_remainders else plain)
            if step.want_split:
                splits.append(solution.split())
            if step.want_survival:
                survival.append(subproblem.survival(state))
            if step.want_cuts:
                minorants = solution.minorants(table)
                if shortfall := models.system.structure.shortfall_in(modes, table):
                    rows = modes.rows(modes.of_plan(plan.items), hits)
                    minorants = [shortfall.separable(each, rows) for each in minorants]
                cuts += [each.packed(modes, part=index) for each in minorants]
        lower, upper, remainders = np.reshape(bounds, (-1, 3)).T
        transport, lost = np.reshape(splits, (-1, 2)).T
        return StepAnswer(
            lower=lower,
            upper=upper,
            remainders=remainders if step.want_remainders else floats(),
            transport_costs=transport,
            lost_sales_costs=lost,
            cuts=tuple(cuts),
            survival=floats(survival),
        )

    def _mean(self, plan: Choice, step: MeanStep) -> StepAnswer:
        modes = self._modes
        weights = modes.weights(plan.items, plan.shares)
        constants, slopes = np.zeros(step.groups), np.zeros((step.groups, modes.count))
        normal = step.normal_weight, (~modes.opened).astype(float)
        cases = ((step.disruption_weight * odds, down) for odds, down in self._chances_down())
        for weight, down in chain([normal], cases):
            if weight:
                self._models.context.check_stop()
                constant, slope = self._models.mean_cost(step.unprotected)(
                    weights, down, step.groups
                )
                constants += weight * constant
                slopes += weight * slope
        value = floats([constants.sum() + slopes.sum(axis=0) @ weights])
        if step.want_rows:
            return StepAnswer(lower=value, upper=value, rows=linear_rows(modes, constants, slopes))
        cuts = (linear_cut(modes, constants[g], slopes[g], g) for g in range(step.groups))
        return StepAnswer(lower=value, upper=value, cuts=tuple(cuts))

    def _chances_down(self) -> Iterable[tuple[float, Floats]]:
        """Cases in which modes are down independently: each one's probability and chances."""
        modes, problem = self._modes, self._models.system.problem

        def down(chance_of_hit: Floats, loss: float) -> Floats:
            intact, hit = modes.table(loss).presence.reshape(2, -1)
            chances: Floats = 1 - intact + chance_of_hit[modes.element] * (intact - hit)
            return chances

        if problem.threat and problem.threat.random:
            return [(1.0, down(failure_chances(problem, modes), 1.0))]
        scenarios = listed_scenarios(problem, modes)
        cases = zip(scenarios.probability, scenarios.hit, scenarios.loss, strict=True)
        return ((odds, down(hit.astype(float), loss)) for odds, hit, loss in cases)

    def _describe(self, plan: Choice, step: DescribeStep) -> StepAnswer:
        models, table = self._models.under(step.changed, step.loss, backup=not step.normal)
        subproblem, hits = models.fresh(step.normal), step.finding.hits
        if step.adversary:
            search = models.attack_search(
                subproblem, plan, step.adversary, 1, Cache(models.context, 0)
            )
            if np.isfinite(step.finding.lower) and not step.finding.unique:
                hits = search.first_tie(step.finding)
            hits = search.completed(hits)
        state = models.state(table, plan, hits)
        if step.reroute_only:
            usual = models.state(self._modes.table(step.loss, backup=False), plan, ())
            solution: Solution = models.system.reroute(
                usual, state, models.tangents, models.context
            )
        else:
            # Meeting a cost that is already proved is far quicker than proving it again.
            solution = self._solve_afresh(subproblem, state, step)
        failed = tuple(map(self._modes.strike_name, hits))
        return StepAnswer(
            lower=floats([solution.lower]),
            upper=floats([solution.upper]),
            outcome=replace(solution.outcome(), failed=failed),
        )

    def _solve_afresh(self, subproblem: Subproblem, state: Units, step: DescribeStep) -> Solution:
        """The worst case is often normal operation, whose answer a new model would only repeat."""
        columns = state.capacity, state.presence, state.delay, state.built, state.outage
        model = step.normal and self._models.system.normal_differs, step.changed
        key = model, *(each.tobytes() for each in columns)
        if self._latest and self._latest[0] == key:
            return self._latest[1]
        solution = subproblem.solve(state, floor=beyond(step.finding.lower, 1e-10))
        if not (step.finding.hits or self._models.system.structure.integer_recourse):
            self._latest = key, solution
        return solution


def _in_two_parts(solution: Solution, rough: bool) -> tuple[float, float, float]:
    """Bounds on the cost, and a remainder to add to both."""
    lower, upper = solution.lower, solution.upper
    if upper - lower > (0.0 if rough else _MET * abs(upper)):
        return beyond(lower, -ROUNDING), beyond(upper, ROUNDING), 0.0
    total, remainder = two_part_sum(solution.terms())
    return total, total, remainder
