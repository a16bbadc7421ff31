"""Facts about a problem's structure that decide which engines are exact for it."""

from dataclasses import replace

import numpy as np

from stockade.core.modes import Modes
from stockade.core.supply import demand_of
from stockade.model.problem import Problem
from stockade.model.supply import Congestion


def varied(problem: Problem, congestion: Congestion | None) -> Problem:
    """The problem with another congestion curve, if one is given."""
    if not (congestion and problem.supply):
        return problem
    return replace(problem, supply=replace(problem.supply, congestion=congestion))


def is_monotone(problem: Problem) -> bool:
    """Whether a further hit can never lower the cost."""
    return not (problem.recovery or (problem.supply and problem.supply.serve_before_losing))


def is_congested(problem: Problem) -> bool:
    congestion = problem.supply.congestion if problem.supply else None
    return bool(congestion and congestion.weight)


def is_uncapacitated(problem: Problem, modes: Modes) -> bool:
    """Whether, whatever happens, each customer simply uses its cheapest surviving facility."""
    if not problem.supply or is_congested(problem) or not is_monotone(problem):
        return False
    demand = demand_of(problem.supply).sum(axis=1)
    tables = [modes.table(loss, backup) for loss, backup in _conditions(problem)]
    return all((units.capacity[units.presence > 0] >= demand).all() for units in tables)


def has_integer_recourse(problem: Problem, modes: Modes) -> bool:
    single_source = bool(problem.supply and problem.supply.single_source)
    return bool(problem.recovery) or (single_source and not is_uncapacitated(problem, modes))


def cut_off_cost(problem: Problem) -> float:
    """The finite stand-in for a path that does not exist. Real paths cost under half of it."""
    if not (problem.network and problem.network.shortest_path):
        return np.inf
    return 4 * sum(arc.unit_cost + (arc.delay or 0.0) for arc in problem.network.arcs) or 1.0


def _conditions(problem: Problem) -> set[tuple[float, bool]]:
    threat = problem.threat
    losses = [threat.attack.capacity_loss] if threat and threat.attack else []
    if threat and threat.scenario_set:
        losses = [scenario.capacity_loss for scenario in threat.scenario_set.scenarios]
    return {(1.0, False)} | {(1.0 if loss is None else loss, True) for loss in losses}
