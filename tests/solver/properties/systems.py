"""Small random supply systems and networks."""

import math
from dataclasses import replace

from stockade.model.location import Location
from stockade.model.network import Arc, Commodity, MaxFlow, Network, Node, ShortestPath
from stockade.model.supply import BackupSite, Congestion, Customer, Facility, Recovery, Supply
from tests.solver.properties.dice import Dice

SUPPLY_KINDS = (
    "transport",
    "uncapacitated",
    "congestion",
    "serve_first",
    "single_source",
    "coverage",
    "recovery",
)
NETWORK_KINDS = ("flow", "path", "max_flow", "commodities")


def draw_supply(dice: Dice, kind: str, designed: bool) -> Supply:
    congested = kind == "congestion" or (kind == "serve_first" and dice.chance(0.6))
    whole = kind == "single_source" or (kind == "coverage" and dice.chance(0.2))
    sites = dice.count(2, 3) if congested or whole or kind == "recovery" else dice.count(2, 5)
    periods = 1 if kind == "recovery" else dice.choice((1, 1, 2, 2 if congested else 3))
    by_distance = dice.chance(0.1)
    missing = 0.0 if kind == "serve_first" else dice.choice((0.0, 0.0, 0.3))
    unlimited = {"uncapacitated": 1.0, "recovery": 0.0}.get(kind, dice.choice((0, 0, 0, 0.3, 0.9)))
    most = dice.choice((40, 90, 200))
    if kind == "coverage":
        dice.sum_unit = dice.quantity_unit / 30

    def series(low: int, high: int) -> tuple[float, ...]:
        return tuple(dice.quantity(low, high) for _ in range(dice.choice((1, periods))))

    facilities = tuple(
        Facility(
            id=f"F{number}",
            capacity=dice.choice(((), (), (math.inf,)))
            if dice.chance(unlimited)
            else series(5, most),
            fixed_cost=dice.lump_sum(50, 900),
            transfer_cost=dice.price(0, 12),
            location=_location(dice) if by_distance else None,
            **dice.risk(),
        )
        for number in range(sites)
    )
    customers = tuple(
        Customer(
            id=f"C{number}",
            demand=series(1, 40),
            lost_sale_cost=dice.maybe(0.4, dice.price(10, 200)),
            unit_costs=() if by_distance and dice.chance(0.8) else _lanes(dice, sites, missing),
            location=_location(dice) if by_distance else None,
        )
        for number in range(dice.count(2, 5))
    )
    penalty = dice.price(30, 150) * dice.choice((1, 1, 1, 1, 1, 1000))
    return Supply(
        periods=periods if periods > 1 else None,
        facilities=facilities,
        customers=customers,
        lost_sale_cost=penalty if designed or missing or dice.chance(0.8) else None,
        cost_per_km=dice.price_unit / 40 if by_distance else None,
        congestion=draw_congestion(dice) if congested else None,
        serve_before_losing=kind == "serve_first",
        single_source=whole,
        coverage_radius=dice.price(10, 40) if kind == "coverage" else None,
    )


def draw_congestion(dice: Dice) -> Congestion:
    exponent = dice.choice((1.0, 1.1, 1.5, 2.0, 2.0, 2.5, 3.0))
    price = dice.price_unit * dice.choice((0, 1, 10, 30, 30, 100, 1000))
    return Congestion(weight=price * (40 * dice.quantity_unit) ** (1 - exponent), exponent=exponent)


def draw_recovery(dice: Dice, supply: Supply) -> Recovery:
    by_distance = supply.cost_per_km is not None
    sites = tuple(
        BackupSite(
            id=f"B{number}",
            fixed_cost=dice.lump_sum(50, 900),
            transfer_cost=dice.price(0, 12),
            unit_costs=() if by_distance else _lanes(dice, len(supply.customers), 0.1),
            location=_location(dice) if by_distance else None,
        )
        for number in range(dice.count(0, 2))
    )
    return Recovery(backup_sites=sites)


