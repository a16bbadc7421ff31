"""Rules for a problem as a whole, and for its design, protection and objective."""

import math

from stockade.model.assets import assets_of, candidates_of
from stockade.model.network import Node
from stockade.model.problem import Design, Objective, Problem, Protection
from stockade.model.validation.chain import check_chain
from stockade.model.validation.entities import AssetIndex
from stockade.model.validation.network import check_candidate_arcs, check_network
from stockade.model.validation.rules import check_rules
from stockade.model.validation.scope import Scope, entity_name
from stockade.model.validation.supply import check_supply
from stockade.model.validation.threat import check_threat

CRITERIA = ("expected", "worst_case", "regret", "cvar")


def check_problem(root: Scope, problem: Problem) -> None:
    root.text("name", problem.name)
    systems = [name for name in ("supply", "network", "chain") if getattr(problem, name)]
    if len(systems) > 1:
        root.refuse(systems[1], f"is given beside `{systems[0]}`; keep one system")
        return
    if problem.supply:
        check_supply(root, problem.supply, problem.recovery, problem.design is not None)
    elif problem.network:
        check_network(root.at("network"), problem.network)
    elif problem.chain:
        check_chain(root.at("chain"), problem.chain)
    else:
        root.refuse("supply", "is missing; describe the system with `supply`, `network` or `chain`")
        return
    assets = AssetIndex(problem)
    if problem.network and problem.design:
        check_candidate_arcs(root.at("network"), problem.network)
    if problem.design:
        _check_design(root, problem.design, len(candidates_of(problem)))
    if problem.protection:
        _check_protection(root.at("protection"), problem.protection, assets)
        if problem.protection.continuous:
            _check_securable(root, problem)
    if problem.threat:
        check_threat(root, problem, assets)
    if problem.objective:
        _check_objective(root.at("objective"), problem.objective)
    check_rules(root, problem, assets)


def _check_design(root: Scope, design: Design, candidates: int) -> None:
    scope = root.at("design")
    if not candidates:
        root.refuse("design", "has nothing to open; give the candidates a `fixed_cost`, even 0")
    elif scope.count("open_count", design.open_count) and (design.open_count or 0) > candidates:
        scope.refuse(
            "open_count",
            f"is {design.open_count}; give at most {candidates}, the candidates' count",
        )


def _check_protection(scope: Scope, protection: Protection, assets: AssetIndex) -> None:
    scope.number("budget", protection.budget, instead="leave it out for no limit")
    scope.count("max_count", protection.max_count)
    for inner, level in scope.entities("levels", "level", protection.levels):
        inner.number("cost", level.cost)
        inner.number("backup_capacity", level.backup_capacity)
        inner.number("recovery_time", level.recovery_time)
        inner.series("ramp", level.ramp)
        inner.share("retained_fraction", level.retained_fraction)
        for applies_to, position, name in inner.distinct("applies_to", level.applies_to):
            assets.check(applies_to, position, name)


def _check_securable(root: Scope, problem: Problem) -> None:
    if problem.chain and all(each.secure_cost is None for each in problem.chain.stocks):
        message = "has nothing to buy; give stocks a `secure_cost`, even where `quantity` is 0"
        root.at("protection").refuse("continuous", message)
    if not problem.network:
        return
    if not any(isinstance(a, Node) and a.secure_cost is not None for a in assets_of(problem)):
        root.at("protection").refuse(
            "continuous",
            "has nothing to secure; set `network.nodes_at_risk`, and give nodes without demand "
            "a `secure_cost` and a `capacity`",
        )
    for position, node in enumerate(problem.network.nodes):
        if node.secure_cost is not None and not node.demand and node.capacity in (None, math.inf):
            root.at(
                "network", "nodes", position, entity=entity_name("node", node.id, position)
            ).refuse("capacity", "is unlimited; give the units to secure, or drop `secure_cost`")


def _check_objective(scope: Scope, objective: Objective) -> None:
    scope.number("normal_weight", objective.normal_weight)
    scope.number("disruption_weight", objective.disruption_weight)
    criteria = [name for name in CRITERIA if getattr(objective, name)]
    for extra in criteria[1:]:
        scope.refuse(extra, f"is given beside `{criteria[0]}`; keep one of them")
    if objective.expected:
        cap = objective.expected.cost_cap
        scope.at("expected").number("cost_cap", cap, instead="leave it out for no cap")
    if objective.cvar:
        cvar = scope.at("cvar")
        if cvar.share("level", objective.cvar.level) and objective.cvar.level == 1:
            cvar.refuse("level", "is 1, which leaves no share; lower it, or use `worst_case`")
