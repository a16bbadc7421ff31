"""Checks that reported flows are feasible, optimal and add up to the reported costs."""

import math
from collections import defaultdict

from stockade.model.network import Network
from stockade.model.outcome import Outcome
from stockade.model.plan import Plan
from stockade.model.supply import Supply
from tests.oracle.conditions import Condition, Hits, name_of
from tests.oracle.network import typical_flow
from tests.solver.properties.judge import Judge, at_most, near, require

_QUANTITY_NOISE = 1e-7


def check_outcome(judge: Judge, plan: Plan, hits: Hits | None, outcome: Outcome) -> None:
    what = "the normal cost" if hits is None else f"the cost with {sorted(hits)} hit"
    near(outcome.cost, judge.sign * judge.operating_loss(plan, hits), judge.floor, what)
    if outcome.cost < math.inf:
        check_flows(judge, plan, hits, outcome)


def check_flows(judge: Judge, plan: Plan, hits: Hits | None, outcome: Outcome) -> None:
    conditions = judge.parts.conditions(plan, hits)
    if judge.sign > 0:
        parts = outcome.transport_cost + outcome.lost_sales_cost
        parts += outcome.congestion_cost + outcome.recovery_cost
        near(parts, outcome.cost, judge.floor, "the sum of the cost split")
    if judge.problem.supply:
        _check_supply(judge, judge.problem.supply, conditions, outcome)
    if judge.problem.network:
        _check_network(judge, judge.problem.network, conditions, outcome)


def _check_supply(
    judge: Judge, supply: Supply, conditions: tuple[Condition, ...], outcome: Outcome
) -> None:
    assert judge.supply
    costs, recovery = judge.supply, judge.problem.recovery
    places = [each.id for each in supply.facilities]
    places += [each.id for each in recovery.backup_sites] if recovery else []
    customers = [each.id for each in supply.customers]
    transport = lost_sales = congestion = 0.0
    require(len(outcome.periods) == judge.parts.periods, "a period is missing from the outcome")
    for period, summary in enumerate(outcome.periods):
        demand = costs.demand(period)
        noise = _QUANTITY_NOISE * sum(demand)
        capacity = defaultdict(float, enumerate(each.capacity[period] for each in conditions))
        for move in outcome.redesign.moves if outcome.redesign else ():
            capacity[places.index(move.source)] = 0.0
        for move in outcome.redesign.moves if outcome.redesign else ():
            capacity[places.index(move.target)] += move.capacity
        load, served = [0.0] * len(places), [0.0] * len(customers)
        for flow in outcome.flows:
            place, customer = places.index(flow.source), customers.index(flow.target)
            units = flow.units[period]
            require(units >= 0, f"a negative flow: {flow}")
            if supply.single_source and units > noise:
                near(units, demand[customer], noise, "a single-sourced flow")
            load[place] += units
            served[customer] += units
            transport += units and units * costs.unit_costs[customer][place]
        lost = {each.id: each.units[period] for each in outcome.shortages}
        for customer, name in enumerate(customers):
            near(served[customer] + lost.get(name, 0), demand[customer], noise, f"{name}'s units")
            lost_sales += lost.get(name, 0) * costs.lost_sale_costs[customer]
        for place, units in enumerate(load):
            at_most(units, capacity[place], noise, f"the load of {places[place]}")
            if supply.congestion:
                congestion += supply.congestion.weight * units**supply.congestion.exponent
        for each in outcome.loads:
            near(each.units[period], load[places.index(each.id)], noise, f"{each.id}'s load")
        near(summary.served, sum(served), noise, "the units served in a period")
        near(summary.lost, sum(lost.values()), noise, "the units lost in a period")
        if supply.serve_before_losing:
            short = max(0.0, sum(demand) - sum(capacity.values()))
            at_most(summary.lost, short, noise, "units are lost beside idle capacity")
    floor = judge.floor + 1e-7 * outcome.cost
    near(outcome.transport_cost, transport, floor, "the transport cost")
    near(outcome.lost_sales_cost, lost_sales, floor, "the lost sales cost")
    near(outcome.congestion_cost, congestion, floor, "the congestion cost")


def _check_network(
    judge: Judge, network: Network, conditions: tuple[Condition, ...], outcome: Outcome
) -> None:
    nodes = dict(zip((node.id for node in network.nodes), conditions, strict=False))
    arcs = dict(zip(network.arcs, conditions[len(nodes) :], strict=True))
    by_name = {name_of(arc): arc for arc in arcs}
    noise = _QUANTITY_NOISE * (typical_flow(network) or 1.0)
    load: dict[object, float] = defaultdict(float)
    surplus: dict[tuple[str, str], float] = defaultdict(float)
    transport = 0.0
    for flow in outcome.flows:
        arc, (units,) = by_name[flow.arc], flow.units
        require(units >= 0 and (flow.source, flow.target) == (arc.tail, arc.head), str(flow))
        load[arc] += units
        load[arc.tail] += units
        surplus[flow.commodity, arc.head] += units
        surplus[flow.commodity, arc.tail] -= units
        transport += units * (arc.unit_cost + arcs[arc].delay)
    for part, condition in (*nodes.items(), *arcs.items()):
        limit = condition.capacity[0]
        at_most(
            load[part], limit and math.inf if network.shortest_path else limit, noise, str(part)
        )
    lost = {each.id: each.units[0] for each in outcome.shortages}
    for product, node, least, most in _balances(network, lost):
        at_most(least, surplus[product, node], noise, f"too little {product} reaches {node}")
        at_most(surplus[product, node], most, noise, f"too much {product} reaches {node}")
    if network.max_flow:
        arrived = sum(surplus["", sink] for sink in network.max_flow.sinks)
        near(arrived, outcome.cost, noise, "the flow that reaches the sinks")
        return
    prices = {each.id: each.lost_sale_cost or 0.0 for each in network.commodities or network.nodes}
    floor = judge.floor + 1e-7 * outcome.cost
    near(outcome.transport_cost, transport, floor, "the transport cost")
    lost_sales = sum(units * prices[name] for name, units in lost.items())
    near(outcome.lost_sales_cost, lost_sales, floor, "the lost sales cost")


def _balances(network: Network, lost: dict[str, float]) -> list[tuple[str, str, float, float]]:
    """For each product and node, the least and the most by which inflow may exceed outflow."""
    balances = []
    for node in network.nodes:
        taken = node.demand - lost.get(node.id, 0.0)
        least, most = taken - node.supply, taken
        if path := network.shortest_path:
            least = most = (node.id == path.sink) - (node.id == path.source)
        if goal := network.max_flow:
            least = -math.inf if node.id in goal.sources else 0.0
            most = math.inf if node.id in goal.sinks else 0.0
        if not network.commodities:
            balances.append(("", node.id, least, most))
        for each in network.commodities:
            side = (node.id == each.sink) - (node.id == each.source)
            units = side * (each.demand - lost.get(each.id, 0.0))
            balances.append((each.id, node.id, units, units))
    return balances
