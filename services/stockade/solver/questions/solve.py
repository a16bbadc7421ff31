"""The best plan."""

from dataclasses import replace
from math import inf

from stockade.model.result import Candidate, CongestionValue, Result, Termination
from stockade.model.supply import Congestion
from stockade.solver.core.precision import gap_between
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec
from stockade.solver.plans.optimize import optimize
from stockade.solver.plans.records import Record
from stockade.solver.plans.verdict import Verdict, candidate_of, settled
from stockade.solver.questions.detail import result_of, true_congestion
from stockade.solver.questions.display import Display
from stockade.solver.questions.warnings import about_unspent_budget


def solve(case: Case) -> Result:
    display, count = Display(case), case.options.alternatives
    verdict = optimize(case, SearchSpec("best plan", count=count or 1, on_start=display.follow))
    iterations = display.finish(verdict)
    result = replace(explained(case, verdict), iterations=iterations)
    if count and verdict.termination != Termination.INFEASIBLE:
        alternatives = tuple(_alternative(case, record) for record in verdict.records)
        result = replace(result, alternatives=alternatives)
    return with_congestion_value(case, result)


def explained(case: Case, verdict: Verdict) -> Result:
    """The result, with what its protection is worth."""
    result = result_of(case, verdict)
    if verdict.termination == Termination.INFEASIBLE or not verdict.records:
        return result
    warnings = tuple(about_unspent_budget(case, verdict)) if not verdict.given else ()
    return replace(result, unprotected=_unprotected(case, verdict), warnings=warnings)


def _unprotected(case: Case, verdict: Verdict) -> Candidate | None:
    plan = verdict.records[0].plan
    bare = case.space.unprotected(plan)
    if bare == plan and not case.problem.protection:
        return None
    with case.session.grace(), case.session.effort(case.side_seconds):
        found = optimize(case, SearchSpec(f"unprotected {bare}", bare))
    return candidate_of(case, found) if found.objective < inf or found.records[0].findings else None


def _alternative(case: Case, record: Record) -> Candidate:
    objective, bound = settled(case, record, record.lower)
    proved = record.proved and gap_between(objective, bound) <= case.gap
    termination = Termination.OPTIMAL if proved else Termination.LIMIT
    return candidate_of(case, Verdict(termination, [record], objective, bound))


def with_congestion_value(case: Case, result: Result) -> Result:
    """What the worst case costs if plan and flows are chosen as if there were no congestion."""
    if not case.options.congestion_value:
        return result
    blind = case.changed(case.system.varied(Congestion(weight=0.0, exponent=1.0)).problem)
    verdict = optimize(blind, SearchSpec("without congestion"))
    naive, aware = result_of(blind, verdict), result.worst_case
    if not (aware and naive.worst_case and verdict.termination == Termination.OPTIMAL):
        missing = "The value of modelling congestion needs a proved worst case, and there is none."
        return replace(result, warnings=(*result.warnings, missing))
    cost = naive.worst_case.cost + true_congestion(case, naive.worst_case)
    value = CongestionValue(
        plan=naive.plan,
        failed=naive.worst_case.failed,
        cost=cost,
        value=(cost - aware.cost) / aware.cost if aware.cost else 0.0,
    )
    return replace(result, congestion_value=value)
