"""Likely mistakes in budgets and threats, and fields that have no effect."""

import math
from collections.abc import Iterator, Sequence

from stockade.files.effects import needs
from stockade.files.mistakes.entities import about
from stockade.model.assets import Asset, assets_of
from stockade.model.errors import Violation
from stockade.model.problem import Problem, Protection
from stockade.model.threat import Attack, Group, Threat, disrupts

_TOLERANCE = 1 + 1e-9


def planning_mistakes(problem: Problem) -> Iterator[Violation]:
    threat = problem.threat or Threat()
    targets = [asset for asset in assets_of(problem) if not asset.immune]
    strikes: list[Asset | Group] = [*targets * (not threat.groups_only), *threat.groups]
    if problem.protection and not problem.protection.continuous:
        yield from _budget(problem.protection, len(targets))
    if problem.protection and not disrupts(problem.threat):
        yield Violation(("protection",), "", "guards against nothing, since there is no threat")
    if problem.threat and not targets:
        yield Violation(("threat",), "", "can hit nothing, since every asset is immune")
    elif threat.attack:
        yield from _attack(threat.attack, strikes)
    elif threat.random and not (
        threat.random.probability or any(asset.failure_probability for asset in strikes)
    ):
        yield Violation(("threat", "random", "probability"), "", "is 0, so nothing ever fails")
    yield from _idle_fields(problem)


def _budget(protection: Protection, targets: int) -> Iterator[Violation]:
    costs = [1 if level.cost is None else level.cost for level in protection.levels] or [1]
    budget = math.inf if protection.budget is None else protection.budget * _TOLERANCE
    path = ("protection", "budget")
    if protection.max_count == 0:
        yield Violation(("protection", "max_count"), "", "is 0, so the budget buys nothing")
    elif budget < min(costs):
        yield Violation(path, "", f"buys nothing: the cheapest level costs {min(costs):g}")
    elif budget < max(costs):
        dear = (at for at, cost in enumerate(costs) if cost > budget)
        message = "is above the whole budget, so this level is never chosen"
        yield from about(("protection", "levels"), protection.levels, dear, "cost", message)
    elif (
        targets and budget >= targets * max(costs) and (protection.max_count or targets) >= targets
    ):
        yield Violation(path, "", "lets every asset take any level, so there is little to choose")


def _attack(attack: Attack, targets: Sequence[Asset | Group]) -> Iterator[Violation]:
    costs = [1 if asset.attack_cost is None else asset.attack_cost for asset in targets]
    budget = max((size.budget for size in attack.sizes), default=attack.budget) * _TOLERANCE
    path = ("threat", "attack", "sizes" if attack.sizes else "budget")
    if budget < min(costs):
        yield Violation(path, "", f"hits nothing: the cheapest hit costs {min(costs):g}")
    elif budget >= sum(costs):
        yield Violation(path, "", "is enough to hit every asset at once")


def _idle_fields(problem: Problem) -> Iterator[Violation]:
    for path in (
        ("supply", "facilities"),
        ("network", "nodes"),
        ("network", "arcs"),
        ("chain", "sites"),
        ("chain", "lanes"),
    ):
        entities = getattr(getattr(problem, path[0]), path[1], ())
        for field, (present, part) in needs(problem).items():
            given = [at for at, one in enumerate(entities) if getattr(one, field, None)]
            if not present:
                yield from about(path, entities, given[:1], field, f"has no effect without {part}")
