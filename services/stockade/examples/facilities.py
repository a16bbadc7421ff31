"""The facility models of the literature, on the cities data.

Only `us_cities` and `congestion` are published instances. The others' fixed costs, probabilities
and scenarios are synthetic.
"""

from dataclasses import replace
from typing import Any

from stockade.examples.cities import backup_levels, cities_problem
from stockade.model.problem import Design, Objective, Problem, Protection
from stockade.model.supply import Congestion, Supply
from stockade.model.threat import Attack, Scenario, ScenarioSet, Threat

# Appendix A.4 of the 2017 paper, in hundreds.
_PRINTED_CAPACITIES = 89, 46, 38, 28, 23, 22, 21, 20, 20, 18, 17, 16, 16, 16, 15, 15, 15, 15, 14, 14
_ZONES, _SITES = 30, 10
# Each region's yearly chance of a disaster, and the sites that it would take.
_DISASTERS = {
    "north-east storm": (0.06, ("New York NY", "Philadelphia PA")),
    "earthquake": (0.03, ("Los Angeles CA", "San Diego CA")),
    "gulf hurricane": (0.08, ("Houston TX", "San Antonio TX")),
    "lakes blizzard": (0.05, ("Chicago IL", "Detroit MI")),
    "Texas blackout": (0.02, ("Houston TX", "Dallas TX", "San Antonio TX")),
}


def us_cities() -> Problem:
    """The largest instance of the 2017 paper."""
    return cities_problem(capacities=[100 * size for size in _PRINTED_CAPACITIES], attacks=5)


def congestion() -> Problem:
    """A row of Table 5 of the 2021 paper."""
    problem = cities_problem(15, 10, capacities=[3413] * 10, lost_sale_cost=1200)
    curve = Congestion(weight=1.0, exponent=1.5)
    return Problem(
        supply=replace(_supply_of(problem), congestion=curve, serve_before_losing=True),
        protection=Protection(budget=2680.0, levels=backup_levels((0.33, 0.67, 1.0, 1.0))),
        threat=Threat(attack=Attack(budget=1.0, exact=True)),
    )


def fortification(threat: Threat, *, capacities: bool, budget: float = 3, **rules: Any) -> Problem:
    """Harden `budget` of the existing sites. `rules` are fields of the supply."""
    return Problem(
        supply=replace(_one_period(slack=0.3, capacities=capacities), **rules),
        protection=Protection(budget=float(budget)) if budget else None,
        threat=threat,
    )


def location(
    threat: Threat | None,
    objective: Objective | None = None,
    *,
    capacities: bool = False,
    open_count: int | None = None,
    **rules: Any,
) -> Problem:
    """Open sites at a fixed cost or, with `open_count`, that many for free."""
    supply = _one_period(slack=1.5, capacities=capacities)
    if open_count is None:
        priced = tuple(
            replace(site, fixed_cost=1_200_000 + 100 * city.demand[0])
            for site, city in zip(supply.facilities, supply.customers, strict=False)
        )
        supply = replace(supply, facilities=priced)
    return Problem(
        supply=replace(supply, **rules),
        design=Design(open_count=open_count),
        threat=threat,
        objective=objective,
    )


def regional_disasters() -> Threat:
    disasters = [
        Scenario(id=name, probability=chance, failed=failed)
        for name, (chance, failed) in _DISASTERS.items()
    ]
    calm = round(1 - sum(disaster.probability for disaster in disasters), 9)
    scenarios = (Scenario(id="calm", probability=calm), *disasters)
    return Threat(scenario_set=ScenarioSet(scenarios=scenarios))


def _one_period(*, slack: float, capacities: bool) -> Supply:
    supply = _supply_of(cities_problem(_ZONES, _SITES, slack=slack))
    sites = (site if capacities else replace(site, capacity=()) for site in supply.facilities)
    return replace(supply, periods=None, facilities=tuple(sites))


def _supply_of(problem: Problem) -> Supply:
    assert problem.supply
    return problem.supply
