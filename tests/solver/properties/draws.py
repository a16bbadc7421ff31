"""A small random problem for any combination of the format's five parts."""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from stockade.model.problem import (
    Cvar,
    Design,
    Expected,
    Level,
    Objective,
    Problem,
    Protection,
    Regret,
    WorstCase,
)
from stockade.model.threat import Attack, AttackSize, RandomFailures, Scenario, ScenarioSet, Threat
from stockade.model.validation import validate_problem
from tests.oracle.conditions import Parts, name_of
from tests.oracle.exhaustive import Oracle
from tests.solver.properties.dice import Dice
from tests.solver.properties.systems import (
    NETWORK_KINDS,
    SUPPLY_KINDS,
    draw_network,
    draw_recovery,
    draw_supply,
)


class Combination(NamedTuple):
    system: str
    design: str
    protection: str
    threat: str
    objective: str

    def __str__(self) -> str:
        return "/".join(self)

    @property
    def by_chance(self) -> bool:
        return self.threat in ("scenarios", "random")

    @property
    def is_drawn(self) -> bool:
        """Securing against an attack is drawn with the other additions."""
        return self.has_meaning and (self.by_chance or self.protection != "continuous")

    @property
    def has_meaning(self) -> bool:
        """Only chance can be weighed, and some parts belong to one kind of system."""
        securable = self.system in ("flow", "max_flow", "commodities")
        return (
            (self.by_chance or self.objective == "default")
            and (securable or self.protection != "continuous")
            and (self.design != "closest" or self.system not in ("serve_first", *NETWORK_KINDS))
            and (self.system, self.objective) != ("max_flow", "cap")
        )


COMBINATIONS = [
    Combination(*parts)
    for parts in product(
        SUPPLY_KINDS + NETWORK_KINDS,
        ("existing", "free", "count", "closest"),
        ("bare", "harden", "levels", "continuous"),
        ("calm", "attack", "exact", "costs", "unsure", "sizes", "scenarios", "random"),
        ("default", "cap", "worst", "regret", "relative", "cvar"),
    )
]
_MOST_EXPOSED = 5


def draw(combination: Combination, dice: Dice) -> Problem:
    system, design, protection, threat, objective = combination
    dice.attack_costs = threat == "costs" or (threat in ("unsure", "sizes") and dice.chance(0.3))
    designed = design != "existing"
    if system in NETWORK_KINDS:
        problem = Problem(network=draw_network(dice, system, designed, protection == "continuous"))
        problem = _with_few_exposed(dice, problem) if threat == "random" else problem
    else:
        supply = draw_supply(dice, system, designed)
        recovery = draw_recovery(dice, supply) if system == "recovery" else None
        problem = Problem(supply=supply, recovery=recovery)
    parts = Parts(replace(problem, design=Design()))
    assets = [name_of(asset) for asset in parts.assets]
    problem = replace(
        problem,
        design=_design(dice, design, len(parts.candidates)) if designed else None,
        protection=_protection(dice, protection, system, assets),
        threat=_threat(dice, threat, system != "recovery", assets),
        objective=_objective(dice, objective, system != "max_flow", design == "closest"),
    )
    return _with_cap(dice, problem) if objective == "cap" else problem


def _with_few_exposed(dice: Dice, problem: Problem) -> Problem:
    """Random failures double the oracle's work with each asset."""
    assert problem.network
    exposed = dice.some(Parts(problem).assets, _MOST_EXPOSED - 2, _MOST_EXPOSED + dice.extra)
    nodes = tuple(replace(node, immune=node not in exposed) for node in problem.network.nodes)
    arcs = tuple(replace(arc, immune=arc not in exposed) for arc in problem.network.arcs)
    return replace(problem, network=replace(problem.network, nodes=nodes, arcs=arcs))


def _design(dice: Dice, kind: str, candidates: int) -> Design:
    counted = kind == "count" or (kind == "closest" and dice.chance(0.3))
    count = dice.randint(0 if dice.chance(0.1) else 1, candidates)
    return Design(open_count=count if counted else None, closest_assignment=kind == "closest")


