"""The value of any plan, and the optimum by trying them all."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property

from stockade.model.network import Node
from stockade.model.plan import Plan
from stockade.model.problem import Objective, Problem, WorstCase
from stockade.model.threat import Attack, AttackSize
from tests.oracle.chain import add_operation, time_to_survive
from tests.oracle.choices import (
    all_attacks,
    all_plans,
    all_scenarios,
    fits,
    independent_hits,
    with_demand_of,
)
from tests.oracle.conditions import Condition, Hits, Parts, default, name_of
from tests.oracle.network import network_cost
from tests.oracle.program import Program
from tests.oracle.rational import ExactProgram, Rational, rational
from tests.oracle.securing import least_secured_loss
from tests.oracle.supply import SupplyCosts


class Oracle:
    """Works in losses, of which less is better: a loss is a cost, or a flow negated.

    A total is `sign` times its loss, and an objective `objective_sign` times its loss. A plan
    that is not allowed, or that lets the path be cut, has an infinite loss.
    """

    def __init__(self, problem: Problem, exact: bool = False) -> None:
        self.problem = problem = rational(problem) if exact else problem
        self.exact, self._program = exact, ExactProgram if exact else Program
        self.parts = Parts(problem)
        self.objective = problem.objective or Objective()
        self.attack = problem.threat.attack if problem.threat else None
        self.continuous = bool(problem.protection and problem.protection.continuous)
        self.supply = (
            None
            if not problem.supply
            else SupplyCosts(problem.supply, problem.recovery, self._program)
        )
        self.sign = -1 if problem.network and problem.network.max_flow else 1
        self.objective_sign = 1 if self.objective.regret else self.sign
        self.plan_loss = cache(self._plan_loss)
        self._operate = cache(self._operating_loss)

    @cached_property
    def plans(self) -> list[Plan]:
        """Under continuous protection, only the choices of what to open."""
        return list(all_plans(self.problem, self.parts))

    @cached_property
    def scenarios(self) -> list[tuple[float, Hits]]:
        return all_scenarios(self.problem, self.parts)

    @cached_property
    def least_loss(self) -> float:
        if not self.continuous:
            return min(map(self.plan_loss, self.plans), default=math.inf)
        if self.attack:
            return min(map(self._least_secured_against_attack, self.plans), default=math.inf)
        best = self.best_losses if self.objective.regret else ()
        return self._least_secured(self.scenarios, self.objective, best)

    def _least_secured_against_attack(self, plan: Plan) -> float:
        """For sure hits of one budget."""
        loss, worst = (
            default(self.attack.capacity_loss, 1),
            replace(self.objective, worst_case=WorstCase()),
        )
        attacks = [
            (0.0, dict.fromkeys(names, loss)) for names in self._attacks(plan, self.attack.budget)
        ]
        return self._least_secured(attacks, worst, (), [plan])

    def _attacks(self, plan: Plan, budget: float) -> list[tuple[str, ...]]:
        return all_attacks(
            self.attack, budget, self.parts.strikes([*self.parts.targets(plan).values()])
        )

    @cached_property
    def best_losses(self) -> list[float]:
        """For each scenario, the least loss that any plan reaches in it."""
        if self.continuous:
            plain = replace(self.objective, regret=None)
            return [self._least_secured([(1.0, hits)], plain, ()) for _, hits in self.scenarios]
        return [
            min((self.loss(plan, hits) for plan in self.plans), default=math.inf)
            for _, hits in self.scenarios
        ]

    def operating_loss(self, plan: Plan, hits: Hits | None) -> float:
        """Without `hits`, that of normal operation."""
        stocks = plan.secured if self.problem.chain and hits is not None else ()
        scenario = getattr(hits, "scenario", None)
        changed = (
            scenario
            if scenario and (scenario.changes or scenario.demand_factor is not None)
            else None
        )
        return self._operate(self.parts.conditions(plan, hits), hits is None, stocks, changed)

    def time_to_survive(self, plan: Plan, name: str) -> float:
        conditions = self.parts.conditions(plan, {name: 1.0})
        return time_to_survive(
            self._program(), self.problem.chain, conditions, _bought(plan.secured)
        )

    def loss(self, plan: Plan, hits: Hits) -> float:
        """One disruption's total."""
        weight = default(self.objective.disruption_weight, 1)
        return self.sure_loss(plan) + (weight and weight * self.operating_loss(plan, hits))

    def sure_loss(self, plan: Plan) -> float:
        """The part of a total that is the same in every disruption."""
        weight = self.objective.normal_weight
        charged = self.spent(plan) if self.objective.charge_protection else 0.0
        normal = weight and weight * self.operating_loss(plan, None)
        return self.fixed_cost(plan) + charged + normal

    def fixed_cost(self, plan: Plan) -> float:
        return sum(
            each.fixed_cost or 0.0 for each in self.parts.candidates if name_of(each) in plan.open
        )

    def spent(self, plan: Plan) -> float:
        prices = {(n.id, ""): n.secure_cost for n in self.parts.assets if isinstance(n, Node)}
        if chain := self.problem.chain:
            prices = {(each.site, each.product): each.secure_cost for each in chain.stocks}
        levels = sum(default(level.cost, 1) for level in self.parts.levels_of(plan).values())
        return levels + sum(prices[entry.id, entry.product] * entry.units for entry in plan.secured)

    def attack_losses(self, plan: Plan, budget: float) -> dict[frozenset[str], float]:
        """Every attack within `budget`, with its mean total."""
        assert self.attack
        chance = default(self.attack.success_probability, 1)
        share = default(self.attack.capacity_loss, 1)
        return {
            frozenset(names): mean(
                (probability, self.loss(plan, hits))
                for probability, hits in independent_hits(dict.fromkeys(names, chance), share)
            )
            for names in self._attacks(plan, budget)
        }

    def _plan_loss(self, plan: Plan) -> float:
        if self.attack:
            return mean(
                (size.probability, max(self.attack_losses(plan, size.budget).values()))
                for size in sizes_of(self.attack)
            )
        objective = self.objective
        outcomes = [(probability, self.loss(plan, hits)) for probability, hits in self.scenarios]
        losses = [loss for _, loss in outcomes]
        if objective.worst_case:
            return max(losses)
        if objective.regret:
            pairs = zip(losses, self.best_losses, strict=True)
            return max(_regret(loss, best, objective.regret.relative) for loss, best in pairs)
        if objective.cvar:
            return _tail_mean(outcomes, 1 - objective.cvar.level)
        cap = objective.expected.cost_cap if objective.expected else None
        return mean(outcomes) if fits(max(losses), cap) else math.inf

    def _operating_loss(
        self, conditions: tuple[Condition, ...], normal: bool, stocks=(), changed=None
    ) -> float:
        problem = with_demand_of(changed, self.problem) if changed else self.problem
        if problem.chain:
            program = self._program()
            return program.minimize(
                add_operation(program, problem.chain, conditions, _bought(stocks))
            )
        if self.supply:
            supply = (
                SupplyCosts(problem.supply, problem.recovery, self._program)
                if changed
                else self.supply
            )
            closest = bool(self.problem.design and self.problem.design.closest_assignment)
            return supply.cost(conditions, redesign=not normal, closest=normal and closest)
        return network_cost(self._program(), problem.network, conditions)

    def _least_secured(
        self,
        scenarios: Sequence[tuple[float, Hits]],
        objective: Objective,
        best: Sequence[float],
        plans=None,
    ) -> float:
        losses = (
            least_secured_loss(
                self._program(),
                self.problem,
                self.parts,
                plan,
                self.sure_loss(plan),
                scenarios,
                objective,
                best,
            )
            for plan in plans or self.plans
        )
        return min(losses, default=math.inf)


def _bought(stocks):
    return {(each.id, each.product): [(None, each.units)] for each in stocks}


def sizes_of(attack: Attack) -> tuple[AttackSize, ...]:
    return attack.sizes or (AttackSize(budget=attack.budget, probability=1.0),)


def mean(outcomes: Iterable[tuple[float, float]]) -> float:
    return sum(probability * loss for probability, loss in outcomes if probability)


def _regret(loss: float, best: float, relative: bool) -> float:
    if loss == math.inf:
        return math.inf
    if loss <= best if isinstance(loss, Rational) else math.isclose(loss, best, rel_tol=1e-11):
        return 0.0
    if not relative:
        return loss - best
    return (loss - best) / abs(best) if best else math.inf


def _tail_mean(outcomes: Sequence[tuple[float, float]], share: float) -> float:
    left, tail = share, []
    for probability, loss in sorted(outcomes, key=lambda outcome: -outcome[1]):
        tail.append((min(probability, left) / share, loss))
        left -= min(probability, left)
    return mean(tail)
