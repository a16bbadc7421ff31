"""How far an answer can be trusted, and what it took."""

import math

from stockade.model.result import Result, Termination
from stockade.report import terms
from stockade.report.objectives import objective_text
from stockade.report.words import counted, duration, percent

_DEFAULT_GAP = 1e-6


def proof(result: Result) -> str:
    return f"{_status(result)} {_effort(result)}"


def badge(result: Result) -> str:
    """The status in two words or so."""
    if result.frontier:
        others = {point.best.termination for point in result.frontier} - {Termination.OPTIMAL}
        if others:
            return "some points " + " or ".join(sorted(map(terms.status_name, others)))
    elif result.termination is not Termination.OPTIMAL:
        return terms.status_name(result.termination)
    return "exact" if terms.plan_is_given(result) else "proved optimal"


def _status(result: Result) -> str:
    stopped = f"Stopped early ({result.reason})." if result.reason else "Stopped early."
    if points := result.frontier:
        proved = sum(point.best.termination is Termination.OPTIMAL for point in points)
        line = f"Proved optimal at {proved:,} of {counted(len(points), 'point')}."
        return f"{stopped} {line}" if result.termination is Termination.LIMIT else line
    if result.termination is Termination.INFEASIBLE:
        return "Proved infeasible."
    if result.termination is Termination.HEURISTIC:
        return "The tree is a heuristic: another plan may be better."
    if result.termination is Termination.OPTIMAL:
        within = f" within a gap of {percent(result.gap)}" if result.gap > _DEFAULT_GAP else ""
        return (
            f"{'Evaluated exactly' if terms.plan_is_given(result) else 'Proved optimal'}{within}."
        )
    parts = [stopped] if result.termination is Termination.LIMIT else []
    return " ".join(filter(None, [*parts, _interval(result) or _bound(result)]))


def _bound(result: Result) -> str:
    if not math.isfinite(result.bound):
        return ""
    subject = "The plan does not beat" if terms.plan_is_given(result) else "No plan beats"
    gap = f", a gap of {percent(result.gap)}" if math.isfinite(result.objective) else ""
    return f"{subject} {objective_text(result, result.bound)}{gap}."


def _interval(result: Result) -> str:
    if not (found := result.estimate):
        return ""
    low, high, gap = (
        objective_text(result, value)
        for value in (found.objective_low, found.objective_high, found.gap_high)
    )
    optimum = "" if terms.plan_is_given(result) else f", and within {gap} of the optimum"
    return (
        f"Estimated by sampling (seed {found.seed}): with {percent(found.confidence)} confidence "
        f"the plan's {terms.objective_name(result)} is between {low} and {high}{optimum}."
    )


def _effort(result: Result) -> str:
    stats = result.stats
    work = f" and {counted(stats.lp_solves, 'LP')}" if stats.lp_solves else ""
    return f"The search took {duration(stats.seconds)}{work}."
