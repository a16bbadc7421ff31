"""Seeded families of the question what to open."""

from dataclasses import replace
from random import Random

from stockade import (
    Attack,
    Design,
    Objective,
    Problem,
    RandomFailures,
    Scenario,
    ScenarioSet,
    Threat,
)
from stockade.examples.scattered import scattered_problem


def location(customers: int, sites: int, seed: int, capacity_ratio: float | None) -> Problem:
    """No threat. A site costs about what it takes to move an eighth of the demand 100 km."""
    supply = scattered_problem(
        customers, sites, capacity_ratio=capacity_ratio, periods=1, seed=seed
    ).supply
    assert supply
    random, usual = Random(seed), 12 * sum(each.demand[0] for each in supply.customers)
    facilities = tuple(
        replace(each, fixed_cost=float(round(usual * random.uniform(0.7, 1.3))))
        for each in supply.facilities
    )
    return Problem(supply=replace(supply, facilities=facilities), design=Design())


def medians(customers: int, count: int, seed: int) -> Problem:
    supply = scattered_problem(customers, customers, capacity_ratio=None, seed=seed).supply
    return Problem(supply=supply, design=Design(open_count=count))


def failing(problem: Problem) -> Problem:
    return replace(problem, threat=Threat(random=RandomFailures(probability=0.05)))


def under_scenarios(problem: Problem, count: int, seed: int) -> Problem:
    """Each takes one to four sites."""
    assert problem.supply
    random, names = Random(seed), [each.id for each in problem.supply.facilities]
    scenarios = tuple(
        Scenario(probability=1 / count, failed=tuple(random.sample(names, random.randint(1, 4))))
        for _ in range(count)
    )
    return replace(problem, threat=Threat(scenario_set=ScenarioSet(scenarios=scenarios)))


def attacked(problem: Problem, hits: int) -> Problem:
    """Normal operation and the worst case weigh the same."""
    halves = Objective(normal_weight=0.5, disruption_weight=0.5)
    return replace(problem, threat=Threat(attack=Attack(budget=float(hits))), objective=halves)
