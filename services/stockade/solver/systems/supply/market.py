"""A supply system's numbers as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from stockade.model.location import Location
from stockade.model.supply import BackupSite, Customer, Facility, Supply
from stockade.solver.core.arrays import Floats, floats

EARTH_RADIUS_KM = 6371.0088
DEFAULT_LOST_SALE_MARKUP = 1.02


@dataclass(frozen=True)
class Market:
    # By facility and customer. Infinity: no lane.
    unit_cost: Floats
    # By period and customer.
    demand: Floats
    lost_sale_cost: Floats
    # The lost-sale cost that was assumed for customers without one.
    assumed_lost_sale_cost: float | None = None


def market_of(supply: Supply) -> Market:
    unit_cost = _unit_costs(supply)
    demand = demand_of(supply)
    if supply.coverage_radius is not None:
        covers = np.isfinite(unit_cost) & (unit_cost <= supply.coverage_radius)
        return Market(np.where(covers, 0.0, np.inf), demand, np.ones(len(supply.customers)))
    default, assumed = supply.lost_sale_cost, None
    if default is None:
        default = DEFAULT_LOST_SALE_MARKUP * unit_cost[np.isfinite(unit_cost)].max(initial=0.0)
        if any(each.lost_sale_cost is None for each in supply.customers):
            assumed = float(default)
    lost = floats(
        default if each.lost_sale_cost is None else each.lost_sale_cost for each in supply.customers
    )
    return Market(unit_cost, demand, lost, assumed)


def demand_of(supply: Supply) -> Floats:
    demand = np.zeros((supply.periods or 1, len(supply.customers)))
    for column, customer in enumerate(supply.customers):
        demand[:, column] = customer.demand or 0.0
    return demand


def _unit_costs(supply: Supply) -> Floats:
    sites = _points(supply.facilities)
    rows = [_costs_to(sites, customer, supply) for customer in supply.customers]
    return np.ascontiguousarray(np.transpose(rows))


def backup_unit_costs(supply: Supply, backups: Sequence[BackupSite]) -> list[Floats]:
    customers = _points(supply.customers)
    return [_costs_to(customers, backup, supply) for backup in backups]


def _costs_to(points: Floats, place: Customer | BackupSite, supply: Supply) -> Floats:
    if place.unit_costs:
        return np.array(place.unit_costs, float)
    return (supply.cost_per_km or 0.0) * _great_circle(points, np.radians(_degrees(place.location)))


def _points(places: Sequence[Facility | Customer]) -> Floats:
    return np.radians([_degrees(place.location) for place in places])


def _degrees(location: Location | None) -> tuple[float, float]:
    return (location.latitude or 0.0, location.longitude or 0.0) if location else (np.nan, np.nan)


def _great_circle(sites: Floats, point: Floats) -> Floats:
    north, east = np.sin((sites - point) / 2).T ** 2
    haversine = north + np.cos(sites[:, 0]) * np.cos(point[0]) * east
    distance: Floats = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    return distance
