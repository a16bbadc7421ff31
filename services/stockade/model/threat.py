"""What goes wrong. Fields are described in proto/stockade/v1/threat.proto."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class AttackSize:
    budget: float = 0.0
    probability: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Attack:
    """An adversary sees the plan and hits the assets that hurt most."""

    budget: float = 0.0
    exact: bool = False
    capacity_loss: float | None = None
    success_probability: float | None = None
    sizes: tuple[AttackSize, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Change:
    id: str = ""
    demand_factor: float | None = None
    capacity_loss: float | None = None
    recovery_time: float | None = None


@dataclass(frozen=True, kw_only=True)
class Scenario:
    probability: float = 0.0
    failed: tuple[str, ...] = ()
    capacity_loss: float | None = None
    id: str = ""
    demand_factor: float | None = None
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True, kw_only=True)
class ScenarioSet:
    scenarios: tuple[Scenario, ...] = ()


@dataclass(frozen=True, kw_only=True)
class RandomFailures:
    """Assets fail independently."""

    probability: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Group:
    """Assets that fail together."""

    id: str = ""
    members: tuple[str, ...] = ()
    attack_cost: float | None = None
    failure_probability: float | None = None


@dataclass(frozen=True, kw_only=True)
class Threat:
    """Give one of `attack`, `scenario_set` and `random`."""

    attack: Attack | None = None
    scenario_set: ScenarioSet | None = None
    random: RandomFailures | None = None
    groups: tuple[Group, ...] = ()
    groups_only: bool = False


def disrupts(threat: Threat | None) -> bool:
    """Groups alone serve only a stress test."""
    return bool(threat and (threat.attack or threat.scenario_set or threat.random))


def scenarios_in(threat: Threat | None) -> tuple[Scenario, ...]:
    return threat.scenario_set.scenarios if threat and threat.scenario_set else ()


def demand_factors(scenario: Scenario) -> tuple[float, dict[str, float]]:
    """The factor on all demand, and the whole factor of each id that has its own."""
    common = 1.0 if scenario.demand_factor is None else scenario.demand_factor
    own = (each for each in scenario.changes if each.demand_factor is not None)
    return common, {each.id: common * (each.demand_factor or 0.0) for each in own}


def largest_demand_factor(threat: Threat | None) -> float:
    factors = map(demand_factors, scenarios_in(threat))
    return max([1.0, *(each for common, own in factors for each in (common, *own.values()))])


def capacity_losses(threat: Threat | None) -> set[float]:
    """Every loss that a hit can have."""
    losses = [1.0, threat.attack.capacity_loss if threat and threat.attack else None]
    for scenario in scenarios_in(threat):
        losses += [scenario.capacity_loss, *(each.capacity_loss for each in scenario.changes)]
    return {loss for loss in losses if loss is not None}
