"""What is allowed in a problem, but is seldom what its author meant."""

from stockade.files.mistakes.chain import chain_mistakes
from stockade.files.mistakes.network import network_mistakes
from stockade.files.mistakes.planning import planning_mistakes
from stockade.files.mistakes.supply import supply_mistakes
from stockade.model.errors import Violation
from stockade.model.problem import Problem

__all__ = ["likely_mistakes"]


def likely_mistakes(problem: Problem) -> list[Violation]:
    """The problem must be valid."""
    found: list[Violation] = []
    if problem.supply:
        found += supply_mistakes(problem.supply)
    if problem.network:
        found += network_mistakes(problem.network)
    if problem.chain:
        found += chain_mistakes(problem.chain)
    return [*found, *planning_mistakes(problem)]
