"""The answer in plain sentences."""

import math
from collections.abc import Iterator

from stockade.model.result import Criterion, Measure, Question, Result, Termination
from stockade.report import frontier, stress, terms
from stockade.report.objectives import change, is_priced, objective_text, reference_value, value_of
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
    if result.setting.question is Question.STRESS:
        return stress.headline(result)
    if terms.plan_is_given(result):
        return f"The given plan {_doing(result)}."
    if result.termination is Termination.INFEASIBLE:
        return "No plan is feasible."
    if not has_plan(result):
        return "The search stopped before it had a plan."
    if steps := terms.plan_steps(result.plan, NAMED_IN_HEADLINE):
        return " ".join(sentence(" ".join(step)) for step in steps)
    if _has_candidates(result):
        return "Open nothing."
    offered = result.unprotected or result.setting.budget is not None
    return "Protect nothing." if offered else "Nothing is protected."


def findings(result: Result) -> list[str]:
    if result.frontier:
        return list(_frontier(result))
    if result.setting.question is Question.STRESS:
        given = [f"The given plan {_doing(result)}."] if terms.plan_steps(result.plan) else []
        return [*stress.findings(result), *given]
    if result.termination is Termination.INFEASIBLE:
        lines = [sentence(result.reason)] if result.reason else []
        if result.worst_case and not terms.plan_is_given(result):
            lines.append(f"The plan shown {_doing(result)}.")
        return lines
    if not has_plan(result):
        return []
    parts = (_spending, _objective, _disruption, _recovery, _congestion, _comparison)
    return [line for part in parts for line in part(result)]


def _has_candidates(result: Result) -> bool:
    return any(place.candidate for place in result.setting.places)


def _doing(result: Result) -> str:
    steps = terms.plan_steps(result.plan, NAMED_IN_HEADLINE)
    idle = "opens nothing" if _has_candidates(result) else "protects nothing"
    return "; it ".join(f"{verb}s {objects}" for verb, objects in steps) or idle


def _spending(result: Result) -> Iterator[str]:
    plan, budget = result.plan, result.setting.budget
    if plan.fixed_cost:
        yield f"Opening costs {number(plan.fixed_cost)}."
    if budget is not None and (plan.spent or (budget and not terms.plan_is_given(result))):
        yield f"Protection spends {number(plan.spent)} of a budget of {number(budget)}."
    elif plan.spent and result.setting.target is None:
        yield f"Protection costs {number(plan.spent)}."


def _objective(result: Result) -> Iterator[str]:
    if result.setting.target is not None:
        yield from _target(result, result.setting.target)
        return
    line = f"The {terms.objective_name(result)} is {value_of(result, result)}"
    bare = result.unprotected
    if bare and (result.plan.protect or result.plan.secured) and not result.enumeration:
        if is_priced(bare) and is_priced(result):
            difference = change(result.objective, bare.objective)
            joint = "as" if difference == "the same" else "than"
            line += f", {difference} {joint} the {value_of(result, bare)} with no protection"
        else:
            line += f"; with no protection it is {reference_value(result, bare)}"
    yield line + "."
    if result.worst_found is not None:
        found = objective_text(result, result.worst_found)
        yield f"The worst attack found gives {found}. Worse ones have not been ruled out."
    if result.enumeration:
        truth = result.enumeration.true_worst_case
        yield (
            f"This plan's true worst case is {value_of(result, truth)}, "
            f"when the attack hits {listed(truth.failed)}."
        )


def _target(result: Result, target: float) -> Iterator[str]:
    name = terms.problems_objective_name(result)
    yield f"The least spend for a {name} of {number(target)} is {value_of(result, result)}."
    if result.reached is not None:
        yield f"This plan's is {number(result.reached)}."


def _comparison(result: Result) -> Iterator[str]:
    if not (given := result.compared):
        return
    line = f"The given plan's {terms.objective_name(result)} is {reference_value(result, given)}"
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
    if core := frontier.always_protected(result.frontier):
        yield f"Every plan that protects anything protects {listed(core)}."
    for curve in curves[:_MOST_CURVES]:
        points = [point for point in curve.points if is_priced(point.best)]
        if len(points) < 2:
            continue
        start, end = (
            f"{value_of(result, point.best)} at {frontier.setting_name(point, axis)}"
            for point in (points[0], points[-1])
        )
        opening = f"With {curve.name}, the" if curve.name else "The"
        yield f"{opening} {name} goes from {start} to {end}."
    best = max(result.frontier, key=lambda point: point.gain_per_unit or 0)
    if len(curves) == 1 and best.gain_per_unit and len(result.frontier) > 2:
        step = frontier.setting_name(best, "budget")
        yield f"The step to {step} gains the most per unit: {number(best.gain_per_unit)}."
    if len(curves) > _MOST_CURVES:
        yield f"The table has {counted(len(curves) - _MOST_CURVES, 'more curve')}."
