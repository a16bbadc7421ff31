"""A given plan: under the threat, under one disruption, or beside the optimum."""

from dataclasses import replace
from math import inf

from stockade.model.request import Compare, Evaluate
from stockade.model.result import Result, Termination
from stockade.solver.batches.messages import Choice, DescribeStep, Finding
from stockade.solver.core.arrays import hits_of
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec
from stockade.solver.plans.optimize import optimize
from stockade.solver.plans.records import Record
from stockade.solver.plans.verdict import Verdict, candidate_of, least_possible
from stockade.solver.questions.detail import approximation_of, bare_result, describe
from stockade.solver.questions.display import Display
from stockade.solver.questions.solve import explained, solve
from stockade.solver.questions.warnings import about_given_plan


def evaluate(case: Case, question: Evaluate) -> Result:
    plan = case.space.chosen(question.plan)
    if question.failed:
        result = _under_disruption(case, plan, question)
    else:
        display = Display(case)
        verdict = optimize(case, SearchSpec("given plan", plan, on_start=display.follow))
        iterations = display.finish(verdict)
        result = replace(explained(case, verdict), iterations=iterations)
    return replace(result, warnings=(*about_given_plan(case, plan), *result.warnings))


def compare(case: Case, question: Compare) -> Result:
    plan = case.space.chosen(question.plan)
    case.session.steps_total = 2
    with case.session.effort(case.session.time_limit / 3):
        given = optimize(case, SearchSpec("given plan", plan))
    case.session.steps_done = 1
    result = solve(case)
    case.session.steps_done = 2
    warnings = (*about_given_plan(case, plan), *result.warnings)
    return replace(result, compared=candidate_of(case, given), warnings=warnings)


def _under_disruption(case: Case, plan: Choice, question: Evaluate) -> Result:
    case = case.changed(
        replace(case.problem, objective=replace(case.objective, regret=None, expected=None))
    )
    named = hits_of({case.modes.strike_named[name] for name in question.failed})
    hits = case.hittable(plan, named)
    loss = case.attack.capacity_loss if case.attack else None
    step = DescribeStep(
        finding=Finding(hits=hits),
        loss=1.0 if loss is None else loss,
        reroute_only=question.reroute_only,
    )
    disrupted, normal = describe(case, plan, step, DescribeStep(normal=True))
    record = Record(plan, findings=(step.finding,))
    verdict = Verdict(records=[record], bound=least_possible(case), given=True)
    if disrupted and normal:
        total = case.total(plan, float(normal.upper[0]), float(disrupted.upper[0]))
        termination = Termination.OPTIMAL if total < inf else Termination.INFEASIBLE
        verdict = replace(verdict, termination=termination, objective=total, bound=total)
    outcome = disrupted.outcome if disrupted else None
    return replace(
        bare_result(case, verdict),
        worst_case=outcome,
        normal=normal.outcome if normal else None,
        approximation=approximation_of(case, outcome),
        warnings=tuple(
            f"{name} is hardened, immune or closed, so failing it changes nothing."
            for name in case.names(tuple(each for each in named if each not in hits))
        ),
    )
