"""Facilities that serve customers. Fields are described in proto/stockade/v1/supply.proto."""

from dataclasses import dataclass

from stockade.model.location import Location


@dataclass(frozen=True, kw_only=True)
class Facility:
    id: str = ""
    capacity: tuple[float, ...] = ()
    fixed_cost: float = 0.0
    transfer_cost: float = 0.0
    immune: bool = False
    attack_cost: float | None = None
    failure_probability: float | None = None
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Customer:
    id: str = ""
    demand: tuple[float, ...] = ()
    lost_sale_cost: float | None = None
    unit_costs: tuple[float, ...] = ()
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Congestion:
    """Each facility costs `weight` times (its flow in a period) to the power `exponent`."""

    weight: float = 0.0
    exponent: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Supply:
    """Facilities serve customers."""

    periods: int | None = None
    facilities: tuple[Facility, ...] = ()
    customers: tuple[Customer, ...] = ()
    lost_sale_cost: float | None = None
    cost_per_km: float | None = None
    congestion: Congestion | None = None
    serve_before_losing: bool = False
    single_source: bool = False
    coverage_radius: float | None = None


@dataclass(frozen=True, kw_only=True)
class BackupSite:
    id: str = ""
    fixed_cost: float = 0.0
    transfer_cost: float = 0.0
    unit_costs: tuple[float, ...] = ()
    location: Location | None = None


@dataclass(frozen=True, kw_only=True)
class Recovery:
    """Redesign after the disruption: capacity may move, and backup sites may open."""

    backup_sites: tuple[BackupSite, ...] = ()
