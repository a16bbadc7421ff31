"""Lists every plan, attack and scenario."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

from stockade.model.plan import Plan, Protected
from stockade.model.problem import Problem, Protection, Rule
from stockade.model.threat import Attack, Scenario
from tests.oracle.conditions import Event, Hits, Part, Parts, default, name_of


def fits(spent: float, budget: float | None) -> bool:
    return budget is None or spent <= budget * (1 + 1e-12)


def all_plans(problem: Problem, parts: Parts) -> Iterator[Plan]:
    count = problem.design.open_count if problem.design else None
    for size in range(len(parts.candidates) + 1) if count is None else [count]:
        for opened in combinations(map(name_of, parts.candidates), size):
            closed = parts.closed(Plan(open=opened))
            names = [name_of(asset) for asset in parts.assets if id(asset) not in closed]
            for protect in _protections(problem.protection or Protection(), parts, names, ()):
                plan = Plan(open=opened, protect=protect)
                if all(obeys(plan, rule, parts) for rule in problem.rules):
                    yield plan


def obeys(plan: Plan, rule: Rule, parts: Parts) -> bool:
    opened = [
        c.fixed_cost or 0 for c in parts.candidates if name_of(c) in {*plan.open} & {*rule.open}
    ]
    costs = opened + [entry.cost for entry in plan.protect if entry.id in rule.protect]
    total = sum(costs) if rule.by_cost else len(costs)
    return fits(total, rule.max) and fits(default(rule.min, 0), total)


def _protections(
    protection: Protection, parts: Parts, names: Sequence[str], chosen: tuple[Protected, ...]
) -> Iterator[tuple[Protected, ...]]:
    if not fits(sum(entry.cost for entry in chosen), protection.budget):
        return
    yield chosen
    if len(chosen) == protection.max_count:
        return
    for (position, name), level in product(enumerate(names), parts.levels.values()):
        if not level.applies_to or name in level.applies_to:
            entry = Protected(id=name, level=level.id, cost=default(level.cost, 1))
            yield from _protections(protection, parts, names[position + 1 :], (*chosen, entry))


def all_attacks(attack: Attack, budget: float, targets: Sequence[Part]) -> list[tuple[str, ...]]:
    if attack.exact:
        return list(combinations(map(name_of, targets), min(int(budget), len(targets))))
    attacks: list[tuple[tuple[str, ...], float]] = [((), 0.0)]
    for target in targets:
        cost = default(target.attack_cost, 1)
        attacks += [
            ((*names, name_of(target)), spent + cost)
            for names, spent in attacks
            if fits(spent + cost, budget)
        ]
    return [names for names, _ in attacks]


def independent_hits(chances: dict[str, float], loss: float) -> list[tuple[float, Hits]]:
    """Every set of hits that can happen, with its probability."""
    outcomes: list[tuple[float, Hits]] = []
    for happens in product((False, True), repeat=len(chances)):
        pairs = list(zip(chances.items(), happens, strict=True))
        probability = math.prod(chance if hit else 1 - chance for (_, chance), hit in pairs)
        if probability:
            outcomes.append((probability, {name: loss for (name, _), hit in pairs if hit}))
    return outcomes


def all_scenarios(problem: Problem, parts: Parts) -> list[tuple[float, Hits]]:
    """For any threat but an attack."""
    threat = problem.threat
    if threat and threat.scenario_set:
        return [(each.probability, _event(each)) for each in threat.scenario_set.scenarios]
    if threat and threat.random:
        usual = threat.random.probability
        exposed = parts.strikes([asset for asset in parts.assets if not asset.immune])
        chances = {name_of(each): default(each.failure_probability, usual) for each in exposed}
        return independent_hits(chances, 1.0)
    return [(1.0, {})]


def _event(scenario: Scenario) -> Event:
    event = Event.fromkeys(scenario.failed, default(scenario.capacity_loss, 1))
    event.update({c.id: c.capacity_loss for c in scenario.changes if c.capacity_loss is not None})
    event.scenario = scenario
    return event


def with_demand_of(scenario: Scenario, problem: Problem) -> Problem:
    def factor(name: str) -> float:
        own = (default(c.demand_factor, 1) for c in scenario.changes if c.id == name)
        return default(scenario.demand_factor, 1) * math.prod(own)

    if supply := problem.supply:
        customers = (
            replace(c, demand=tuple(factor(c.id) * d for d in c.demand)) for c in supply.customers
        )
        return replace(problem, supply=replace(supply, customers=tuple(customers)))
    if chain := problem.chain:
        demands = tuple(replace(d, rate=factor(d.site) * d.rate) for d in chain.demands)
        return replace(problem, chain=replace(chain, demands=demands))
    network = problem.network
    nodes, trips = (
        tuple(replace(each, demand=factor(each.id) * each.demand) for each in buyers)
        for buyers in (network.nodes, network.commodities)
    )
    return replace(problem, network=replace(network, nodes=nodes, commodities=trips))
