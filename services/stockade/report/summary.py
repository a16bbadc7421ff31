"""The answer in plain sentences."""

import math
from collections.abc import Iterator

from stockade.model.result import Candidate, Criterion, Measure, Result, Termination
from stockade.report import frontier, terms
from stockade.report.words import counted, listed, number, percent, sentence

NAMED_IN_HEADLINE = 10
_MOST_CURVES = 6


def has_plan(result: Result) -> bool:
    """Whether `result.plan` is an answer, and not just the empty default."""
    if terms.plan_is_given(result) or terms.plan_steps(result.plan):
        return True
    return result.termination is not Termination.INFEASIBLE and math.isfinite(result.objective)


def headline(result: Result) -> str:
    if result.frontier:
        axes = listed(frontier.varied(result.frontier) or ["setting"])
        return f"The best plan by {axes}, at {counted(len(result.frontier), 'point')}."
    steps = terms.plan_steps(result.plan, NAMED_IN_HEADLINE)
    if terms.plan_is_given(result):
        doing = "; it ".join(f"{verb}s {objects}" for verb, objects in steps)
        return f"The given plan {doing or 'protects nothing'}."
    if result.termination is Termination.INFEASIBLE:
        return "No plan is feasible."
    if not has_plan(result):
        return "The search stopped before it had a plan."
    if steps:
        return " ".join(sentence(" ".join(step)) for step in steps)
    if any(place.candidate for place in result.setting.places):
        return "Open nothing."
    offered = result.unprotected or result.setting.budget is not None
    return "Protect nothing." if offered else "Nothing is protected."


def findings(result: Result) -> list[str]:
    if result.frontier:
        return list(_frontier(result))
    if result.termination is Termination.INFEASIBLE:
        cut = result.worst_case.failed if result.worst_case else ()
        reason = [sentence(result.reason)] if result.reason else []
        return reason + ([f"The disruption that shows it hits {listed(cut)}."] if cut else [])
    if not has_plan(result):
        return []
    parts = (_spending, _objective, _comparison, _disruption, _recovery, _congestion)
    return [line for part in parts for line in part(result)]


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


def objective_text(result: Result, value: float) -> str:
    relative = result.setting.criterion is Criterion.RELATIVE_REGRET
    return percent(value) if relative else number(value)


def is_priced(candidate: Candidate | Result) -> bool:
    """Whether the objective is the plan's value, so that a difference from it means something."""
    unsure = candidate.termination is Termination.LIMIT and candidate.objective != candidate.bound
    feasible = candidate.termination is not Termination.INFEASIBLE
    return feasible and not unsure and math.isfinite(candidate.objective)


def _spending(result: Result) -> Iterator[str]:
    plan, budget = result.plan, result.setting.budget
    if plan.fixed_cost:
        yield f"Opening costs {number(plan.fixed_cost)}."
    if budget is not None and (budget or plan.spent):
        yield f"Protection spends {number(plan.spent)} of a budget of {number(budget)}."
    elif plan.spent:
        yield f"Protection costs {number(plan.spent)}."


def _objective(result: Result) -> Iterator[str]:
    line = f"The {terms.objective_name(result)} is {value_of(result, result)}"
    bare = result.unprotected
    if bare and (result.plan.protect or result.plan.secured) and not result.enumeration:
        if is_priced(bare) and is_priced(result):
            difference = change(result.objective, bare.objective)
            joint = "as" if difference == "the same" else "than"
            line += f", {difference} {joint} the {value_of(result, bare)} with no protection"
        else:
            line += f"; with no protection it is {value_of(result, bare)}"
    yield line + "."
    if result.enumeration:
        truth = result.enumeration.true_worst_case
        yield (
            f"This plan's true worst case is {value_of(result, truth)}, "
            f"when the attack hits {listed(truth.failed)}."
        )


def _comparison(result: Result) -> Iterator[str]:
    if not (given := result.compared):
        return
    line = f"With the given plan it is {value_of(result, given)}"
    if is_priced(given) and is_priced(result):
        line += f": {change(given.objective, result.objective)}"
    yield line + "."


def _disruption(result: Result) -> Iterator[str]:
    worst = result.worst_case
    if not worst or result.setting.criterion is Criterion.NO_THREAT:
        return
    line = f"The {terms.disruption_name(result)} hits {listed(worst.failed)}"
    demand = worst.units_served + worst.units_lost
    if worst.units_lost > 1e-9 * demand and result.setting.measure is Measure.COST:
        line += f", and {percent(worst.units_lost / demand)} of demand goes unserved"
    yield line + "."
    if result.ranking and result.ranking.criticality and result.ranking.criticality[0].harm > 0:
        first = result.ranking.criticality[0]
        yield f"Alone, the loss of {first.id} does the most harm: {number(first.harm)}."


def _recovery(result: Result) -> Iterator[str]:
    if not (redesign := result.worst_case and result.worst_case.redesign):
        return
    if not redesign.moves:
        yield "Afterwards no move of capacity pays; reallocating customers is enough."
        return
    opening = f"open {listed(redesign.backup_sites)}, and " if redesign.backup_sites else ""
    yield (
        f"To recover, {opening}make {counted(len(redesign.moves), 'move')} of capacity. "
        f"That saves {number(redesign.saving)} against reallocation alone."
    )


def _congestion(result: Result) -> Iterator[str]:
    if fixed := result.approximation:
        yield (
            f"With {counted(fixed.tangents, 'tangent')} the cost is "
            f"{number(fixed.approximate_cost)}; the power law gives {number(fixed.true_cost)}, "
            f"an error of {percent(abs(fixed.error))}."
        )
    if blind := result.congestion_value:
        yield (
            f"Planning as if there were no congestion would cost {number(blind.cost)}, "
            f"so the value of modelling it is {percent(blind.value)}."
        )


def _frontier(result: Result) -> Iterator[str]:
    axis = next(iter(frontier.varied(result.frontier)), None)
    name, curves = terms.objective_name(result), frontier.curves(result.frontier)
    if axis is None:
        yield f"The {name} is {value_of(result, result.frontier[0].best)}."
        return
    for curve in curves[:_MOST_CURVES]:
        first, last = curve.points[0], curve.points[-1]
        start, end = (terms.swept_values(point).get(axis) for point in (first, last))
        line = (
            f"{f'with {curve.name}, ' if curve.name else ''}the {name} goes from "
            f"{value_of(result, first.best)} at {axis} {start} "
            f"to {value_of(result, last.best)} at {end}"
        )
        best = max(curve.points, key=lambda point: point.gain_per_unit or 0)
        if best.budget is not None and (best.gain_per_unit or 0) > 0 and len(curve.points) > 2:
            line += f"; the step to {number(best.budget)} gains the most per unit"
        yield sentence(line)
    if len(curves) > _MOST_CURVES:
        yield f"The table has {counted(len(curves) - _MOST_CURVES, 'more curve')}."
