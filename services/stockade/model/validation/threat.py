"""Rules for attacks, scenarios and random failures."""

from collections.abc import Collection

from stockade.model.assets import buyers_of
from stockade.model.problem import Problem
from stockade.model.threat import Attack, Scenario, ScenarioSet, Threat
from stockade.model.validation.entities import AssetIndex, check_risk
from stockade.model.validation.scope import Scope, shown


def check_threat(root: Scope, problem: Problem, assets: AssetIndex) -> None:
    scope, threat = root.at("threat"), problem.threat or Threat()
    _check_groups(scope, threat, assets)
    kinds = [name for name in ("attack", "scenario_set", "random") if getattr(threat, name)]
    if not (kinds or threat.groups):
        root.refuse(
            "threat", "is empty; give `attack`, `scenario_set` or `random`, or leave it out"
        )
    for extra in kinds[1:]:
        scope.refuse(extra, f"is given beside `{kinds[0]}`; keep one kind of threat")
    if threat.attack:
        _check_attack(scope.at("attack"), threat.attack)
    if threat.scenario_set:
        _check_scenarios(scope.at("scenario_set"), threat.scenario_set, assets, problem)
    if threat.random:
        scope.at("random").share("probability", threat.random.probability)


def _check_attack(scope: Scope, attack: Attack) -> None:
    scope.number("budget", attack.budget)
    scope.share("capacity_loss", attack.capacity_loss)
    scope.share("success_probability", attack.success_probability)
    sound = bool(attack.sizes)
    for position, size in enumerate(attack.sizes):
        inner = scope.at("sizes", position, entity=f"attack size number {position + 1}")
        inner.number("budget", size.budget)
        sound &= inner.share("probability", size.probability)
    if sound:
        scope.sums_to_one("sizes", [size.probability for size in attack.sizes])


def _check_scenarios(
    scope: Scope, given: ScenarioSet, assets: AssetIndex, problem: Problem
) -> None:
    sound, buyers = bool(given.scenarios), dict.fromkeys(buyers_of(problem))
    if not sound:
        scope.refuse("scenarios", "is empty; give at least one scenario")
    for inner, scenario in scope.entities("scenarios", "scenario", given.scenarios, need_ids=False):
        sound &= inner.share("probability", scenario.probability)
        inner.share("capacity_loss", scenario.capacity_loss)
        for failed, position, name in inner.distinct("failed", scenario.failed):
            assets.check_failed(failed, position, name)
        inner.number("demand_factor", scenario.demand_factor)
        _check_changes(inner, scenario, buyers)
    if sound:
        scope.sums_to_one("scenarios", [scenario.probability for scenario in given.scenarios])


def _check_changes(scope: Scope, scenario: Scenario, buyers: Collection[str]) -> None:
    seen: set[tuple[str, str]] = set()
    for position, change in enumerate(scenario.changes):
        inner = scope.at("changes", position)
        inner.number("demand_factor", change.demand_factor)
        inner.share("capacity_loss", change.capacity_loss)
        inner.number("recovery_time", change.recovery_time)
        fields = ("demand_factor", "capacity_loss", "recovery_time")
        if not (given := [name for name in fields if getattr(change, name) is not None]):
            inner.refuse("id", "changes nothing; give a `" + "`, `".join(fields) + "` or drop it")
        for name in given:
            if (change.id, name) in seen:
                inner.refuse(name, f'is changed twice for "{shown(change.id)}"; keep one')
            elif name == "demand_factor":
                inner.reference("id", change.id, buyers, "place or commodity with demand")
            elif change.id not in scenario.failed:
                inner.refuse(name, f'is for what fails; add "{shown(change.id)}" to `failed`')
            seen.add((change.id, name))


def _check_groups(scope: Scope, threat: Threat, assets: AssetIndex) -> None:
    if threat.groups_only and not threat.groups:
        scope.refuse("groups_only", "leaves nothing to strike; give `groups`, or drop it")
    for inner, group in scope.entities("groups", "group", threat.groups):
        if group.id in assets.by_id:
            inner.refuse("id", "is also the id of an asset; rename one of them")
        if not group.members:
            inner.refuse("members", "is empty; list the assets that fail together")
        for members, position, name in inner.distinct("members", group.members):
            assets.check(members, position, name)
        check_risk(inner, group)
