"""Rules for the plan and the disruption that a request brings."""

from collections.abc import Collection

from stockade.model.assets import Asset, candidates_of, id_of
from stockade.model.network import Node
from stockade.model.plan import Plan, Protected, Secured
from stockade.model.problem import Level, Problem, Protection
from stockade.model.request import Request
from stockade.model.validation.entities import AssetIndex
from stockade.model.validation.scope import Scope, entity_name, shown

# Lets a solver's own plan, rounded on its way through a file, come back.
_CAPACITY_TOLERANCE = 1e-6


def check_plans(root: Scope, request: Request) -> None:
    problem = request.problem
    assets = AssetIndex(problem)
    protection = problem.protection or (None if request.options.budget is None else Protection())
    for name, question in (
        ("evaluate", request.evaluate),
        ("rank", request.rank),
        ("compare", request.compare),
        ("stress", request.stress),
    ):
        if question:
            scope = root.at(name, "plan")
            closed = _check_opened(scope, question.plan, problem)
            _check_protected(scope, question.plan, protection, assets, closed)
            _check_secured(scope, question.plan, problem, assets, closed)
    if request.evaluate:
        for scope, position, name in root.at("evaluate").distinct(
            "failed", request.evaluate.failed
        ):
            assets.check_failed(scope, position, name)


def _check_opened(scope: Scope, plan: Plan, problem: Problem) -> set[str]:
    """Returns the candidates that stay closed."""
    if problem.design is None:
        if plan.open:
            scope.refuse("open", "needs `design`; without it everything is open, so list nothing")
        return set()
    candidates = dict.fromkeys(map(id_of, candidates_of(problem)))
    kind = "facility" if problem.supply else "candidate with a `fixed_cost`"
    opened = {
        name
        for inner, position, name in scope.distinct("open", plan.open)
        if inner.reference(position, name, candidates, kind)
    }
    return candidates.keys() - opened


def _check_protected(
    scope: Scope,
    plan: Plan,
    protection: Protection | None,
    assets: AssetIndex,
    closed: Collection[str],
) -> None:
    if protection is None or (protection.continuous and not protection.levels):
        if plan.protect:
            fix = "list secured units instead" if protection else "add `protection` or a budget"
            scope.refuse("protect", f"the problem offers no levels; {fix}")
        return
    seen: set[str] = set()
    for position, entry in enumerate(plan.protect):
        inner = scope.at("protect", position, entity=entity_name("asset", entry.id, position))
        if not assets.check(inner, "id", entry.id):
            continue
        if entry.id in seen:
            inner.refuse("id", "is listed twice; list it once")
        elif entry.id in closed:
            inner.refuse("id", "is not opened, so it cannot be protected; open it too")
        else:
            _check_level(inner, entry, protection.levels or (Level(id="harden"),))
        seen.add(entry.id)


def _check_secured(
    scope: Scope, plan: Plan, problem: Problem, assets: AssetIndex, closed: Collection[str]
) -> None:
    if plan.secured and not (problem.protection and problem.protection.continuous):
        scope.refuse("secured", "needs `protection.continuous`; set it, or secure nothing")
        return
    for_sale: dict[str, list[str]] = {}
    for stock in problem.chain.stocks if problem.chain and plan.secured else ():
        if stock.secure_cost is not None:
            for_sale.setdefault(stock.site, []).append(stock.product)
    seen: set[tuple[str, str]] = set()
    for position, entry in enumerate(plan.secured):
        inner = scope.at("secured", position, entity=entity_name("asset", entry.id, position))
        if (entry.id, entry.product) in seen:
            inner.refuse("id", "is listed twice; list it once")
        elif entry.id in closed:
            inner.refuse("id", "is not opened, so it cannot be protected; open it too")
        elif problem.chain:
            if inner.reference("id", entry.id, for_sale, "site with a stock for a `secure_cost`"):
                inner.reference(
                    "product", entry.product, for_sale[entry.id], "stock to buy here of"
                )
            inner.number("units", entry.units)
        elif assets.check(inner, "id", entry.id):
            _check_capacity(inner, entry, assets.by_id[entry.id])
        seen.add((entry.id, entry.product))


def _check_capacity(scope: Scope, entry: Secured, asset: Asset) -> None:
    if entry.product:
        scope.refuse("product", "is for a chain's stock; leave it out")
    elif not isinstance(asset, Node) or asset.secure_cost is None:
        scope.refuse("id", "has no `secure_cost`; give it one, or leave it out")
    elif scope.number("units", entry.units):
        capacity = asset.capacity or 0.0
        if entry.units > capacity * (1 + _CAPACITY_TOLERANCE):
            scope.refuse("units", f"is {entry.units:g}; give at most its capacity, {capacity:g}")


def _check_level(scope: Scope, entry: Protected, levels: tuple[Level, ...]) -> None:
    offered = [level.id for level in levels if not level.applies_to or entry.id in level.applies_to]
    choices = ", ".join(f'"{shown(level)}"' for level in offered)
    if not offered:
        scope.refuse("id", "can take no level; add it to a level's `applies_to`, or leave it out")
    elif not entry.level:
        if len(offered) > 1:
            scope.refuse("level", f"is missing; name one of {choices}")
    elif entry.level not in offered and any(level.id == entry.level for level in levels):
        scope.refuse("level", f'"{shown(entry.level)}" does not apply to it; name one of {choices}')
    else:
        scope.reference("level", entry.level, offered, "level")