def _protection(dice: Dice, kind: str, system: str, assets: list[str]) -> Protection | None:
    many = len(assets) > 6
    if kind == "bare":
        return None
    if kind == "continuous":
        budget = dice.price_unit * dice.quantity(20, 400)
        return Protection(budget=dice.maybe(0.8, budget), continuous=True)
    if kind == "harden":
        count = dice.choice((0, 1, 1, 1, 2, 2))
        return Protection(max_count=count) if dice.chance(0.2) else Protection(budget=count)
    # Tenths do not add up exactly, which the budget's tolerance must absorb.
    unit = dice.sum_unit * dice.choice((0.1, 100, 100))
    backup = 0.0 if system in ("path", "recovery") else dice.choice((0, 0.7, 1))
    partial = 0.0 if system == "recovery" else dice.choice((0, 0, 0.6))
    levels = tuple(
        Level(
            id=f"L{number}",
            cost=unit * dice.choice((0, 1, 1, 1, 2, 2, 3)),
            backup_capacity=dice.quantity(5, 60) if dice.chance(backup) else 0.0,
            ramp=dice.choice(((), (), (0.5,), (0.0, 1.0), (0.25, 0.6, 1.0, 1.0))),
            retained_fraction=dice.maybe(partial, dice.choice((0.0, 0.3, 0.5, 0.9, 1.0))),
            applies_to=dice.some(assets, 1, 4) if many or dice.chance(0.3) else (),
        )
        for number in range(dice.randint(1, 3))
    )
    budget = unit * dice.randint(1, 3)
    free = not all(level.cost for level in levels)
    if dice.chance(0.15):
        return Protection(max_count=dice.randint(1, 2), levels=levels)
    return Protection(budget=budget, max_count=dice.maybe(1 if free else 0.3, 2), levels=levels)


def _threat(dice: Dice, kind: str, partial: bool, assets: list[str]) -> Threat | None:
    def loss() -> float | None:
        return dice.maybe(0.3 * partial, dice.choice((0.0, 0.25, 0.5, 0.5, 0.8, 1.0)))

    def budget() -> float:
        if dice.attack_costs:
            return dice.choice((0.3, 1.0, 1.5, 2.0, 2.5))
        return dice.choice((0, 1, 1, 2, 2, 2, 2 if len(assets) > 6 else 3))

    if kind == "calm":
        return None
    if kind == "random":
        return Threat(random=RandomFailures(probability=dice.choice((0.0, 0.05, 0.1, 0.3, 0.6))))
    if kind == "scenarios":
        scenarios = tuple(
            Scenario(probability=share, failed=dice.some(assets, 0, 3), capacity_loss=loss())
            for share in dice.shares(dice.count(1, 5))
        )
        return Threat(scenario_set=ScenarioSet(scenarios=scenarios))
    shares = dice.shares(dice.randint(1, 3)) if kind == "sizes" else []
    unsure = kind == "unsure" or (kind == "sizes" and dice.chance(0.2))
    attack = Attack(
        budget=0 if shares else budget(),
        exact=kind == "exact" or (kind != "attack" and not dice.attack_costs and dice.chance(0.3)),
        capacity_loss=loss(),
        success_probability=dice.choice((0.0, 0.2, 0.5, 0.7, 0.9)) if unsure else None,
        sizes=tuple(AttackSize(budget=budget(), probability=share) for share in shares),
    )
    return Threat(attack=attack)


def _objective(dice: Dice, kind: str, in_money: bool, closest: bool) -> Objective | None:
    weighted = closest or dice.chance(0.35)
    if kind == "default" and not weighted and dice.chance(0.7):
        return None
    return Objective(
        normal_weight=dice.choice((0.0, 0.3, 1.0, 1.0)) if weighted else 0.0,
        disruption_weight=dice.choice((None, None, 0.0, 0.2, 0.8, 3.0)) if weighted else None,
        charge_protection=in_money and dice.chance(0.3),
        expected=dice.maybe(kind == "cap", Expected(cost_cap=0.0)),
        worst_case=WorstCase() if kind == "worst" else None,
        regret=Regret(relative=kind == "relative") if kind in ("regret", "relative") else None,
        cvar=Cvar(level=dice.choice((0.0, 0.5, 0.8, 0.95))) if kind == "cvar" else None,
    )


def _with_cap(dice: Dice, problem: Problem) -> Problem:
    """A cap near the least worst case, where it binds or just cannot be met."""
    if validate_problem(problem) or not problem.objective:
        return problem
    minimax = replace(problem.objective, expected=None, worst_case=WorstCase())
    least = Oracle(replace(problem, objective=minimax)).least_loss
    cap = least * dice.choice((0.97, 1.0001, 1.03, 1.3)) if least < math.inf else dice.sum_unit
    return replace(problem, objective=replace(problem.objective, expected=Expected(cost_cap=cap)))
