"""Rules for attacks, scenarios and random failures."""

from stockade.model.threat import Attack, ScenarioSet, Threat
from stockade.model.validation.entities import AssetIndex
from stockade.model.validation.scope import Scope


def check_threat(root: Scope, threat: Threat, assets: AssetIndex) -> None:
    scope = root.at("threat")
    kinds = [name for name in ("attack", "scenario_set", "random") if getattr(threat, name)]
    if not kinds:
        root.refuse(
            "threat", "is empty; give `attack`, `scenario_set` or `random`, or leave it out"
        )
    for extra in kinds[1:]:
        scope.refuse(extra, f"is given beside `{kinds[0]}`; keep one kind of threat")
    if threat.attack:
        _check_attack(scope.at("attack"), threat.attack)
    if threat.scenario_set:
        _check_scenarios(scope.at("scenario_set"), threat.scenario_set, assets)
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


def _check_scenarios(scope: Scope, given: ScenarioSet, assets: AssetIndex) -> None:
    sound = bool(given.scenarios)
    if not sound:
        scope.refuse("scenarios", "is empty; give at least one scenario")
    for inner, scenario in scope.entities("scenarios", "scenario", given.scenarios, need_ids=False):
        sound &= inner.share("probability", scenario.probability)
        inner.share("capacity_loss", scenario.capacity_loss)
        for failed, position, name in inner.distinct("failed", scenario.failed):
            assets.check(failed, position, name)
    if sound:
        scope.sums_to_one("scenarios", [scenario.probability for scenario in given.scenarios])
