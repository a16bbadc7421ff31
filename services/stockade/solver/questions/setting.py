"""Enough of a problem, in words and places, to read a result without it."""

from collections.abc import Iterator

import numpy as np

from stockade.model.columns import holding
from stockade.model.problem import Problem
from stockade.model.result import Criterion, Question, Setting
from stockade.model.threat import Attack, disrupts
from stockade.solver.core.words import figure
from stockade.solver.plans.case import Case


def setting_of(case: Case, question: Question, given_disruption: bool) -> Setting:
    problem, system = case.problem, case.system.description()
    target = case.options.target
    threat = () if given_disruption else _threat(case)
    return holding(
        Setting,
        question=question,
        measure=system.measure,
        criterion=Criterion.GIVEN_DISRUPTION if given_disruption else _criterion(case),
        budget=problem.protection.budget if problem.protection and target is None else None,
        assumptions=(*threat, *_objective(case), *_limits(problem), *system.assumptions),
        places=system.places,
        links=system.links,
        horizon=system.horizon,
        target=target,
    )


def _criterion(case: Case) -> Criterion:
    objective = case.objective
    if not disrupts(case.problem.threat):
        return Criterion.NO_THREAT
    if case.attack:
        return Criterion.WORST_ATTACK
    if objective.regret:
        return Criterion.RELATIVE_REGRET if objective.regret.relative else Criterion.REGRET
    if objective.worst_case:
        return Criterion.WORST_CASE
    return Criterion.CVAR if objective.cvar else Criterion.EXPECTED


def _threat(case: Case) -> Iterator[str]:
    threat = case.problem.threat
    if threat and threat.groups and (threat.attack or threat.random):
        how = "Only they are struck" if threat.groups_only else "Each can be struck like an asset"
        yield f"The members of a group fail together. {how}."
    if not (threat and disrupts(threat)):
        yield "Nothing is disrupted."
    elif threat.attack:
        yield from _attack(threat.attack, bool((case.modes.attack_cost != 1).any()))
    elif threat.scenario_set:
        yield f"One of {len(threat.scenario_set.scenarios):,} given scenarios happens."
    elif threat.random:
        own = not np.isnan(case.modes.elements.risks.failure_probability).all()
        chance = f"probability {figure(threat.random.probability)}"
        yield f"Assets fail independently, with {'their own probability or else ' * own}{chance}."


def _attack(attack: Attack, priced: bool) -> Iterator[str]:
    sizes = [f"{figure(s.budget)} (probability {figure(s.probability)})" for s in attack.sizes]
    budget = " or ".join(sizes) or figure(attack.budget)
    assets = f"{'exactly' if attack.exact else 'up to'} {budget} of the assets"
    reach = f"assets whose attack costs add up to at most {budget}" if priced else assets
    yield f"An adversary sees the plan and hits {reach}, to do the most harm."
    if attack.capacity_loss not in (None, 1):
        yield f"A hit takes {figure(100 * (attack.capacity_loss or 0))}% of an asset's capacity."
    if attack.success_probability not in (None, 1):
        chance = figure(attack.success_probability or 0)
        yield f"Each hit succeeds with probability {chance}; the worst case shows all succeeding."


def _objective(case: Case) -> Iterator[str]:
    objective = case.objective
    if objective.cvar:
        yield f"The objective is the mean of the worst {figure(100 * (1 - objective.cvar.level))}%."
    if objective.expected and objective.expected.cost_cap is not None:
        yield f"No disruption's total may exceed {figure(objective.expected.cost_cap)}."
    if case.normal_weight or case.disruption_weight != 1:
        yield (
            f"Normal operation weighs {figure(case.normal_weight)}, and operation under the "
            f"disruption {figure(case.disruption_weight)}."
        )
    if case.modes.fixed_cost.any():
        yield "The objective includes the fixed costs of what is opened."
    if objective.charge_protection:
        yield "The objective includes the cost of protection."


def _limits(problem: Problem) -> Iterator[str]:
    if problem.rules:
        yield f"Plans obey the rules {', '.join(rule.id for rule in problem.rules)}."
    if problem.design and problem.design.open_count is not None:
        yield f"Exactly {problem.design.open_count} of the candidates open."
    if problem.protection and problem.protection.max_count is not None:
        yield f"At most {problem.protection.max_count} of the assets may be protected."
