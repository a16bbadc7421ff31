"""Rules for the plan and the disruption that a request brings."""

from collections.abc import Collection

from stockade.model.assets import candidates_of
from stockade.model.network import Arc, Node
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
    ):
        if question:
            scope = root.at(name, "plan")
            closed = _check_opened(scope, question.plan, problem)
            _check_protected(scope, question.plan, protection, assets, closed)
    if request.evaluate:
        for scope, position, name in root.at("evaluate").distinct(
            "failed", request.evaluate.failed
        ):
            assets.check(scope, position, name)


def _check_opened(scope: Scope, plan: Plan, problem: Problem) -> set[str]:
    """Returns the candidates that stay closed."""
    if problem.design is None:
        if plan.open:
            scope.refuse("open", "needs `design`; without it everything is open, so list nothing")
        return set()
    candidates = dict.fromkeys(candidate.id for candidate in candidates_of(problem))
    kind = "facility" if problem.supply else "node with a `fixed_cost`"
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
    if plan.secured and not (protection and protection.continuous):
        scope.refuse("secured", "needs `protection.continuous`; set it, or secure nothing")
        return
    if protection is None or (protection.continuous and plan.protect):
        if plan.protect:
            fix = "list secured units instead" if protection else "add `protection` or a budget"
            scope.refuse("protect", f"the problem offers no levels; {fix}")
        return
    levels = protection.levels or (Level(id="harden"),)
    entries: tuple[Protected | Secured, ...] = (*plan.protect, *plan.secured)
    seen: set[str] = set()
    for position, entry in enumerate(entries):
        field = "protect" if isinstance(entry, Protected) else "secured"
        inner = scope.at(field, position, entity=entity_name("asset", entry.id, position))
        if not assets.check(inner, "id", entry.id):
            continue
        asset = assets.by_id[entry.id]
        if entry.id in seen:
            inner.refuse("id", "is listed twice; list it once")
        elif entry.id in closed and not isinstance(asset, Arc):
            inner.refuse("id", "is not opened, so it cannot be protected; open it too")
        elif isinstance(entry, Protected):
            _check_level(inner, entry, levels)
        elif not isinstance(asset, Node) or asset.secure_cost is None:
            inner.refuse("id", "has no `secure_cost`; give it one, or leave it out")
        elif inner.number("units", entry.units):
            capacity = asset.capacity or 0.0
            if entry.units > capacity * (1 + _CAPACITY_TOLERANCE):
                inner.refuse(
                    "units", f"is {entry.units:g}; give at most its capacity, {capacity:g}"
                )
        seen.add(entry.id)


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
