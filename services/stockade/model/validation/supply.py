"""Rules for facilities, customers and backup sites."""

import math
from collections.abc import Sequence

from stockade.model.supply import BackupSite, Congestion, Customer, Facility, Recovery, Supply
from stockade.model.validation.entities import check_location, check_risk
from stockade.model.validation.scope import Scope, entity_name

MOST_PERIODS = 10_000
_LARGEST_CONGESTION_POWER_OF_TEN = 100


def check_supply(root: Scope, supply: Supply, recovery: Recovery | None, designed: bool) -> None:
    scope, faults = root.at("supply"), len(root.violations)
    sound_periods = scope.count("periods", supply.periods, 1, MOST_PERIODS)
    periods = (supply.periods or 1) if sound_periods else None
    scope.number("lost_sale_cost", supply.lost_sale_cost)
    scope.number("cost_per_km", supply.cost_per_km)
    scope.number("coverage_radius", supply.coverage_radius)
    if not supply.facilities:
        scope.refuse("facilities", "is empty; give at least one facility")
    if not supply.customers:
        scope.refuse("customers", "is empty; give at least one customer")
    for inner, facility in scope.entities("facilities", "facility", supply.facilities):
        _check_facility(inner, facility, periods)
    for inner, customer in scope.entities("customers", "customer", supply.customers):
        _check_customer(inner, customer, supply, periods)
    if recovery:
        _check_recovery(root.at("recovery"), recovery, supply)
    sound = len(root.violations) == faults
    if sound:
        facilities, customers = supply.facilities, supply.customers
        sites = recovery.backup_sites if recovery else ()
        _check_far_ends(scope.at("facilities"), "facility", facilities, "customer", customers)
        _check_far_ends(scope.at("customers"), "customer", customers, "backup site", sites)
        _check_default_lost_sale_cost(scope, supply, designed)
    if supply.congestion:
        check_congestion(scope.at("congestion"), supply.congestion, supply if sound else None)


def check_congestion(scope: Scope, congestion: Congestion, sound_supply: Supply | None) -> None:
    weighed = scope.number("weight", congestion.weight)
    if scope.number("exponent", congestion.exponent, low=1) and weighed and sound_supply:
        load = sum(max(customer.demand) for customer in sound_supply.customers)
        if load > 1 and congestion.exponent * math.log10(load) > _LARGEST_CONGESTION_POWER_OF_TEN:
            scope.refuse(
                "exponent",
                f"is {congestion.exponent:g}, and a load of {load:g} to that power is too large "
                "to compute with; lower it, or count demand in larger units",
            )


def _check_facility(scope: Scope, facility: Facility, periods: int | None) -> None:
    if scope.series("capacity", facility.capacity, infinite=True) and facility.capacity:
        _check_horizon(scope, "capacity", len(facility.capacity), periods)
    scope.number("fixed_cost", facility.fixed_cost)
    scope.number("transfer_cost", facility.transfer_cost)
    check_risk(scope, facility)
    check_location(scope, facility.location)


def _check_customer(scope: Scope, customer: Customer, supply: Supply, periods: int | None) -> None:
    if scope.series("demand", customer.demand):
        if customer.demand:
            _check_horizon(scope, "demand", len(customer.demand), periods)
        else:
            scope.refuse("demand", "is missing; give it, as 0 if there is none")
    scope.number("lost_sale_cost", customer.lost_sale_cost)
    _check_lanes(scope, customer, supply, len(supply.facilities), "facility")
    check_location(scope, customer.location)


def _check_recovery(scope: Scope, recovery: Recovery, supply: Supply) -> None:
    facility_ids = {facility.id for facility in supply.facilities}
    for inner, site in scope.entities("backup_sites", "backup site", recovery.backup_sites):
        if site.id and site.id in facility_ids:
            inner.refuse("id", "is also the id of a facility; rename one of them")
        inner.number("fixed_cost", site.fixed_cost)
        inner.number("transfer_cost", site.transfer_cost)
        _check_lanes(inner, site, supply, len(supply.customers), "customer")
        check_location(inner, site.location)


def _check_horizon(scope: Scope, field: str, length: int, periods: int | None) -> None:
    if periods and length not in (1, periods):
        scope.refuse(
            field,
            f"has {length} values, but `supply.periods` is {periods}; "
            "give one value for all periods or one for each",
        )


def _check_lanes(
    scope: Scope, owner: Customer | BackupSite, supply: Supply, wanted: int, other_end: str
) -> None:
    if not scope.series("unit_costs", owner.unit_costs, infinite=True) or not wanted:
        return
    if owner.unit_costs:
        if len(owner.unit_costs) != wanted:
            scope.refuse(
                "unit_costs",
                f"has {len(owner.unit_costs)} values, not {wanted}; give one per {other_end}, "
                'in order, with "Infinity" where there is no lane',
            )
    elif supply.cost_per_km is None:
        scope.refuse(
            "unit_costs",
            f"is missing; give one per {other_end}, or give `supply.cost_per_km` and locations",
        )
    elif owner.location is None:
        scope.refuse("location", "is missing; give it for `cost_per_km`, or give `unit_costs`")


def _check_far_ends(
    scope: Scope,
    kind: str,
    ends: Sequence[Facility | Customer],
    owner_kind: str,
    owners: Sequence[Customer | BackupSite],
) -> None:
    """A lane that is priced by distance needs its other end's location too."""
    unpriced = next((owner for owner in owners if not owner.unit_costs), None)
    if unpriced is None:
        return
    for position, end in enumerate(ends):
        if end.location is None:
            scope.at(position, entity=entity_name(kind, end.id, position)).refuse(
                "location",
                f"is missing; give it, since {entity_name(owner_kind, unpriced.id, 0)} "
                "has no `unit_costs` and is priced by distance",
            )


def _check_default_lost_sale_cost(scope: Scope, supply: Supply, designed: bool) -> None:
    if supply.lost_sale_cost is not None or supply.coverage_radius is not None:
        return
    lacking = next((each for each in supply.customers if each.lost_sale_cost is None), None)
    if lacking is None:
        return
    fix = f"give it, or give {entity_name('customer', lacking.id, 0)} and all others their own"
    if designed:
        scope.refuse("lost_sale_cost", f"is missing, and with `design` it has no default; {fix}")
    elif all(min(each.unit_costs, default=0) == math.inf for each in supply.customers):
        scope.refuse("lost_sale_cost", f"is missing, and no lane exists to derive it from; {fix}")
