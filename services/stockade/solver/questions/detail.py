"""Turns a verdict into a result, with what happens under its plan."""

from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np

from stockade.model.outcome import Outcome
from stockade.model.result import Approximation, Disruption, Result, Termination
from stockade.solver.batches.messages import Choice, DescribeStep, Finding, StepAnswer
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.arrays import first_largest, hits_of
from stockade.solver.core.failures import listed_scenarios
from stockade.solver.core.precision import gap_between
from stockade.solver.core.words import figure
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.attack import adversaries
from stockade.solver.plans.evaluators.choice import is_random
from stockade.solver.plans.evaluators.scenarios import ScenarioEvaluator
from stockade.solver.plans.records import Record
from stockade.solver.plans.rules import clashing
from stockade.solver.plans.verdict import ROUNDING_REASON, Verdict, candidate_of

_MOST_NAMED = 12


def bare_result(case: Case, verdict: Verdict) -> Result:
    best = candidate_of(case, verdict)
    return Result(
        termination=verdict.termination,
        reason=_reason(case, verdict, best.failed),
        objective=best.objective,
        bound=best.bound,
        gap=gap_between(best.objective, best.bound),
        plan=best.plan,
        estimate=verdict.estimate,
        worst_found=_worst_found(case, verdict),
    )


def _worst_found(case: Case, verdict: Verdict) -> float | None:
    if not (case.attack and verdict.records and verdict.termination == Termination.LIMIT):
        return None
    found = verdict.records[0].lower
    unproved = -inf < found < verdict.objective and gap_between(found, verdict.objective) > case.gap
    return case.sign * found + 0.0 if unproved else None


def result_of(case: Case, verdict: Verdict, worst: DescribeStep | None = None) -> Result:
    """`worst` replaces the worst disruption of the verdict's plan."""
    result = bare_result(case, verdict)
    if not verdict.records:
        return result
    record, scenarios = verdict.records[0], tuple[Disruption, ...]()
    with case.session.grace(), suppress(StoppedError):
        if not worst:
            worst, scenarios = _attacks(case, record) if case.attack else _chances(case, record)
    case.batcher.abandon()
    disrupted, normal = describe(case, record.plan, worst, DescribeStep(normal=True))
    outcome = disrupted.outcome if disrupted else None
    return replace(
        result,
        reason=_reason(case, verdict, outcome.failed) if outcome else result.reason,
        worst_case=outcome,
        normal=normal.outcome if normal else None,
        scenarios=scenarios,
        approximation=approximation_of(case, outcome),
    )


def describe(case: Case, plan: Choice, *steps: DescribeStep | None) -> list[StepAnswer | None]:
    """An answer is None where the request stopped before it came."""
    with case.session.grace(), suppress(StoppedError):
        case.describe_all(plan, [step for step in steps if step])
    case.batcher.abandon()
    return [case.described(plan, step) if step else None for step in steps]


def _attacks(case: Case, record: Record) -> tuple[DescribeStep | None, tuple[Disruption, ...]]:
    if not (case.attack and record.findings):
        return None, ()
    sizes = list(zip(adversaries(case.attack), record.findings, strict=True))
    (_, adversary), finding = max(sizes, key=lambda size: size[0][1].budget)
    if not record.proved or case.session.cut_short:
        finding = Finding(hits=finding.hits)
    as_found = finding.unique and not adversary.exact
    worst = DescribeStep(
        finding=finding, loss=adversary.loss, adversary=None if as_found else adversary
    )
    if not case.attack.sizes or not record.proved:
        return worst, ()
    normal = case.normal_cost(record.plan) if case.normal_weight else 0.0
    return worst, tuple(
        Disruption(
            id=f"attack budget {figure(each.budget)}",
            failed=case.names(found.hits),
            probability=odds,
            total=case.flow_sign * case.total(record.plan, normal, found.lower),
        )
        for (odds, each), found in sizes
    )


def _chances(case: Case, record: Record) -> tuple[DescribeStep | None, tuple[Disruption, ...]]:
    plan, threat = record.plan, case.problem.threat
    if is_random(case):
        hits = [case.hittable(plan, each.hits) for each in record.findings]
        return DescribeStep(finding=Finding(hits=hits[0])) if hits else None, ()
    if not (threat and threat.scenario_set):
        return DescribeStep(), ()
    scenarios = listed_scenarios(case.problem, case.modes)
    if not record.totals.size:
        record = Record(plan)
        probe = ScenarioEvaluator(case, scenarios, grouped=False).look(
            record, len(scenarios.loss), False
        )
        probe.absorb(case.batcher.ask(probe.steps))
    index = first_largest(record.totals)
    hits_of_worst = case.hittable(plan, hits_of(np.flatnonzero(scenarios.hit[index])))
    worst = DescribeStep(
        finding=Finding(hits=hits_of_worst),
        loss=float(scenarios.loss[index]),
        changed=index if scenarios.changed[index] >= 0 else None,
    )
    return worst, tuple(
        Disruption(id=each.id, failed=each.failed, probability=each.probability, total=total)
        for each, total in zip(
            threat.scenario_set.scenarios, (case.flow_sign * record.totals).tolist(), strict=True
        )
    )


def _reason(case: Case, verdict: Verdict, failed: tuple[str, ...]) -> str:
    if verdict.termination == Termination.LIMIT:
        return case.session.stop_reason or verdict.reason or ROUNDING_REASON
    if verdict.termination != Termination.INFEASIBLE:
        return case.session.stop_reason if verdict.estimate else ""
    space = case.space
    if space.rules and not verdict.given:
        rules = clashing(space.rules, space.limits(), case.modes, space.items, lambda: None)
        if rules:
            within = "within the budget and the counts " * bool(
                case.problem.protection or space.open_count
            )
            together = (
                f"s {', '.join(rules[:-1])} and {rules[-1]} together"
                if rules[1:]
                else f" {rules[0]}"
            )
            return f"no plan {within}obeys the rule{together}"
    names = ", ".join(failed[:_MOST_NAMED]) + ", …" * (len(failed) > _MOST_NAMED)
    cause = f"when {names} {'is' if len(failed) == 1 else 'are'} hit" if failed else "with no hit"
    example = f": the plan shown fails {cause}" if verdict.records else ""
    cap = case.objective.expected.cost_cap if case.objective.expected else None
    plans = "the plan does not keep" if verdict.given else "no plan keeps"
    if cap is not None:
        return f"{plans} every total within the `cost_cap` of {figure(cap)}{example}"
    if case.lost_path < inf:
        return f"{plans} a path from the source to the sink{example}"
    return f"{plans} the relative regret finite: a scenario's best total is 0{example}"


def true_congestion(case: Case, outcome: Outcome) -> float:
    """What the outcome's loads cost under the problem's power law."""
    law = case.variant.congestion
    loads = np.array([load.units for load in outcome.loads])
    return float(law.weight * (loads**law.exponent).sum()) if law else 0.0


def approximation_of(case: Case, outcome: Outcome | None) -> Approximation | None:
    if not (outcome and case.variant.tangents):
        return None
    true_cost = outcome.cost - outcome.congestion_cost + true_congestion(case, outcome)
    return Approximation(
        tangents=case.variant.tangents,
        approximate_cost=outcome.cost,
        true_cost=true_cost,
        error=gap_between(true_cost, outcome.cost),
    )
