"""Pairs of numbers too far apart for any floating-point answer to be trusted."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stockade.model.network import Commodity, Node
from stockade.model.problem import Problem
from stockade.model.supply import Supply
from stockade.model.validation.scope import Scope, entity_name

_WIDEST_RATIO = 1e11
# The share of the least possible cost below which a customer cannot change an answer.
_NEGLIGIBLE = 1e-8


class _Demand(NamedTuple):
    units: float
    lost_sale_cost: float
    path: tuple[str, str, int]
    owner: str


def check_clashes(root: Scope, problem: Problem) -> None:
    if problem.supply and problem.supply.serve_before_losing:
        _check_forced_lanes(root.at("supply", "customers"), problem.supply)
    demands = [each for each in _demands(problem) if each.units]
    largest = max(demands, default=None)
    if largest is None or largest.units <= _WIDEST_RATIO * min(demands).units:
        return
    cheapest = _cheapest_price(problem)
    at_stake = sum(each.units * min(each.lost_sale_cost, cheapest) for each in demands)
    for small in demands:
        matters = small.units * small.lost_sale_cost > _NEGLIGIBLE * at_stake
        if matters and largest.units > _WIDEST_RATIO * small.units:
            root.at(*largest.path, entity=largest.owner).refuse(
                "demand",
                f"is {largest.units:g}, which is refused with the demand of {small.units:g} of "
                f"{small.owner}: that would be lost in rounding; give the most that can really "
                "be delivered",
            )
            return


def _check_forced_lanes(scope: Scope, supply: Supply) -> None:
    """A lane that must be used before any sale is lost sets the price of losing every sale."""
    prices = sorted({cost for each in supply.customers for cost in each.unit_costs if cost})
    prices = [price for price in prices if price < math.inf]
    if not prices or prices[-1] <= _WIDEST_RATIO * (usual := prices[len(prices) // 10]):
        return
    for position, customer in enumerate(supply.customers):
        if prices[-1] in customer.unit_costs:
            owner = entity_name("customer", customer.id, position)
            scope.at(position, "unit_costs", entity=owner).refuse(
                customer.unit_costs.index(prices[-1]),
                f"is {prices[-1]:g}, which is refused with `serve_before_losing` beside a lane of "
                f"{usual:g}: the cheap lanes would be lost in rounding; give what the lane really "
                "costs, or drop `serve_before_losing` and raise `lost_sale_cost`",
            )
            return


def _demands(problem: Problem) -> list[_Demand]:
    found = []
    if supply := problem.supply:
        for position, customer in enumerate(supply.customers):
            given = customer.lost_sale_cost, supply.lost_sale_cost, 1.0
            price = next(each for each in given if each is not None)
            owner = entity_name("customer", customer.id, position)
            path = "supply", "customers", position
            found += [_Demand(units, price, path, owner) for units in set(customer.demand)]
    if network := problem.network:
        lists: list[tuple[str, str, Sequence[Node | Commodity]]] = [
            ("nodes", "node", network.nodes),
            ("commodities", "commodity", network.commodities),
        ]
        for field, kind, entities in lists:
            for position, each in enumerate(entities):
                if each.demand:
                    path, owner = ("network", field, position), entity_name(kind, each.id, position)
                    found.append(_Demand(each.demand, each.lost_sale_cost or 0.0, path, owner))
    return found


def _cheapest_price(problem: Problem) -> float:
    prices = [arc.unit_cost for arc in problem.network.arcs] if problem.network else []
    for customer in problem.supply.customers if problem.supply else ():
        prices += customer.unit_costs
    return min(filter(None, prices), default=math.inf)
