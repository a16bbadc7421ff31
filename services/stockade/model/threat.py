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
class Scenario:
    probability: float = 0.0
    failed: tuple[str, ...] = ()
    capacity_loss: float | None = None
    id: str = ""


@dataclass(frozen=True, kw_only=True)
class ScenarioSet:
    scenarios: tuple[Scenario, ...] = ()


@dataclass(frozen=True, kw_only=True)
class RandomFailures:
    """Assets fail independently."""

    probability: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Threat:
    """Give exactly one."""

    attack: Attack | None = None
    scenario_set: ScenarioSet | None = None
    random: RandomFailures | None = None
