"""Continuous protection, whose plans cannot be listed: one LP over all scenarios."""

import math
from collections.abc import Sequence

from stockade.model.network import Node
from stockade.model.plan import Plan
from stockade.model.problem import Objective, Problem
from tests.oracle.conditions import Hits, Parts, default
from tests.oracle.network import add_flows, typical_flow
from tests.oracle.program import Program, Terms, times


def least_secured_loss(
    program: Program,
    problem: Problem,
    parts: Parts,
    plan: Plan,
    constant: float,
    scenarios: Sequence[tuple[float, Hits]],
    objective: Objective,
    best_losses: Sequence[float] = (),
) -> float:
    """The best that securing can do for what `plan` opens, whose totals all hold `constant`."""
    assert problem.network and problem.protection
    bought, spent = {}, []
    for node in parts.targets(plan).values():
        if isinstance(node, Node) and node.secure_cost is not None and node.capacity:
            bought[node.id] = program.variable(typical_flow(problem.network), high=node.capacity)
            spent.append((bought[node.id], node.secure_cost))
    program.require(spent, high=default(problem.protection.budget, math.inf))
    losses: list[Terms] = []
    for _, hits in scenarios:
        extra = {name: [(bought[name], loss)] for name, loss in hits.items() if name in bought}
        cost = add_flows(program, problem.network, parts.conditions(plan, hits), extra)
        charged = spent if objective.charge_protection else []
        losses.append(times(default(objective.disruption_weight, 1), cost) + charged)
    money = max(map(program.size_of, losses))
    if objective.cvar:
        threshold = program.variable(money, -math.inf)
        tail = [(threshold, 1.0)]
        for (probability, _), loss in zip(scenarios, losses, strict=True):
            excess = program.variable(money)
            program.require([*loss, (threshold, -1), (excess, -1)], high=0)
            tail.append((excess, probability / (1 - objective.cvar.level)))
        return constant + program.minimize(tail)
    if objective.worst_case or objective.regret:
        relative = objective.regret and objective.regret.relative
        largest = program.variable(1.0 if relative else money, 0 if best_losses else -math.inf)
        for loss, best in zip(losses, best_losses or [0.0] * len(losses), strict=True):
            program.require(
                [*loss, (largest, -abs(best) if relative else -1)], high=best - constant
            )
        return program.minimize([(largest, 1)])
    mean: Terms = []
    for (probability, _), loss in zip(scenarios, losses, strict=True):
        mean += times(probability, loss)
        if objective.expected and objective.expected.cost_cap is not None:
            program.require(loss, high=objective.expected.cost_cap - constant)
    return constant + program.minimize(mean)
