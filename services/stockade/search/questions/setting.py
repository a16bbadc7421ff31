"""Enough of a problem, in words and places, to read a result without it."""

from collections.abc import Iterator

from stockade.core.supply import demand_of
from stockade.model.assets import candidates_of, id_of
from stockade.model.network import Network
from stockade.model.problem import Problem
from stockade.model.result import Criterion, Link, Measure, Place, PlaceKind, Question, Setting
from stockade.model.supply import Supply
from stockade.model.threat import Attack
from stockade.search.case import Case


def setting_of(case: Case, question: Question, given_disruption: bool) -> Setting:
    problem = case.problem
    arcs = problem.network.arcs if problem.network else ()
    threat = () if given_disruption else _threat(case)
    return Setting(
        question=question,
        measure=_measure(problem),
        criterion=Criterion.GIVEN_DISRUPTION if given_disruption else _criterion(case),
        budget=problem.protection.budget if problem.protection else None,
        assumptions=(*threat, *_objective(case), *_limits(problem), *_rules(problem)),
        places=tuple(_places(problem)),
        links=tuple(Link(id=id_of(arc), tail=arc.tail, head=arc.head) for arc in arcs),
    )


def figure(value: float) -> str:
    return f"{value:,.10g}"


def _measure(problem: Problem) -> Measure:
    if problem.network and problem.network.max_flow:
        return Measure.FLOW
    if problem.network and problem.network.shortest_path:
        return Measure.PATH_COST
    covering = problem.supply and problem.supply.coverage_radius is not None
    return Measure.UNCOVERED_DEMAND if covering else Measure.COST


def _criterion(case: Case) -> Criterion:
    objective = case.objective
    if not case.problem.threat:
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
    if not threat:
        yield "Nothing is disrupted."
    elif threat.attack:
        yield from _attack(threat.attack, bool((case.modes.attack_cost != 1).any()))
    elif threat.scenario_set:
        yield f"One of {len(threat.scenario_set.scenarios):,} given scenarios happens."
    elif threat.random:
        own = any(each.failure_probability is not None for each in case.modes.elements)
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
    if problem.design and problem.design.open_count is not None:
        yield f"Exactly {problem.design.open_count} of the candidates open."
    if problem.protection and problem.protection.max_count is not None:
        yield f"At most {problem.protection.max_count} of the assets may be protected."


def _rules(problem: Problem) -> Iterator[str]:
    supply = problem.supply or Supply()
    if (supply.periods or 1) > 1:
        yield f"Costs are summed over {supply.periods} periods, and a disruption lasts through all."
    if supply.congestion and supply.congestion.weight:
        weight, exponent = figure(supply.congestion.weight), figure(supply.congestion.exponent)
        yield f"Congestion costs {weight} × a facility's load to the power {exponent}."
    if supply.serve_before_losing:
        yield "No sale may be lost while capacity is free."
    if supply.single_source:
        yield "A customer is served wholly by one facility, or not at all."
    if supply.coverage_radius is not None:
        yield f"A facility covers the customers within {figure(supply.coverage_radius)} of it."
    if problem.design and problem.design.closest_assignment:
        yield "In normal operation customers use only their nearest opened facilities."
    if problem.recovery:
        yield "After the disruption, capacity may move to surviving facilities or backup sites."


def _places(problem: Problem) -> Iterator[Place]:
    if problem.network:
        yield from _nodes(problem.network, {each.id for each in candidates_of(problem)})
    if not (supply := problem.supply):
        return
    for site in supply.facilities:
        candidate = problem.design is not None
        yield Place(
            id=site.id, kind=PlaceKind.FACILITY, location=site.location, candidate=candidate
        )
    for each, demand in zip(supply.customers, demand_of(supply).sum(axis=0).tolist(), strict=True):
        yield Place(id=each.id, kind=PlaceKind.CUSTOMER, location=each.location, demand=demand)
    for backup in problem.recovery.backup_sites if problem.recovery else ():
        yield Place(id=backup.id, kind=PlaceKind.BACKUP_SITE, location=backup.location)


def _nodes(network: Network, candidates: set[str]) -> Iterator[Place]:
    sources = {each.source for each in network.commodities}
    demand: dict[str, float] = {}
    for each in network.commodities:
        demand[each.sink] = demand.get(each.sink, 0.0) + each.demand
    if path := network.shortest_path:
        sources, demand = {path.source}, {path.sink: 0.0}
    if flow := network.max_flow:
        sources, demand = set(flow.sources), dict.fromkeys(flow.sinks, 0.0)
    for node in network.nodes:
        yield Place(
            id=node.id,
            kind=PlaceKind.NODE,
            location=node.location,
            demand=demand.get(node.id, node.demand),
            candidate=node.id in candidates,
            source=node.id in sources or node.supply > 0,
            sink=node.id in demand or node.demand > 0,
        )
