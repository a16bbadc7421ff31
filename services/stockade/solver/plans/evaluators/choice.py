"""Picks the evaluator that suits a threat and an objective."""

from math import inf

import numpy as np

from stockade.model.threat import scenarios_in
from stockade.model.validation.sizes import MOST_LISTED_FAILURES
from stockade.solver.core.failures import (
    Scenarios,
    all_failures,
    failure_chances,
    has_changes,
    listed_scenarios,
    worst_failures,
)
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.attack import AttackEvaluator
from stockade.solver.plans.evaluators.base import Evaluator
from stockade.solver.plans.evaluators.closed_form import ClosedFormEvaluator
from stockade.solver.plans.evaluators.guarded import Guarded
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.evaluators.scenarios import ScenarioEvaluator


def is_random(case: Case) -> bool:
    return bool(case.problem.threat and case.problem.threat.random)


def has_closed_form(case: Case) -> bool:
    objective = case.objective
    if case.attack or objective.worst_case or objective.regret or objective.cvar:
        return False
    linked = is_random(case) and case.modes.groups.count
    if linked or any(map(has_changes, scenarios_in(case.problem.threat))):
        return False
    capped = objective.expected and objective.expected.cost_cap is not None
    return (is_random(case) or not capped) and case.structure.closed_form_parts > 0


def scenarios_of(case: Case) -> Scenarios | None:
    """The scenarios that decide the objective. None if they are too many to list."""
    if not is_random(case):
        return listed_scenarios(case.problem, case.modes)
    chances = failure_chances(case.problem, case.modes)
    if _worst_decides(case):
        return worst_failures(chances, case.modes)
    return all_failures(chances, case.modes) if _can_be_listed(case) else None


def is_sampled(case: Case) -> bool:
    if not is_random(case):
        return False
    exact = has_closed_form(case) or _worst_decides(case) or _can_be_listed(case)
    return case.options.samples is not None or not exact


def _worst_decides(case: Case) -> bool:
    return bool(case.objective.worst_case and case.structure.monotone)


def _can_be_listed(case: Case) -> bool:
    chances = failure_chances(case.problem, case.modes)
    return bool(np.count_nonzero((chances > 0) & (chances < 1)) <= MOST_LISTED_FAILURES)


def evaluator_of(
    case: Case, grouped: bool, sample: Scenarios | None, optima: ScenarioOptima | None
) -> Evaluator:
    """`grouped`: the master takes a row for each group of scenarios or customers."""
    if attack := case.attack:
        return AttackEvaluator(case, attack)
    if sample and not optima:
        return _guarded(case, ScenarioEvaluator(case, sample, grouped))
    if not optima and has_closed_form(case):
        return _guarded(case, ClosedFormEvaluator(case, grouped))
    scenarios = sample or scenarios_of(case)
    assert scenarios is not None
    return ScenarioEvaluator(case, scenarios, grouped and not optima, optima)


def _guarded(case: Case, evaluator: Evaluator) -> Evaluator:
    expected = case.objective.expected
    if not is_random(case) or (
        case.lost_path == inf and (not expected or expected.cost_cap is None)
    ):
        return evaluator
    worst = worst_failures(failure_chances(case.problem, case.modes), case.modes)
    return Guarded(evaluator, ScenarioEvaluator(case, worst, False))
