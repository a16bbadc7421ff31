"""The least total that any plan reaches in each scenario, from which regret is measured."""

from dataclasses import replace

import numpy as np

from stockade.solver.batches.session import StoppedError
from stockade.solver.core.failures import Scenarios
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec, search
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.spec import OPTIMUM_TIE


def optima_of(case: Case, scenarios: Scenarios) -> ScenarioOptima | None:
    """None if the search was stopped, or no plan survives a scenario."""
    plain = replace(case.objective, regret=None)
    options = replace(case.options, gap=None, budget=None, attacks=None)
    alone = case.changed(replace(case.problem, objective=plain), options)
    setting = f"{case.variant} {alone.space.budget} {case.normal_weight} {case.disruption_weight}"
    best = ScenarioOptima.zero(len(scenarios.probability))
    for index in range(len(best.doubt)):
        one = scenarios.alone(index)
        # A vast total is searched again from its own value, which brings out the cents.
        least = alone.least_total
        for turn in ("best", "finer"):
            spec = SearchSpec(f"{turn} in scenario {index} {setting}")
            so_far = ScenarioOptima(best.components[[index]], np.zeros(1), least)
            found = search(alone, spec, one, so_far)
            if not (found.finished and found.best):
                return None
            record = found.best[0]
            try:
                priced = record if record.components.size else found.evaluator.reprice(record)
            except StoppedError:
                alone.abandon()
                return None
            best.components[index] = priced.components
            doubt = max(record.upper - found.bound, OPTIMUM_TIE * abs(record.upper))
            best.doubt[index] = doubt * (doubt > 2 * case.resolution)
            if not best.doubt[index]:
                break
            least = -2 * doubt
    return best
