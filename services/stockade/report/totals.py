"""The sums by which a problem's author can tell that it was read as meant."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from stockade.model.assets import assets_of
from stockade.model.chain import Chain, horizon_of
from stockade.model.network import Network
from stockade.model.problem import Problem
from stockade.model.supply import Supply
from stockade.report.words import counted, listed, number, percent

_Lines = Iterator[tuple[str, str]]


def totals(problem: Problem) -> _Lines:
    """Labels and their figures. The problem must be valid."""
    lines: list[tuple[str, str]] = []
    if problem.supply:
        lines += _supply(problem.supply)
    if problem.network:
        lines += _network(problem.network)
    if problem.chain:
        lines += _chain(problem.chain)
    return ((label, text) for label, text in (*lines, *_planning(problem)) if text)


def _supply(supply: Supply) -> _Lines:
    periods = supply.periods or 1

    def over_all(series: Sequence[float]) -> float | None:
        return math.fsum(series) * periods / len(series) if series else None

    span = f" over {periods} periods" * (periods > 1)
    yield f"Demand{span}", _sum(over_all(each.demand) for each in supply.customers)
    yield f"Capacity{span}", _sum(over_all(each.capacity) for each in supply.facilities)
    costs = [cost for each in supply.customers for cost in each.unit_costs]
    lanes = list(filter(math.isfinite, costs))
    if costs:
        yield "Lanes", f"{len(lanes):,} of {len(costs):,}"
    yield "Unit costs", _range(lanes)
    yield "Cost per km", _range([supply.cost_per_km])
    own = [each.lost_sale_cost for each in supply.customers]
    yield "Lost sale cost", _range(supply.lost_sale_cost if each is None else each for each in own)


def _network(network: Network) -> _Lines:
    if path := network.shortest_path:
        yield "Goal", f"the shortest path from {path.source} to {path.sink}"
    elif flow := network.max_flow:
        yield "Goal", f"the maximum flow from {listed(flow.sources)} to {listed(flow.sinks)}"
    elif network.commodities:
        yield "Demand", _sum(each.demand for each in network.commodities)
    else:
        yield "Demand", _sum(node.demand for node in network.nodes)
        yield "Supply", _sum(node.supply for node in network.nodes)
    ends = [(arc.tail, arc.head) for arc in network.arcs]
    known = set(ends)
    yield "Arcs with a way back", f"{sum(pair[::-1] in known for pair in ends):,} of {len(ends):,}"
    yield "Arc capacity", _sum(arc.capacity for arc in network.arcs)
    yield "Unit costs", _range(arc.unit_cost for arc in network.arcs)


def _chain(chain: Chain) -> _Lines:
    yield "Horizon", number(horizon_of(chain))
    yield "Demand per unit of time", _sum(each.rate for each in chain.demands)
    yield "Capacity", _sum(site.capacity for site in chain.sites)
    yield "Stock", _sum(each.quantity for each in chain.stocks)
    yield "Lost sale cost", _range(each.lost_sale_cost for each in chain.demands)


def _planning(problem: Problem) -> _Lines:
    assets = assets_of(problem)
    yield "Assets at risk", number(sum(not asset.immune for asset in assets))
    if problem.design:
        yield "Fixed costs", _range(getattr(asset, "fixed_cost", None) for asset in assets)
    if problem.protection:
        yield "Protection budget", _sum([problem.protection.budget])
        yield "Level costs", _range(level.cost for level in problem.protection.levels)
    threat = problem.threat
    if threat and threat.attack:
        yield (
            "Attack budget",
            _range([each.budget for each in threat.attack.sizes or [threat.attack]]),
        )
    if threat and threat.scenario_set:
        yield "Threat", counted(len(threat.scenario_set.scenarios), "scenario")
    if threat and threat.random:
        own = (asset.failure_probability for asset in assets if not asset.immune)
        chances = [threat.random.probability if each is None else each for each in own]
        yield "Failure probability", _range(chances, percent)


def _sum(values: Iterable[float | None]) -> str:
    """An absent value is unlimited."""
    every = list(values)
    finite = [value for value in every if value is not None and math.isfinite(value)]
    if len(finite) == len(every):
        return number(sum(finite))
    return (
        f"{number(sum(finite))}, and {len(every) - len(finite):,} unlimited"
        if finite
        else "unlimited"
    )


def _range(values: Iterable[float | None], shown: Callable[[float], str] = number) -> str:
    given = [value for value in values if value is not None]
    return " to ".join(dict.fromkeys(shown(pick(given)) for pick in (min, max))) if given else ""
