"""Likely mistakes among facilities and customers."""

import math
from collections.abc import Iterator

import numpy as np

from stockade.files.mistakes.entities import about, slips
from stockade.model.errors import Violation
from stockade.model.supply import Supply
from stockade.solver.systems.supply.market import Market, market_of

_FACILITIES, _CUSTOMERS = ("supply", "facilities"), ("supply", "customers")
_USUAL_SHARE_OF_DEAR_LANES = 0.25
_PLACEHOLDER_RATIO = 1000


def supply_mistakes(supply: Supply) -> Iterator[Violation]:
    market = market_of(supply)
    yield from slips(_FACILITIES, supply.facilities)
    yield from slips(_CUSTOMERS, supply.customers)
    yield from _lanes(supply, market)
    if supply.coverage_radius is None:
        yield from _prices(supply, market)
    capacity = np.zeros(len(market.demand))
    for facility in supply.facilities:
        capacity += facility.capacity or math.inf
    demand = market.demand.sum(axis=1)
    if (short := np.flatnonzero(capacity < demand * (1 - 1e-9))).size:
        period = short[0]
        message = (
            f"hold {capacity[period]:g} units in period {period + 1} against a demand of "
            f"{demand[period]:g}, so sales are lost even when nothing fails"
        )
        yield Violation(_FACILITIES, "", message)


def _lanes(supply: Supply, market: Market) -> Iterator[Violation]:
    lanes = np.isfinite(market.unit_cost)
    lane = "lane" if supply.coverage_radius is None else "lane within coverage_radius"
    unreachable = np.flatnonzero(~lanes.any(axis=0) & market.demand.any(axis=0))
    message = f"has no {lane} from any facility, so it is unreachable and all its demand is lost"
    yield from about(_CUSTOMERS, supply.customers, unreachable, "id", message)
    idle = np.flatnonzero(~lanes.any(axis=1))
    yield from about(_FACILITIES, supply.facilities, idle, "id", f"has no {lane} to any customer")


def _prices(supply: Supply, market: Market) -> Iterator[Violation]:
    lanes = np.isfinite(market.unit_cost)
    dear = lanes & (market.unit_cost > market.lost_sale_cost)
    never = np.flatnonzero(lanes.any(axis=0) & (dear == lanes).all(axis=0))
    if not supply.serve_before_losing and never.size:
        message = "a lost sale is cheaper than shipping from any facility, so it is never served"
        yield from about(_CUSTOMERS, supply.customers, never, "lost_sale_cost", message)
    elif not supply.serve_before_losing and dear.sum() > _USUAL_SHARE_OF_DEAR_LANES * lanes.sum():
        message = (
            f"a lost sale is cheaper than shipping on {dear.sum():,} of {lanes.sum():,} lanes, "
            "so those are never used"
        )
        yield Violation(("supply", "lost_sale_cost"), "", message)
    if market.assumed_lost_sale_cost is not None:
        message = (
            f"is not given, so a lost sale costs {market.assumed_lost_sale_cost:g}, just above "
            "the dearest lane; the best plan depends on it"
        )
        yield Violation(("supply", "lost_sale_cost"), "", message)
    costs = market.unit_cost[lanes & (market.unit_cost > 0)]
    if costs.size and costs.max() > _PLACEHOLDER_RATIO * np.median(costs):
        holders = np.flatnonzero((market.unit_cost == costs.max()).any(axis=0))
        message = f'holds {costs.max():g}, far above the rest; for no lane, write "Infinity"'
        yield from about(_CUSTOMERS, supply.customers, holders, "unit_costs", message)