def draw_network(dice: Dice, kind: str, designed: bool, securable: bool) -> Network:
    names = [f"N{number}" for number in range(dice.count(4, 6))]
    if kind in ("path", "max_flow"):
        dice.sum_unit = (dice.price_unit if kind == "path" else dice.quantity_unit) / 30
    nodes = [
        Node(
            id=name,
            capacity=dice.maybe(0.9 if securable else 0.25, dice.quantity(10, 70)),
            **dice.risk(),
        )
        for name in names
    ]
    if kind == "flow":
        for end in range(dice.randint(1, 2)):
            nodes[end] = replace(nodes[end], supply=dice.quantity(20, 90))
            demand = dice.quantity(5, 50) or dice.quantity_unit
            nodes[~end] = replace(nodes[~end], demand=demand, lost_sale_cost=dice.price(30, 200))
        if dice.chance(0.1):
            nodes[-1] = replace(nodes[-1], supply=dice.quantity(1, 20))
    spare = [position for position, node in enumerate(nodes) if not node.demand]
    for position in dice.some(spare, 1, 3) if designed else ():
        fixed_cost = 0.0 if kind == "max_flow" else dice.lump_sum(50, 900)
        nodes[position] = replace(nodes[position], fixed_cost=fixed_cost)
    for position in dice.some(spare, 1, 3) if securable else ():
        capacity, price = dice.quantity(10, 70), dice.price(1, 12)
        nodes[position] = replace(nodes[position], capacity=capacity, secure_cost=price)
    nodes_at_risk = securable or dice.chance(0.4)
    network = Network(
        nodes=tuple(nodes),
        arcs=_arcs(dice, names, kind),
        nodes_at_risk=nodes_at_risk,
        arcs_at_risk=not nodes_at_risk or dice.chance(0.4),
    )
    return _with_goal(dice, network, kind, names)


def _arcs(dice: Dice, names: list[str], kind: str) -> tuple[Arc, ...]:
    """Mostly forward, with chance parallel arcs, cycles and loops."""
    last = len(names) - 1
    ends = [(dice.randrange(middle), middle) for middle in range(1, last + 1)]
    ends += [(middle, dice.randint(middle + 1, last)) for middle in range(last)]
    ends += [(dice.randint(0, last), dice.randint(0, last)) for _ in range(dice.randint(0, 2))]
    limited = {"path": 0.1, "max_flow": 0.92}.get(kind, 0.7)
    delayed = dice.choice((0, 0.5, 1, 1) if kind == "path" else (0, 0, 0.4))
    return tuple(
        Arc(
            id=f"A{number}" if ends.count((tail, head)) > 1 or dice.chance(0.8) else "",
            tail=names[tail],
            head=names[head],
            unit_cost=dice.price(1, 20),
            capacity=dice.maybe(limited, dice.quantity(5, 40)),
            delay=dice.maybe(delayed, dice.price(1, 50)),
            capacity_loss=dice.maybe(0.2, dice.choice((0.0, 0.3, 0.5, 1.0))),
            **dice.risk(),
        )
        for number, (tail, head) in enumerate(ends)
    )


def _with_goal(dice: Dice, network: Network, kind: str, names: list[str]) -> Network:
    if kind == "path":
        return replace(network, shortest_path=ShortestPath(source=names[0], sink=names[-1]))
    if kind == "max_flow":
        sources, sinks = names[: dice.randint(1, 2)], names[-dice.randint(1, 2) :]
        return replace(network, max_flow=MaxFlow(sources=tuple(sources), sinks=tuple(sinks)))
    commodities = tuple(
        Commodity(
            id=f"K{number}",
            source=dice.choice(names[:2]),
            sink=dice.choice(names[2:]),
            demand=dice.quantity(5, 40),
            lost_sale_cost=dice.price(30, 200),
        )
        for number in range(dice.randint(1, 3) if kind == "commodities" else 0)
    )
    return replace(network, commodities=commodities)


def _lanes(dice: Dice, count: int, missing: float) -> tuple[float, ...]:
    return tuple(math.inf if dice.chance(missing) else dice.price(1, 50) for _ in range(count))


def _location(dice: Dice) -> Location:
    """Astride the date line."""
    longitude = dice.choice((-1, 1)) * dice.uniform(170, 180)
    return Location(latitude=dice.uniform(-25, -10), longitude=longitude)
