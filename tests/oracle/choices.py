"""Lists every plan, attack and scenario."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from stockade.model.plan import Plan, Protected
from stockade.model.problem import Problem, Protection
from stockade.model.threat import Attack
from tests.oracle.conditions import Hits, Part, Parts, default, name_of


def fits(spent: float, budget: float | None) -> bool:
    return budget is None or spent <= budget * (1 + 1e-12)


def all_plans(problem: Problem, parts: Parts) -> Iterator[Plan]:
    count = problem.design.open_count if problem.design else None
    for size in range(len(parts.candidates) + 1) if count is None else [count]:
        for opened in combinations((each.id for each in parts.candidates), size):
            closed = parts.closed(Plan(open=opened))
            names = [name_of(asset) for asset in parts.assets if id(asset) not in closed]
            for protect in _protections(problem.protection or Protection(), parts, names, ()):
                yield Plan(open=opened, protect=protect)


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
        return [
            (each.probability, dict.fromkeys(each.failed, default(each.capacity_loss, 1)))
            for each in threat.scenario_set.scenarios
        ]
    if threat and threat.random:
        usual = threat.random.probability
        exposed = [asset for asset in parts.assets if not asset.immune]
        chances = {name_of(each): default(each.failure_probability, usual) for each in exposed}
        return independent_hits(chances, 1.0)
    return [(1.0, {})]
