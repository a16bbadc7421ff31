"""Finds which traits a sound request has, and where."""

import math
from collections import defaultdict
from collections.abc import Iterator

from stockade.model.assets import assets_of
from stockade.model.columns import as_held, stated
from stockade.model.errors import FieldPath
from stockade.model.network import MaxFlow, Network
from stockade.model.problem import Objective, Problem, Protection
from stockade.model.request import Method, Request, Sweep
from stockade.model.supply import Supply
from stockade.model.threat import Attack, Scenario, Threat, disrupts
from stockade.model.validation.problem import CRITERIA
from stockade.model.validation.request import QUESTIONS
from stockade.model.validation.traits import Trait

# A trait, whether it holds (by truth value), and the field that shows it.
Findings = Iterator[tuple[Trait, object, FieldPath]]


def survey(request: Request) -> dict[Trait, FieldPath]:
    """The request's traits, each with the first field that shows it."""
    found: dict[Trait, FieldPath] = {}
    for trait, holds, path in _findings(request):
        if holds:
            found.setdefault(trait, path)
    return found


def _findings(request: Request) -> Findings:
    problem = request.problem
    if problem.supply:
        yield from _supply(problem.supply)
    if problem.network:
        yield from _network(problem.network, problem.design is not None)
    if chain := problem.chain:
        yield Trait.CHAIN, True, ("chain",)
        buying = {each.site for each in chain.demands}
        for row, site in enumerate(chain.sites):
            both = site.fixed_cost is not None and site.id in buying
            yield Trait.DEMAND_CANDIDATE, both, ("chain", "sites", row, "fixed_cost")
    yield Trait.RULES, problem.rules, ("rules",)
    yield Trait.RECOVERY, problem.recovery, ("recovery",)
    if design := problem.design:
        yield Trait.DESIGN, True, ("design",)
        yield Trait.CLOSEST_ASSIGNMENT, design.closest_assignment, ("design", "closest_assignment")
    if problem.protection:
        yield from _protection(problem.protection)
    if problem.threat:
        yield from _threat(problem.threat, problem)
    if problem.objective:
        yield from _objective(problem.objective)
    yield from _overrides(request)
    yield from _question(request)


def _supply(supply: Supply) -> Findings:
    yield Trait.SUPPLY, True, ("supply",)
    yield Trait.SERVE_BEFORE_LOSING, supply.serve_before_losing, ("supply", "serve_before_losing")
    yield Trait.SINGLE_SOURCE, supply.single_source, ("supply", "single_source")
    yield Trait.COVERAGE, supply.coverage_radius is not None, ("supply", "coverage_radius")
    yield Trait.CONGESTION, supply.congestion, ("supply", "congestion")
    yield Trait.PERIODS, (supply.periods or 1) > 1, ("supply", "periods")
    for row, facility in enumerate(supply.facilities):
        unlimited = max(facility.capacity, default=math.inf) == math.inf
        yield Trait.UNLIMITED_CAPACITY, unlimited, ("supply", "facilities", row, "capacity")
    for row, customer in enumerate(supply.customers):
        if math.inf in customer.unit_costs:
            lane = customer.unit_costs.index(math.inf)
            yield Trait.MISSING_LANE, True, ("supply", "customers", row, "unit_costs", lane)
            break


