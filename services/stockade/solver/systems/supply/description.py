"""A supply system in words and places."""

from collections.abc import Iterator

from stockade.model.problem import Problem
from stockade.model.result import Measure, Place, PlaceKind
from stockade.model.supply import Supply
from stockade.solver.core.words import figure
from stockade.solver.systems.base import Description
from stockade.solver.systems.supply.market import DEFAULT_LOST_SALE_MARKUP, demand_of, market_of


def describe(problem: Problem, supply: Supply) -> Description:
    return Description(
        measure=Measure.COST if supply.coverage_radius is None else Measure.UNCOVERED_DEMAND,
        places=tuple(_places(problem, supply)),
        assumptions=tuple(_rules(problem, supply)),
    )


def assumed_defaults(supply: Supply) -> Iterator[str]:
    assumed = market_of(supply).assumed_lost_sale_cost if supply.lost_sale_cost is None else None
    if assumed is not None:
        yield (
            f"No `lost_sale_cost` was given, so {figure(assumed)} is assumed: "
            f"{DEFAULT_LOST_SALE_MARKUP} × the largest unit cost."
        )


def _rules(problem: Problem, supply: Supply) -> Iterator[str]:
    if (supply.periods or 1) > 1:
        yield f"Costs are summed over {supply.periods} periods, and a disruption lasts through all."
    if supply.congestion and supply.congestion.weight:
        weight, exponent = figure(supply.congestion.weight), figure(supply.congestion.exponent)
        yield f"Congestion costs {weight} × a facility's load to the power {exponent}."
    if supply.serve_before_losing:
        yield "No sale may be lost while capacity is free."
    if supply.single_source:
        yield "A customer is served wholly by one facility, or not at all."
    if supply.coverage_radius is not None:
        yield f"A facility covers the customers within {figure(supply.coverage_radius)} of it."
    if problem.design and problem.design.closest_assignment:
        yield "In normal operation customers use only their nearest opened facilities."
    if problem.recovery:
        yield "After the disruption, capacity may move to surviving facilities or backup sites."


def _places(problem: Problem, supply: Supply) -> Iterator[Place]:
    for site in supply.facilities:
        candidate = problem.design is not None
        yield Place(
            id=site.id, kind=PlaceKind.FACILITY, location=site.location, candidate=candidate
        )
    for each, demand in zip(supply.customers, demand_of(supply).sum(axis=0).tolist(), strict=True):
        yield Place(id=each.id, kind=PlaceKind.CUSTOMER, location=each.location, demand=demand)
    for backup in problem.recovery.backup_sites if problem.recovery else ():
        yield Place(id=backup.id, kind=PlaceKind.BACKUP_SITE, location=backup.location)
