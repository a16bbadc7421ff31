"""Objective values in words, never claiming more than was proved."""

import math

from stockade.model.result import Candidate, Criterion, Measure, Result, Termination
from stockade.report.words import number, percent


def change(value: float, reference: float) -> str:
    """As in "12% less"."""
    if math.isclose(value, reference, rel_tol=1e-9):
        return "the same"
    direction = "more" if value > reference else "less"
    if reference and math.isfinite(reference - value):
        return f"{percent(abs((value - reference) / reference))} {direction}"
    return direction


def value_of(result: Result, candidate: Candidate | Result) -> str:
    """An objective, marked where it is only the proved side of an interval."""
    if candidate.termination is Termination.INFEASIBLE:
        return "infeasible"
    if candidate.termination is Termination.LIMIT and not math.isfinite(candidate.objective):
        return "unknown"
    text = objective_text(result, candidate.objective)
    if candidate.termination is Termination.LIMIT and candidate.objective != candidate.bound:
        return f"at {'least' if result.setting.measure is Measure.FLOW else 'most'} {text}"
    return f"about {text}" if candidate.termination is Termination.ESTIMATED else text


def reference_value(result: Result, reference: Candidate) -> str:
    """What matters of a plan that the best is set against is how bad it is known to be."""
    if reference.termination is not Termination.LIMIT or is_priced(reference):
        return value_of(result, reference)
    if not math.isfinite(reference.bound):
        return "unknown"
    side = "most" if result.setting.measure is Measure.FLOW else "least"
    return f"at {side} {objective_text(result, reference.bound)}"


def objective_text(result: Result, value: float) -> str:
    relative = result.setting.criterion is Criterion.RELATIVE_REGRET
    return percent(value) if relative else number(value)


def is_priced(candidate: Candidate | Result) -> bool:
    """Whether the objective is the plan's value, so that a difference from it means something."""
    unsure = candidate.termination is Termination.LIMIT and candidate.objective != candidate.bound
    feasible = candidate.termination is not Termination.INFEASIBLE
    return feasible and not unsure and math.isfinite(candidate.objective)