def _network(network: Network, designed: bool) -> Findings:
    yield Trait.NETWORK, True, ("network",)
    yield Trait.SHORTEST_PATH, network.shortest_path, ("network", "shortest_path")
    yield Trait.COMMODITIES, network.commodities, ("network", "commodities")
    at_risk = network.nodes_at_risk or network.arcs_at_risk
    yield Trait.NOTHING_AT_RISK, not at_risk, ("network", "arcs_at_risk")
    for row, node in enumerate(network.nodes):
        path = ("network", "nodes", row)
        if node.supply or node.demand:
            yield Trait.NODE_BALANCE, True, (*path, "demand" if node.demand else "supply")
        if node.fixed_cost is not None:
            yield Trait.PAID_OPENING, designed and node.fixed_cost, (*path, "fixed_cost")
            yield Trait.DEMAND_CANDIDATE, node.demand, (*path, "fixed_cost")
    for row, link in enumerate(network.arcs if designed else ()):
        yield Trait.PAID_OPENING, link.fixed_cost, ("network", "arcs", row, "fixed_cost")
    if network.max_flow:
        yield Trait.MAX_FLOW, True, ("network", "max_flow")
        if (arc := _end_of_unlimited_route(network, network.max_flow)) is not None:
            yield Trait.UNBOUNDED_FLOW, True, ("network", "arcs", arc, "capacity")


def _end_of_unlimited_route(network: Network, goal: MaxFlow) -> int | None:
    limited = {node.id for node in network.nodes if node.capacity not in (None, math.inf)}
    leaving = defaultdict(list)
    for row, arc in enumerate(network.arcs):
        if arc.capacity in (None, math.inf) and arc.tail not in limited:
            leaving[arc.tail].append((row, arc.head))
    frontier, reached, sinks = list(goal.sources), set(goal.sources), set(goal.sinks)
    while frontier:
        for row, head in leaving[frontier.pop()]:
            if head in sinks:
                return row
            if head not in reached:
                reached.add(head)
                frontier.append(head)
    return None


def _protection(protection: Protection) -> Findings:
    yield Trait.CONTINUOUS, protection.continuous, ("protection", "continuous")
    for row, level in enumerate(protection.levels):
        path = ("protection", "levels", row)
        yield Trait.BACKUP, level.backup_capacity, (*path, "backup_capacity")
        yield Trait.RAMP, level.ramp, (*path, "ramp")
        yield Trait.RECOVERY_TIME, level.recovery_time is not None, (*path, "recovery_time")
        partial = _differs_from_one(level.retained_fraction)
        yield Trait.PARTIAL_PROTECTION, partial, (*path, "retained_fraction")


def _threat(threat: Threat, problem: Problem) -> Findings:
    yield Trait.THREAT, True, ("threat",)
    yield Trait.GROUPS, threat.groups, ("threat", "groups")
    yield Trait.RANDOM, threat.random, ("threat", "random")
    if threat.attack:
        yield from _attack(threat.attack, problem)
    if threat.scenario_set:
        path = ("threat", "scenario_set")
        yield Trait.SCENARIOS, True, path
        for row, scenario in enumerate(threat.scenario_set.scenarios):
            partial = scenario.failed and _differs_from_one(scenario.capacity_loss)
            yield Trait.PARTIAL_LOSS, partial, (*path, "scenarios", row, "capacity_loss")
            yield from _changes(scenario, (*path, "scenarios", row))


def _changes(scenario: Scenario, path: FieldPath) -> Findings:
    yield Trait.DEMAND_FACTOR, scenario.demand_factor is not None, (*path, "demand_factor")
    for row, change in enumerate(scenario.changes):
        at = (*path, "changes", row)
        yield Trait.PARTIAL_LOSS, _differs_from_one(change.capacity_loss), (*at, "capacity_loss")
        yield Trait.RECOVERY_TIME, change.recovery_time is not None, (*at, "recovery_time")


