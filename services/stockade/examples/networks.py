"""The network models of the literature: real cities, joined by synthetic links."""

import math
from dataclasses import replace
from itertools import combinations

from stockade.examples.cities import City, cities
from stockade.model.network import Arc, Commodity, MaxFlow, Network, Node, ShortestPath
from stockade.model.threat import Scenario, ScenarioSet, Threat

_PLANTS = ("Detroit MI", "Houston TX", "San Jose CA")
_HUBS = ("Phoenix AZ", "Dallas TX", "Memphis TN", "Columbus OH", "Baltimore MD")
_MARKETS = (
    *("New York NY", "Los Angeles CA", "Chicago IL", "Jacksonville FL", "Boston MA"),
    *("Denver CO", "Seattle WA", "New Orleans LA", "Minneapolis MN", "Miami FL"),
)
_JUNCTIONS = (
    *("Seattle WA", "San Francisco CA", "Los Angeles CA", "Las Vegas NV", "Phoenix AZ"),
    *("Denver CO", "Albuquerque NM", "El Paso TX", "Minneapolis MN", "Kansas City MO"),
    *("Dallas TX", "Houston TX", "Chicago IL", "Memphis TN", "New Orleans LA", "Detroit MI"),
    *("Atlanta GA", "Jacksonville FL", "Charlotte NC", "Washington DC", "New York NY"),
)
_LOST_SALE_COST = 6000.0
_MILES_PER_DEGREE = 69.09


def echelons(*, candidates: bool = False) -> Network:
    """Plants ship through hubs to markets. With `candidates`, both have fixed costs."""
    plants, hubs, markets = _named(_PLANTS), _named(_HUBS), _named(_MARKETS)
    nodes = (
        *(_site(city, 9000, 9000, 2_500_000 * candidates) for city in plants),
        *(_site(city, 0, 7000, 900_000 * candidates) for city in hubs),
        *(
            replace(_junction(city), demand=city.demand, lost_sale_cost=_LOST_SALE_COST)
            for city in markets
        ),
    )
    arcs = (
        *(_road(plant, hub) for plant in plants for hub in _nearest(plant, hubs)),
        *(_road(hub, market) for market in markets for hub in _nearest(market, hubs)),
    )
    return Network(nodes=nodes, arcs=arcs, nodes_at_risk=True)


def outages() -> Threat:
    """Any one plant or hub fails, or all of Texas does."""
    singles = [Scenario(id=name, probability=0.04, failed=(name,)) for name in _PLANTS + _HUBS]
    texas = Scenario(id="Texas blackout", probability=0.03, failed=("Houston TX", "Dallas TX"))
    scenarios = (Scenario(id="calm", probability=0.65), *singles, texas)
    return Threat(scenario_set=ScenarioSet(scenarios=scenarios))


def coast_to_coast() -> Network:
    """A hit road takes twice as long."""
    roads = _roads()
    return replace(
        roads,
        arcs=tuple(replace(arc, capacity=None, delay=arc.unit_cost) for arc in roads.arcs),
        shortest_path=ShortestPath(source="Los Angeles CA", sink="New York NY"),
    )


def eastward_flow() -> Network:
    goal = MaxFlow(sources=("Seattle WA", "Los Angeles CA"), sinks=("New York NY", "Atlanta GA"))
    return replace(_roads(), max_flow=goal)


def shared_roads() -> Network:
    routes = (
        ("produce", "Los Angeles CA", "Chicago IL", 60.0),
        ("fuel", "Houston TX", "New York NY", 70.0),
        ("parts", "Detroit MI", "El Paso TX", 40.0),
    )
    commodities = tuple(
        Commodity(id=id, source=source, sink=sink, demand=demand, lost_sale_cost=_LOST_SALE_COST)
        for id, source, sink, demand in routes
    )
    return replace(_roads(), commodities=commodities)


def _roads() -> Network:
    """Two-way roads between junctions with no other junction nearly on the way."""
    junctions = _named(_JUNCTIONS)
    pairs = [
        (a, b)
        for a, b in combinations(junctions, 2)
        if all(
            _miles(a, via) ** 1.7 + _miles(via, b) ** 1.7 >= _miles(a, b) ** 1.7
            for via in junctions
        )
    ]
    arcs = tuple(
        replace(_road(tail, head), capacity=float(round(math.sqrt(a.demand + b.demand))))
        for a, b in pairs
        for tail, head in ((a, b), (b, a))
    )
    return Network(nodes=tuple(map(_junction, junctions)), arcs=arcs, arcs_at_risk=True)


def _named(names: tuple[str, ...]) -> list[City]:
    by_name = {city.name: city for city in cities()}
    return [by_name[name] for name in names]


def _junction(city: City) -> Node:
    return Node(id=city.name, location=city.location)


def _site(city: City, supply: float, capacity: float, fixed_cost: float) -> Node:
    return replace(
        _junction(city),
        supply=float(supply),
        capacity=float(capacity),
        fixed_cost=float(fixed_cost) or None,
        secure_cost=2.0 if supply else 1.0,
    )


def _road(tail: City, head: City) -> Arc:
    id = f"{tail.name}>{head.name}"
    return Arc(id=id, tail=tail.name, head=head.name, unit_cost=_miles(tail, head))


def _nearest(city: City, others: list[City]) -> list[City]:
    return sorted(others, key=lambda other: _miles(city, other))[:3]


def _miles(a: City, b: City) -> float:
    """On a flat map, which is near enough for made-up roads."""
    (north_a, east_a), (north_b, east_b) = (
        (city.location.latitude or 0, city.location.longitude or 0) for city in (a, b)
    )
    east = (east_a - east_b) * math.cos(math.radians(north_a + north_b) / 2)
    return float(round(_MILES_PER_DEGREE * math.hypot(north_a - north_b, east)))
