"""The best operation of what is left of a network."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from stockade.model.network import Network, ShortestPath
from tests.oracle.conditions import Condition
from tests.oracle.program import Program, Terms


def network_cost(program: Program, network: Network, conditions: Sequence[Condition]) -> float:
    """A cost, a path's length or, for a max-flow goal, the flow negated."""
    if network.shortest_path:
        return _path_cost(network, network.shortest_path, conditions)
    return program.minimize(add_flows(program, network, conditions, {}))


def typical_flow(network: Network) -> float:
    if network.max_flow:
        limits = [arc.capacity for arc in network.arcs] + [node.capacity for node in network.nodes]
        return min((units for units in limits if units and units < math.inf), default=1.0)
    return sum(node.demand for node in network.nodes) + sum(c.demand for c in network.commodities)


def add_flows(
    program: Program,
    network: Network,
    conditions: Sequence[Condition],
    extra_capacity: Mapping[str, Terms],
) -> Terms:
    """Adds the network to `program` and returns its cost. Nodes may have `extra_capacity`."""
    size, cost = typical_flow(network), []
    node_conditions, arc_conditions = _apart(network, conditions)
    outflows: dict[str, Terms] = defaultdict(list)
    carried: list[Terms] = [[] for _ in network.arcs]
    for available, wanted in _products(network):
        arriving: dict[str, Terms] = defaultdict(list)
        for arc, condition, load in zip(network.arcs, arc_conditions, carried, strict=True):
            flow = program.variable(size)
            arriving[arc.head].append((flow, 1))
            arriving[arc.tail].append((flow, -1))
            outflows[arc.tail].append((flow, 1))
            load.append((flow, 1))
            cost.append((flow, 0 if network.max_flow else arc.unit_cost + condition.delay))
        for node, units in available.items():
            arriving[node].append((program.variable(size, high=units), 1))
        for node, (units, price) in wanted.items():
            if network.max_flow:
                arriving[node].append((taken := program.variable(size), -1))
                cost.append((taken, -1))
            else:
                lost = program.variable(size, high=units)
                arriving[node] += [(lost, 1), (program.variable(size, units, units), -1)]
                cost.append((lost, price))
        for terms in arriving.values():
            program.require(terms, 0, 0)
    for load, condition in zip(carried, arc_conditions, strict=True):
        program.require(load, high=condition.capacity[0])
    for name, condition in node_conditions.items():
        extra = [(variable, -share) for variable, share in extra_capacity.get(name, [])]
        program.require(outflows[name] + extra, high=condition.capacity[0])
    return cost


def _products(network: Network) -> list[tuple[dict[str, float], dict[str, tuple[float, float]]]]:
    """For each product, the units available at nodes, and those wanted with their price."""
    if goal := network.max_flow:
        return [(dict.fromkeys(goal.sources, math.inf), dict.fromkeys(goal.sinks, (math.inf, 1)))]
    if network.commodities:
        return [
            ({each.source: each.demand}, {each.sink: (each.demand, each.lost_sale_cost or 0)})
            for each in network.commodities
        ]
    available = {node.id: node.supply for node in network.nodes if node.supply}
    wanted = {n.id: (n.demand, n.lost_sale_cost or 0) for n in network.nodes if n.demand}
    return [(available, wanted)]


def _apart(
    network: Network, conditions: Sequence[Condition]
) -> tuple[dict[str, Condition], Sequence[Condition]]:
    nodes = {node.id: each for node, each in zip(network.nodes, conditions, strict=False)}
    return nodes, conditions[len(nodes) :]


def _path_cost(network: Network, goal: ShortestPath, conditions: Sequence[Condition]) -> float:
    """Bellman and Ford, over the arcs that have any capacity left."""
    nodes, arcs = _apart(network, conditions)
    steps = [
        (arc.tail, arc.head, arc.unit_cost + condition.delay)
        for arc, condition in zip(network.arcs, arcs, strict=True)
        if condition.capacity[0] > 0 and nodes[arc.tail].capacity[0] > 0
    ]
    distance = dict.fromkeys(nodes, math.inf) | {goal.source: 0.0}
    settled = False
    while not settled:
        settled = True
        for tail, head, length in steps:
            if distance[tail] + length < distance[head]:
                distance[head], settled = distance[tail] + length, False
    return distance[goal.sink]