def _attack(attack: Attack, problem: Problem) -> Findings:
    path = ("threat", "attack")
    yield Trait.ATTACK, True, path
    yield Trait.EXACT, attack.exact, (*path, "exact")
    yield Trait.SIZES, attack.sizes, (*path, "sizes")
    yield Trait.PARTIAL_LOSS, _differs_from_one(attack.capacity_loss), (*path, "capacity_loss")
    unsure = _differs_from_one(attack.success_probability)
    yield Trait.UNSURE_HITS, unsure, (*path, "success_probability")
    yield Trait.FRACTIONAL_ATTACK, not attack.sizes and attack.budget % 1, (*path, "budget")
    for row, size in enumerate(attack.sizes):
        yield Trait.FRACTIONAL_ATTACK, size.budget % 1, (*path, "sizes", row, "budget")
    for asset in assets_of(problem) if _may_price_hits(problem) else ():
        if asset.attack_cost not in (None, 1) and not asset.immune:
            system = "supply" if problem.supply else "chain" if problem.chain else "network"
            for field in ("facilities", "nodes", "arcs", "sites", "lanes"):
                if asset in (siblings := getattr(getattr(problem, system), field, ())):
                    row = siblings.index(asset)
                    yield Trait.ATTACK_COSTS, True, (system, field, row, "attack_cost")
            break


def _may_price_hits(problem: Problem) -> bool:
    """A quick look, which spares going through a large graph."""
    lists = (as_held(problem.network, each) for each in ("nodes", "arcs") if problem.network)
    return not problem.network or any(set(stated(e, "attack_cost")) - {None, 1} for e in lists)


def _objective(objective: Objective) -> Findings:
    for name in CRITERIA:
        yield Trait.CRITERION, getattr(objective, name), ("objective", name)
    yield Trait.WORST_CASE, objective.worst_case, ("objective", "worst_case")
    yield Trait.REGRET, objective.regret, ("objective", "regret")
    yield Trait.CHARGE_PROTECTION, objective.charge_protection, ("objective", "charge_protection")
    capped = objective.expected and objective.expected.cost_cap is not None
    yield Trait.COST_CAP, capped, ("objective", "expected", "cost_cap")


def _overrides(request: Request) -> Findings:
    """Options and sweeps can bring an attack or congestion that the problem lacks."""
    problem, sweep = request.problem, request.sweep or Sweep()
    attacks: list[tuple[float, FieldPath]] = [
        (budget, ("sweep", "attacks", row)) for row, budget in enumerate(sweep.attacks)
    ]
    if request.options.attacks is not None:
        attacks.append((request.options.attacks, ("options", "attacks")))
    for budget, path in attacks:
        yield Trait.ATTACKS_OPTION, True, path
        yield Trait.THREAT, True, path
        yield Trait.ATTACK, not disrupts(problem.threat), path
        yield Trait.FRACTIONAL_ATTACK, budget % 1, path
    yield Trait.NO_THREAT, not (disrupts(problem.threat) or attacks), ("threat",)
    yield Trait.CONGESTION, sweep.congestion, ("sweep", "congestion")
    congested = sweep.congestion or (problem.supply and problem.supply.congestion)
    yield Trait.NO_CONGESTION, not congested, ("supply", "congestion")


def _question(request: Request) -> Findings:
    options = request.options
    yield Trait.ENUMERATE, options.method == Method.ENUMERATE, ("options", "method")
    yield Trait.EXACT_METHOD, options.method != Method.ENUMERATE, ("options", "method")
    for trait, name in (
        (Trait.NORMALIZE, "normalize"),
        (Trait.KEEP_TREE, "keep_tree"),
        (Trait.TANGENTS, "tangents"),
        (Trait.CONGESTION_VALUE, "congestion_value"),
        (Trait.ALTERNATIVES, "alternatives"),
        (Trait.SAMPLES, "samples"),
    ):
        yield trait, getattr(options, name), ("options", name)
    for name in QUESTIONS:
        yield Trait.STUDY, getattr(request, name), (name,)
    yield Trait.TARGET, options.target is not None, ("options", "target")
    yield Trait.RANK, request.rank, ("rank",)
    if evaluate := request.evaluate:
        yield Trait.REROUTE_ONLY, evaluate.reroute_only, ("evaluate", "reroute_only")
        yield Trait.NOTHING_FAILED, not evaluate.failed, ("evaluate", "failed")


def _differs_from_one(value: float | None) -> bool:
    return value is not None and value != 1
