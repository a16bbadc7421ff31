"""Picks the evaluator and the master that suit a problem, and runs the search."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from stockade.model.errors import InvalidInputError, Violation
from stockade.solver.batches.messages import Choice
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.arrays import Flags, Floats
from stockade.solver.core.cut import Cut
from stockade.solver.core.failures import Scenarios, all_failures, failure_chances, listed_scenarios
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.precision import padded
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.attack import AttackEvaluator
from stockade.solver.plans.evaluators.base import Evaluator
from stockade.solver.plans.evaluators.closed_form import ClosedFormEvaluator
from stockade.solver.plans.evaluators.guarded import Guarded
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.evaluators.scenarios import ScenarioEvaluator
from stockade.solver.plans.masters.base import Master
from stockade.solver.plans.masters.branch_and_cut import BranchAndCut
from stockade.solver.plans.masters.covering import Covering
from stockade.solver.plans.masters.given import Given
from stockade.solver.plans.masters.listing import Listing
from stockade.solver.plans.masters.neighbours_first import NeighboursFirst
from stockade.solver.plans.records import Standings
from stockade.solver.plans.search import PlanSearch
from stockade.solver.plans.space import PlanSpace

# Random failures of this many assets are listed. Regret also solves each scenario alone.
MOST_LISTED_FAILURES = 16
_MOST_REGRET_FAILURES = 12
_MOST_UNSURE_HITS = 14
# The share within which two plans tie for a scenario's best total.
_OPTIMUM_TIE = 1e-13


@dataclass(frozen=True)
class SearchSpec:
    """What one search is asked for."""

    name: str
    # Evaluate this plan, and look for no other.
    given: Choice | None = None
    count: int = 1
    cuts: Iterable[Cut] = ()
    on_start: Callable[[PlanSearch], None] | None = None


def search(case: Case, spec: SearchSpec, evaluator: Evaluator) -> PlanSearch:
    standings = Standings(spec.count, case.half_gap, evaluator.resolution)
    found = PlanSearch(
        spec.name, case, evaluator, _master(case, spec, evaluator, _space(case, spec)), standings
    )
    if spec.on_start:
        spec.on_start(found)
    found.run(spec.cuts)
    return found


def _space(case: Case, spec: SearchSpec) -> PlanSpace:
    return case.lean_space if spec.count == 1 and spec.given is None else case.space


def _master(case: Case, spec: SearchSpec, evaluator: Evaluator, space: PlanSpace) -> Master:
    check_stop = case.session.check_stop
    if spec.given is not None:
        return Given(spec.given)
    # A second attempt changes the engine where it can.
    if space.listed is not None and not case.variant.attempt:
        return Listing(space, space.listed)
    if not case.attack:
        return BranchAndCut(space, evaluator, False, check_stop)
    if case.problem.design or case.variant.attempt:
        return NeighboursFirst(space, BranchAndCut(space, evaluator, True, check_stop))
    return Covering(space, check_stop, lambda: case.batcher.first_look_seconds)


def _grouped(case: Case, spec: SearchSpec) -> bool:
    return spec.given is None and _space(case, spec).listed is None


def is_random(case: Case) -> bool:
    return bool(case.problem.threat and case.problem.threat.random)


def has_closed_form(case: Case) -> bool:
    objective = case.objective
    if case.attack or objective.worst_case or objective.regret or objective.cvar:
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
        return _worst_failures(chances)
    unsure = np.count_nonzero((chances > 0) & (chances < 1))
    most = _MOST_REGRET_FAILURES if objective.regret else MOST_LISTED_FAILURES
    if unsure <= most:
        return all_failures(chances)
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


def _worst_failures(chances: Floats) -> Scenarios:
    return Scenarios(np.ones(1), chances[None] > 0, np.ones(1))


def exact_evaluator(case: Case, spec: SearchSpec) -> Evaluator | None:
    """None if regret has no optima: the search was stopped, or no plan survives a scenario."""
    if attack := case.attack:
        _check_unsure_hits(case)
        return AttackEvaluator(case, attack)
    if has_closed_form(case):
        return guarded(case, ClosedFormEvaluator(case, _grouped(case, spec)))
    scenarios = scenarios_of(case)
    assert scenarios is not None
    if not case.objective.regret:
        return over_scenarios(case, spec, scenarios)
    best = _optima(case, scenarios)
    return None if best is None else ScenarioEvaluator(case, scenarios, False, best)


def over_scenarios(case: Case, spec: SearchSpec, scenarios: Scenarios) -> ScenarioEvaluator:
    return ScenarioEvaluator(case, scenarios, _grouped(case, spec))


def guarded(case: Case, evaluator: Evaluator) -> Evaluator:
    expected = case.objective.expected
    if not is_random(case) or (
        case.lost_path == inf and (not expected or expected.cost_cap is None)
    ):
        return evaluator
    worst = _worst_failures(failure_chances(case.problem, case.modes))
    return Guarded(evaluator, over_scenarios(case, SearchSpec("", Choice()), worst))


def _optima(case: Case, scenarios: Scenarios) -> ScenarioOptima | None:
    """The least total that any plan reaches in each scenario."""
    plain = replace(case.objective, regret=None)
    options = replace(case.options, gap=None, budget=None, attacks=None)
    alone = case.changed(replace(case.problem, objective=plain), options)
    setting = f"{case.variant} {alone.space.budget} {case.normal_weight} {case.disruption_weight}"
    best = ScenarioOptima.zero(len(scenarios.probability))
    for index in range(len(best.doubt)):
        one = Scenarios(np.ones(1), scenarios.hit[index][None], scenarios.loss[index][None])
        idle = _idle_items(case, one) | case.modes.redundant()
        space = PlanSpace(alone.problem, case.modes, case.tuning, idle)
        # A vast total is searched again from its own value, which brings out the cents.
        least = alone.least_total
        for turn in ("best", "finer"):
            spec, so_far = (
                SearchSpec(f"{turn} in scenario {index} {setting}"),
                best.components[[index]],
            )
            evaluator = ScenarioEvaluator(
                alone, one, False, ScenarioOptima(so_far, np.zeros(1), least)
            )
            standings = Standings(1, 0.0, case.resolution, _OPTIMUM_TIE)
            found = PlanSearch(
                spec.name, alone, evaluator, _master(alone, spec, evaluator, space), standings
            )
            found.run()
            if not (found.finished and found.best):
                return None
            record = found.best[0]
            try:
                priced = record if record.components.size else evaluator.reprice(record)
            except StoppedError:
                alone.abandon()
                return None
            best.components[index] = priced.components
            doubt = max(record.upper - found.bound, _OPTIMUM_TIE * abs(record.upper))
            best.doubt[index] = doubt * (doubt > 2 * case.resolution)
            if not best.doubt[index]:
                break
            least = -2 * doubt
    return best


def _idle_items(case: Case, one: Scenarios) -> Flags:
    """The protections that change nothing in this scenario."""
    modes = case.modes
    rows = np.arange(modes.count) + modes.count * one.hit[0, modes.element]
    units, bare = modes.table(float(one.loss[0])).take(rows), np.arange(modes.size)
    opening = np.flatnonzero(modes.opened & ~modes.protected)
    bare[modes.element[opening]] = opening
    state = np.column_stack([units.capacity, units.presence, units.delay])
    idle: Flags = modes.protected & (state == state[bare[modes.element]]).all(axis=1)
    return idle


def _check_unsure_hits(case: Case) -> None:
    attack, modes = case.attack, case.modes
    if attack is None or attack.success_probability in (None, 0, 1):
        return
    budget = max([attack.budget, *(size.budget for size in attack.sizes)])
    costs = modes.attack_cost[np.unique(modes.element[modes.target])]
    if (hits := most_that_fit(costs, padded(budget))) > _MOST_UNSURE_HITS:
        message = (
            f"every outcome of an attack's hits is priced, which is done for up to "
            f"{_MOST_UNSURE_HITS} hits, not {hits}; lower the attack budget"
        )
        raise InvalidInputError(
            [Violation(("threat", "attack", "success_probability"), "", message)]
        )
