"""Picks the evaluator that suits a threat and an objective."""

from math import inf

import numpy as np

from stockade.model.errors import InvalidInputError, Violation
from stockade.model.threat import scenarios_in
from stockade.solver.core.failures import (
    Scenarios,
    all_failures,
    failure_chances,
    has_changes,
    listed_scenarios,
)
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.precision import padded
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.attack import AttackEvaluator
from stockade.solver.plans.evaluators.base import Evaluator
from stockade.solver.plans.evaluators.closed_form import ClosedFormEvaluator
from stockade.solver.plans.evaluators.guarded import Guarded
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.evaluators.scenarios import ScenarioEvaluator

# Random failures of this many assets are listed. Regret also solves each scenario alone.
MOST_LISTED_FAILURES = 16
_MOST_REGRET_FAILURES = 12
_MOST_UNSURE_HITS = 14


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
    problem, objective = case.problem, case.objective
    if not is_random(case):
        return listed_scenarios(problem, case.modes)
    chances = failure_chances(problem, case.modes)
    if objective.worst_case and case.structure.monotone:
        return _worst_failures(case)
    unsure = np.count_nonzero((chances > 0) & (chances < 1))
    most = _MOST_REGRET_FAILURES if objective.regret else MOST_LISTED_FAILURES
    if unsure <= most:
        return all_failures(chances, case.modes)
    capped = objective.expected and objective.expected.cost_cap is not None
    if objective.regret or objective.worst_case or (capped and not case.structure.monotone):
        message = (
            f"this objective needs every set of failures listed, which is done for up to {most} "
            f"assets that may fail, not {unsure}; give a `scenario_set`, or another objective"
        )
        raise InvalidInputError([Violation(("threat", "random"), "", message)])
    return None


def is_sampled(case: Case) -> bool:
    if not is_random(case):
        return False
    return case.options.samples is not None or not (has_closed_form(case) or scenarios_of(case))


def _worst_failures(case: Case) -> Scenarios:
    possible = failure_chances(case.problem, case.modes)[None] > 0
    return Scenarios.of(np.ones(1), case.modes.groups.spread(possible))


def evaluator_of(
    case: Case, grouped: bool, sample: Scenarios | None, optima: ScenarioOptima | None
) -> Evaluator:
    """`grouped`: the master takes a row for each group of scenarios or customers."""
    if attack := case.attack:
        _check_unsure_hits(case)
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
    worst = _worst_failures(case)
    return Guarded(evaluator, ScenarioEvaluator(case, worst, False))


def _check_unsure_hits(case: Case) -> None:
    attack, modes = case.attack, case.modes
    if attack is None or attack.success_probability in (None, 0, 1):
        return
    budget = max([attack.budget, *(size.budget for size in attack.sizes)])
    costs = modes.attack_cost[modes.groups.open_to_strikes(modes.exposed(np.ones(modes.count)))]
    if (hits := most_that_fit(costs, padded(budget))) > _MOST_UNSURE_HITS:
        message = (
            f"every outcome of an attack's hits is priced, which is done for up to "
            f"{_MOST_UNSURE_HITS} hits, not {hits}; lower the attack budget"
        )
        raise InvalidInputError(
            [Violation(("threat", "attack", "success_probability"), "", message)]
        )
