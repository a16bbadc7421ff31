"""Instances of the US cities study of Parajuli, Kuzgunkaya and Vidyarthi (2017 and 2021).

us-cities.csv holds the demands (the 2000 census, in thousands) and distances (miles) of the
appendix of Transportation Research Part E 102 (2017), which credits Daskin (2004). The
coordinates are approximate city centres, added for drawing.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Literal

from stockade.examples.checks import require
from stockade.model.location import Location
from stockade.model.problem import Level, Problem, Protection
from stockade.model.supply import Customer, Facility, Supply
from stockade.model.threat import Attack, Threat

PERIODS = 4
FAST_RAMP = (0.5, 1.0, 1.0, 1.0)
SLOW_RAMP = (1 / 3, 2 / 3, 1.0, 1.0)
LOST_SALE_MARKUP = 1.02


@dataclass(frozen=True)
class City:
    name: str
    demand: float
    location: Location
    # To each of the first 20 cities.
    miles: tuple[float, ...]


@cache
def cities() -> tuple[City, ...]:
    """Largest first."""
    text = files("stockade.examples").joinpath("us-cities.csv").read_text(encoding="utf-8")
    _, *rows = csv.reader(text.splitlines())
    return tuple(
        City(
            name,
            float(demand),
            Location(latitude=float(latitude), longitude=float(longitude)),
            tuple(map(float, miles)),
        )
        for name, demand, latitude, longitude, *miles in rows
    )


def backup_levels(slow_ramp: tuple[float, ...] = SLOW_RAMP) -> tuple[Level, ...]:
    """The papers' four levels: much or little backup, arriving fast or slowly."""
    return (
        Level(id="1", cost=2000.0, backup_capacity=2000.0, ramp=FAST_RAMP),
        Level(id="2", cost=1340.0, backup_capacity=2000.0, ramp=slow_ramp),
        Level(id="3", cost=1000.0, backup_capacity=1000.0, ramp=FAST_RAMP),
        Level(id="4", cost=670.0, backup_capacity=1000.0, ramp=slow_ramp),
    )


def cities_problem(
    zones: int = 50,
    sites: int = 20,
    *,
    capacities: Literal["even", "uneven"] | Sequence[float] = "uneven",
    slack: float = 0.05,
    budget: float = 2680,
    attacks: float = 3,
    lost_sale_cost: float | None = None,
) -> Problem:
    """The largest `zones` cities, served from the largest `sites` of them.

    Total capacity is 1 + `slack` times demand. "even" shares it equally (equation 17 of the 2017
    paper); "uneven" gives each site its own city's demand and shares the rest equally (18 and
    19). Both round to whole units, so to match a printed table give its capacities instead.
    A lost sale costs 1.02 times the longest distance, rounded, unless it is given.
    """
    everywhere = cities()
    require(1 <= zones <= len(everywhere), "zones", f"give 1 to {len(everywhere)}, not {zones}")
    most = min(zones, len(everywhere[0].miles))
    require(1 <= sites <= most, "sites", f"give 1 to {most} with {zones} zones, not {sites}")
    require(slack >= 0, "slack", f"give 0 or more, not {slack:g}")
    served, serving = everywhere[:zones], everywhere[:sites]
    if isinstance(capacities, str):
        capacities = _by_rule(capacities, served, serving, slack)
    require(len(capacities) == sites, "capacities", f"give one for each of the {sites} sites")
    if lost_sale_cost is None:
        lost_sale_cost = round(LOST_SALE_MARKUP * max(max(city.miles[:sites]) for city in served))
    supply = Supply(
        periods=PERIODS,
        lost_sale_cost=float(lost_sale_cost),
        facilities=tuple(
            Facility(id=city.name, capacity=(float(capacity),), location=city.location)
            for city, capacity in zip(serving, capacities, strict=True)
        ),
        customers=tuple(
            Customer(
                id=city.name,
                demand=(city.demand,),
                unit_costs=city.miles[:sites],
                location=city.location,
            )
            for city in served
        ),
    )
    return Problem(
        name=f"cities-{zones}x{sites}",
        supply=supply,
        protection=Protection(budget=float(budget), levels=backup_levels()),
        threat=Threat(attack=Attack(budget=float(attacks))),
    )


def _by_rule(
    rule: str, served: Sequence[City], serving: Sequence[City], slack: float
) -> list[float]:
    require(rule in ("even", "uneven"), "capacities", f'give "even" or "uneven", not "{rule}"')
    own = [city.demand if rule == "uneven" else 0 for city in serving]
    share = ((1 + slack) * sum(city.demand for city in served) - sum(own)) / len(serving)
    return [round(first + share) for first in own]
