"""Whether a field of an asset counts in a problem."""

from stockade.model.problem import Problem
from stockade.model.threat import Threat


def needs(problem: Problem) -> dict[str, tuple[object, str]]:
    """For the fields that count only beside some part of a problem: that part, and its name."""
    threat = problem.threat or Threat()
    continuous = problem.protection and problem.protection.continuous
    return {
        "fixed_cost": (problem.design, "design"),
        "transfer_cost": (problem.recovery, "recovery"),
        "secure_cost": (continuous, "protection.continuous"),
        "attack_cost": (threat.attack, "threat.attack"),
        "failure_probability": (threat.random, "threat.random"),
    }


def has_effect(field: str, problem: Problem) -> bool:
    supply, network = problem.supply, problem.network
    if field in ("latitude", "longitude"):
        return bool(supply and supply.cost_per_km is not None)
    if network and field in ("unit_cost", "delay"):
        return not network.max_flow
    if network and field == "capacity":
        return not network.shortest_path
    if network and field in ("supply", "demand"):
        return not (network.shortest_path or network.max_flow or network.commodities)
    # An option can add an attack.
    return field == "attack_cost" or bool(needs(problem).get(field, (True,))[0])
