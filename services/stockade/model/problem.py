"""A planning problem and the parts that weigh and limit its plans.

Fields are described in proto/stockade/v1/problem.proto.
"""

from dataclasses import dataclass, field

from stockade.model.chain import Chain
from stockade.model.network import Network
from stockade.model.supply import Recovery, Supply
from stockade.model.threat import Threat


@dataclass(frozen=True, kw_only=True)
class Design:
    """Makes candidates of all facilities, and of whatever else has a `fixed_cost`."""

    open_count: int | None = None
    closest_assignment: bool = False


@dataclass(frozen=True, kw_only=True)
class Level:
    id: str = ""
    cost: float | None = None
    backup_capacity: float = 0.0
    ramp: tuple[float, ...] = ()
    retained_fraction: float | None = None
    applies_to: tuple[str, ...] = ()
    recovery_time: float | None = None


@dataclass(frozen=True, kw_only=True)
class Protection:
    budget: float | None = None
    max_count: int | None = None
    levels: tuple[Level, ...] = ()
    continuous: bool = False


@dataclass(frozen=True, kw_only=True)
class Expected:
    """Minimize the mean total."""

    cost_cap: float | None = None


@dataclass(frozen=True, kw_only=True)
class WorstCase:
    """Minimize the largest total."""


@dataclass(frozen=True, kw_only=True)
class Regret:
    """Minimize the largest excess over the best total that any plan reaches in that scenario."""

    relative: bool = False


@dataclass(frozen=True, kw_only=True)
class Cvar:
    """Minimize the mean of the worst `1 - level` share of totals."""

    level: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Objective:
    """How a disruption is totalled, and how totals are weighed."""

    normal_weight: float = 0.0
    disruption_weight: float | None = None
    charge_protection: bool = False
    expected: Expected | None = None
    worst_case: WorstCase | None = None
    regret: Regret | None = None
    cvar: Cvar | None = None


@dataclass(frozen=True, kw_only=True)
class Rule:
    """Limits how many of some candidates are opened, and of some assets protected."""

    id: str = ""
    open: tuple[str, ...] = ()
    protect: tuple[str, ...] = ()
    min: float | None = None
    max: float | None = None
    by_cost: bool = False


@dataclass(frozen=True, kw_only=True)
class Problem:
    """A planning problem."""

    name: str = ""
    supply: Supply | None = None
    network: Network | None = None
    chain: Chain | None = None
    recovery: Recovery | None = None
    design: Design | None = None
    protection: Protection | None = None
    threat: Threat | None = None
    objective: Objective | None = None
    rules: tuple[Rule, ...] = ()
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
