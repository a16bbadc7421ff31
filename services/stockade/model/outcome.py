"""How a system runs under one plan and one disruption.

Fields are described in proto/stockade/v1/outcome.proto.
"""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Period:
    served: float = 0.0
    lost: float = 0.0
    cost: float = 0.0
    end: float | None = None


@dataclass(frozen=True, kw_only=True)
class Load:
    id: str = ""
    units: tuple[float, ...] = ()
    capacity: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Flow:
    source: str = ""
    target: str = ""
    units: tuple[float, ...] = ()
    arc: str = ""
    commodity: str = ""


@dataclass(frozen=True, kw_only=True)
class Shortage:
    id: str = ""
    units: tuple[float, ...] = ()
    product: str = ""


@dataclass(frozen=True, kw_only=True)
class Move:
    source: str = ""
    target: str = ""
    capacity: float = 0.0
    cost: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Redesign:
    """The recovery plan."""

    backup_sites: tuple[str, ...] = ()
    moves: tuple[Move, ...] = ()
    saving: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a system runs under one plan and one disruption."""

    failed: tuple[str, ...] = ()
    cost: float = 0.0
    transport_cost: float = 0.0
    lost_sales_cost: float = 0.0
    congestion_cost: float = 0.0
    recovery_cost: float = 0.0
    units_served: float = 0.0
    units_lost: float = 0.0
    mean_distance: float = 0.0
    flow_ratio: float | None = None
    periods: tuple[Period, ...] = ()
    loads: tuple[Load, ...] = ()
    flows: tuple[Flow, ...] = ()
    shortages: tuple[Shortage, ...] = ()
    redesign: Redesign | None = None
