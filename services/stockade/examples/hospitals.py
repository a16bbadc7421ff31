"""A synthetic planner-attacker-defender problem of the published case study's size.

That study's hospital data are confidential. Every figure here is drawn at random, and the region
lies in the open sea at 0 degrees north and east so that nobody takes it for a real one.
"""

import math
from random import Random

from stockade.model.location import Location
from stockade.model.problem import Design, Level, Objective, Problem, Protection
from stockade.model.supply import BackupSite, Customer, Facility, Recovery, Supply
from stockade.model.threat import Attack, Threat

_HOSPITALS, _AREAS, _BACKUP_SITES = 10, 30, 20
_WIDTH_KM, _HEIGHT_KM = 120, 80
_KM_PER_DEGREE = 111.195

Point = tuple[float, float]


def hospitals_problem(seed: int = 0) -> Problem:
    """Open and harden hospitals; after the attack, open backup sites and move beds."""
    random = Random(seed)

    def draw(low: int, high: int) -> float:
        return float(round(random.uniform(low, high)))

    hospitals, areas, backups = (
        _spread(random, count) for count in (_HOSPITALS, _AREAS, _BACKUP_SITES)
    )
    facilities = tuple(
        Facility(
            id=f"Hospital {number}",
            capacity=(draw(290, 530),),
            fixed_cost=draw(6000, 12_000),
            transfer_cost=draw(10, 22),
            location=_location(at),
        )
        for number, at in enumerate(hospitals, 1)
    )
    customers = tuple(
        Customer(
            id=f"Area {number}",
            demand=(draw(30, 120),),
            unit_costs=_distances(at, hospitals),
            location=_location(at),
        )
        for number, at in enumerate(areas, 1)
    )
    backup_sites = tuple(
        BackupSite(
            id=f"Backup {number}",
            fixed_cost=draw(1500, 4000),
            transfer_cost=draw(5, 20),
            unit_costs=_distances(at, areas),
            location=_location(at),
        )
        for number, at in enumerate(backups, 1)
    )
    levels = tuple(
        Level(id=f"harden-{number}", cost=draw(400, 1200), applies_to=(facility.id,))
        for number, facility in enumerate(facilities, 1)
    )
    return Problem(
        name="hospitals (synthetic)",
        supply=Supply(facilities=facilities, customers=customers, lost_sale_cost=400.0),
        recovery=Recovery(backup_sites=backup_sites),
        design=Design(closest_assignment=True),
        protection=Protection(max_count=3, levels=levels),
        threat=Threat(attack=Attack(budget=3.0)),
        objective=Objective(normal_weight=1.0, disruption_weight=0.8, charge_protection=True),
    )


def _spread(random: Random, count: int) -> list[Point]:
    """Random points that keep their distance, as towns do: each is the loneliest of five."""
    points: list[Point] = []
    for _ in range(count):
        tries = [(_WIDTH_KM * random.random(), _HEIGHT_KM * random.random()) for _ in range(5)]
        points.append(max(tries, key=lambda at: min(_distances(at, points), default=0)))
    return points


def _distances(at: Point, others: list[Point]) -> tuple[float, ...]:
    return tuple(float(math.ceil(math.dist(at, other))) for other in others)


def _location(at: Point) -> Location:
    east, north = (round(km / _KM_PER_DEGREE, 4) for km in at)
    return Location(latitude=north, longitude=east)
