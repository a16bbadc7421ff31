"""Seeded families of networks."""

import math
from itertools import product
from random import Random
from typing import Any

from stockade import (
    Arc,
    Attack,
    Commodity,
    MaxFlow,
    Network,
    Node,
    Problem,
    Protection,
    ShortestPath,
    Threat,
)

_Point = tuple[float, float]


def _attacked(nodes: list[Node], arcs: list[Arc], budget: int, hits: int, **rest: Any) -> Problem:
    return Problem(
        network=Network(nodes=tuple(nodes), arcs=tuple(arcs), **rest),
        protection=Protection(budget=float(budget)),
        threat=Threat(attack=Attack(budget=float(hits))),
    )


def _arc(tail: str, head: str, **fields: Any) -> Arc:
    return Arc(id=f"{tail}>{head}", tail=tail, head=head, **fields)


def grid(rows: int, columns: int, budget: int, hits: int, seed: int, *, priced: bool) -> Problem:
    """Flow crosses a grid from left to right: as much as can, or a demand at least cost."""
    random = Random(seed)
    cells = [(row, column) for row in range(rows) for column in range(columns)]
    arcs = [_arc("s", f"{row}_0", immune=True) for row in range(rows)]
    arcs += [_arc(f"{row}_{columns - 1}", "t", immune=True) for row in range(rows)]
    arcs += [
        _arc(
            f"{row}_{column}",
            f"{row + step}_{column + 1}",
            capacity=float(random.randint(10, 50)),
            unit_cost=float(priced * random.randint(1, 20)),
        )
        for (row, column), step in product(cells, (-1, 0, 1))
        if 0 <= row + step < rows and column + 1 < columns
    ]
    nodes, units = [Node(id=f"{row}_{column}") for row, column in cells], 30.0 * rows
    if not priced:
        nodes += [Node(id="s"), Node(id="t")]
        goal = MaxFlow(sources=("s",), sinks=("t",))
        return _attacked(nodes, arcs, budget, hits, arcs_at_risk=True, max_flow=goal)
    nodes += [Node(id="s", supply=units), Node(id="t", demand=units, lost_sale_cost=30.0 * columns)]
    return _attacked(nodes, arcs, budget, hits, arcs_at_risk=True)


def echelons(
    sizes: tuple[int, int, int], budget: int, hits: int, seed: int, *, lanes: bool = False
) -> Problem:
    """Plants, hubs and shops, each fed by its three nearest. Sites are hit, or else `lanes`."""
    random = Random(seed)
    plants, hubs, shops = (
        {f"{tier}{k}": (1000 * random.random(), 1000 * random.random()) for k in range(size)}
        for tier, size in zip("PHS", sizes, strict=True)
    )
    demands = [float(random.randint(20, 300)) for _ in shops]

    def size(spare: float, among: dict[str, _Point]) -> float:
        return float(round(random.uniform(0.6, 1.4) * spare * sum(demands) / len(among)))

    nodes = [Node(id=name, supply=size(1.4, plants)) for name in plants]
    nodes += [Node(id=name, capacity=size(2.0, hubs)) for name in hubs]
    nodes += [
        Node(id=name, demand=units, lost_sale_cost=float(random.randint(2000, 4000)), immune=True)
        for name, units in zip(shops, demands, strict=True)
    ]
    arcs = [
        _arc(tail, head, unit_cost=length)
        for tails, heads in ((plants, hubs), (hubs, shops))
        for head, at in heads.items()
        for length, tail in sorted((1 + math.dist(at, tails[t]) // 1, t) for t in tails)[:3]
    ]
    return _attacked(nodes, arcs, budget, hits, arcs_at_risk=lanes, nodes_at_risk=not lanes)


def _streets(side: int, random: Random) -> list[tuple[str, str, float]]:
    """Two-way. Every eighth street is fast and whole, and the others have gaps."""
    streets = []
    for line, step, across in product(range(side), range(side - 1), (False, True)):
        main = line % 8 == 0
        if main or (across and random.random() < 0.95) or random.random() < 0.5:
            one, other = (f"{line}_{k}" if across else f"{k}_{line}" for k in (step, step + 1))
            length = float(random.randint(40, 160) // (2 if main else 1))
            streets += [(one, other, length), (other, one, length)]
    return streets


def roads(side: int, budget: int, hits: int, seed: int) -> Problem:
    """A trip between two main crossings, whose streets can be delayed. About 3 × side² arcs."""
    streets = _streets(side, Random(seed))
    arcs = [_arc(tail, head, unit_cost=length, delay=10_000.0) for tail, head, length in streets]
    nodes = [Node(id=name) for name in dict.fromkeys(tail for tail, _, _ in streets)]
    near, far = 8 * (side // 32), 8 * (3 * side // 32)
    goal = ShortestPath(source=f"{near}_{near}", sink=f"{far}_{far}")
    return _attacked(nodes, arcs, budget, hits, arcs_at_risk=True, shortest_path=goal)


def city(side: int, zones: int, hits: int, seed: int) -> Problem:
    """Trips between all pairs of some zones share the streets."""
    random = Random(seed)
    streets = _streets(side, random)
    names = list(dict.fromkeys(tail for tail, _, _ in streets))
    arcs = [
        _arc(tail, head, unit_cost=length, capacity=float(random.randint(8, 24) * zones))
        for tail, head, length in streets
    ]
    ends = random.sample(names, zones)
    trips = tuple(
        Commodity(
            id=f"{one}>{other}",
            source=one,
            sink=other,
            demand=float(random.randint(1, 20)),
            lost_sale_cost=400.0 * side,
        )
        for one, other in product(ends, ends)
        if one != other
    )
    nodes = [Node(id=name) for name in names]
    return _attacked(nodes, arcs, 0, hits, arcs_at_risk=True, commodities=trips)
