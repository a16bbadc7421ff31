"""Continuous protection, whose plans cannot be listed: one LP over all scenarios."""

import math
from collections.abc import Sequence

from stockade.model.network import Node
from stockade.model.plan import Plan
from stockade.model.problem import Objective, Problem
from tests.oracle.chain import add_operation
from tests.oracle.choices import with_demand_of
from tests.oracle.conditions import Hits, Parts, default, kept_by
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
    bought, spent, levels = {}, [], parts.levels_of(plan)
    for node in parts.targets(plan).values():
        if isinstance(node, Node) and node.secure_cost is not None and node.capacity:
            bought[node.id] = program.variable(typical_flow(problem.network), high=node.capacity)
            spent.append((bought[node.id], node.secure_cost))
    stocks = {}
    for stock in problem.chain.stocks if problem.chain else ():
        if stock.secure_cost is not None:
            units = program.variable(sum(each.rate for each in problem.chain.demands))
            stocks[stock.site, stock.product] = [(units, 1)]
            spent.append((units, stock.secure_cost))
    left = default(problem.protection.budget, math.inf) - sum(each.cost for each in plan.protect)
    program.require(spent, high=max(0, left))
    losses: list[Terms] = []
    for _, hits in scenarios:
        scenario, conditions = getattr(hits, "scenario", None), parts.conditions(plan, hits)
        changed = with_demand_of(scenario, problem) if scenario else problem
        extra = {
            name: [(bought[name], loss * (1 - kept_by(levels[name]) if name in levels else 1))]
            for name, loss in parts.losses(hits).items()
            if name in bought
        }
        if changed.chain:
            cost = add_operation(program, changed.chain, conditions, stocks)
        else:
            cost = add_flows(program, changed.network, conditions, extra)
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
