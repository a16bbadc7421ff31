"""The best plan at every combination of budgets, attacks, congestion and weights."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from math import inf, isfinite

from stockade.model.problem import Objective, WorstCase
from stockade.model.request import Sweep
from stockade.model.result import Result, SweepPoint, Termination
from stockade.solver.batches.messages import Choice
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.cut import Cut
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec
from stockade.solver.plans.optimize import optimize
from stockade.solver.plans.row import BARRIER
from stockade.solver.plans.verdict import ROUNDING_REASON, Verdict, candidate_of, least_possible
from stockade.solver.questions.display import Display
from stockade.solver.questions.solve import explained

_MOST_SHARED = 1000


def sweep(case: Case, question: Sweep) -> Result:
    points = [
        SweepPoint(congestion=congestion, normal_weight=weight, attacks=attacks, budget=budget)
        for congestion in question.congestion or (None,)
        for weight in question.normal_weights or (None,)
        for attacks in question.attacks or (None,)
        for budget in question.budgets or (None,)
    ]
    session, shared = case.session, dict[Hashable, list[Cut]]()
    session.steps_total = len(points)
    here, verdict, reason = case, Verdict(), ""
    unsearched = candidate_of(case, Verdict(bound=least_possible(case)))
    for index, point in enumerate(points):
        # Setting a point up takes time too. The result describes the last one.
        if (
            session.stop_reason
            and f"point {index}" not in session.saved
            and index < len(points) - 1
        ):
            points[index] = replace(point, best=unsearched)
            continue
        here = case_at(case, point)
        cuts, display = shared.setdefault(_family(here, index), []), Display(here)
        # A point that is slow must leave the later ones their share of the time.
        with session.effort(2 * (session.time_limit - session.seconds) / (len(points) - index)):
            usable = [cut for cut in cuts if here.normal_weight or not _is_normal(here, cut)]
            verdict = optimize(
                here, SearchSpec(f"point {index}", cuts=usable, on_start=display.follow)
            )
            if verdict.termination == Termination.LIMIT:
                reason = "time limit" if session.cut_short else verdict.reason or ROUNDING_REASON
        display.finish(verdict)
        fresh = (cut for cut in verdict.cuts if cut.part != BARRIER)
        cuts[:] = list(dict.fromkeys([*cuts, *fresh]))[-_MOST_SHARED:]
        points[index] = replace(point, best=candidate_of(here, verdict))
        if point.normal_weight is not None and isfinite(verdict.objective):
            points[index] = _with_costs(here, points[index], verdict.records[0].plan)
        session.steps_done = index + 1
        session.report()
    result = replace(explained(here, verdict), frontier=tuple(_with_gains(points, case.sign)))
    if any(point.best.termination == Termination.LIMIT for point in points):
        reason = session.stop_reason or reason
        return replace(result, termination=Termination.LIMIT, reason=reason)
    return result


def case_at(case: Case, point: SweepPoint) -> Case:
    problem = case.system.varied(point.congestion).problem
    if (weight := point.normal_weight) is not None:
        objective = replace(case.objective, normal_weight=weight, disruption_weight=1 - weight)
        problem = replace(problem, objective=objective)
    return case.changed(problem, replace(case.options, budget=point.budget, attacks=point.attacks))


def _family(case: Case, index: int) -> Hashable:
    """Points of one family can use each other's cuts."""
    if case.attack:
        return case.variant
    if case.objective.regret:
        return index
    return case.variant, case.normal_weight, case.lean_space.listed is None


def _is_normal(case: Case, cut: Cut) -> bool:
    return bool(case.attack and cut.part == (len(case.attack.sizes) or 1))


def _with_costs(case: Case, point: SweepPoint, plan: Choice) -> SweepPoint:
    worst = case.objective.worst_case or (WorstCase() if case.objective.regret else None)
    plain = Objective(cvar=case.objective.cvar, worst_case=worst)
    alone = case.changed(replace(case.problem, objective=plain))
    with suppress(StoppedError):
        point = replace(point, normal_cost=case.flow_sign * _real(case, case.normal_cost(plan)))
        verdict = optimize(alone, SearchSpec(f"disrupted cost of {plan} at {point}", plan))
        if verdict.termination != Termination.LIMIT:
            cost = verdict.objective - alone.space.total(alone.linear, plan)
            point = replace(point, disrupted_cost=case.flow_sign * cost)
    case.batcher.abandon()
    return point


def _real(case: Case, cost: float) -> float:
    return inf if cost >= case.lost_path else cost


def _with_gains(points: list[SweepPoint], sign: float) -> list[SweepPoint]:
    points, poorer = points.copy(), dict[Hashable, SweepPoint]()
    for index, point in sorted(enumerate(points), key=lambda pair: pair[1].budget or 0.0):
        rest = point.attacks, point.congestion, point.normal_weight
        before, poorer[rest] = poorer.get(rest, point), point
        extra = (point.budget or 0.0) - (before.budget or 0.0)
        saved = sign * (before.best.objective - point.best.objective) + 0.0
        if extra and isfinite(saved):
            points[index] = replace(point, gain_per_unit=saved / extra)
    return points
