"""Chains that are large enough for traced stakes, packed hits and the extensive form to decide."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import stockade
from stockade.examples.chains import synthetic_chain
from stockade.model.request import Options, Request
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Choice
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.questions.run import run
from stockade.solver.systems import system_of
from stockade.solver.workers.models import Models
from tests.cases import CASES
from tests.solver.properties.executor import ShuffledExecutor
from tests.solver.properties.judge import Judge
from tests.solver.support import solve_tuned


def chain_problem(seed, hits, **protection):
    """Odd seeds lose stock, and each third has a vast penalty."""
    chain = synthetic_chain(1, seed=seed)
    sites = tuple(replace(site, stock_loss=seed % 2 * 0.7) for site in chain.sites)
    dearest = replace(chain.demands[0], lost_sale_cost=1e9) if seed % 3 == 2 else chain.demands[0]
    return stockade.Problem(
        chain=replace(chain, sites=sites, demands=(dearest, *chain.demands[1:])),
        protection=stockade.Protection(**protection),
        threat=stockade.Threat(attack=stockade.Attack(budget=hits)),
    )


def responses(problem, loss=1.0):
    """To every attack of up to two hits; and the states with none and with all."""
    models = Models(system_of(problem), 0, WorkerContext())
    size, table = models.modes.asset_count, models.modes.table(loss)
    attacks = [each for count in range(3) for each in combinations(range(size), count)]
    found = {hits: models.disrupted.solve(models.state(table, Choice(), hits)) for hits in attacks}
    return found, [models.state(table, Choice(), hits) for hits in ((), tuple(range(size)))]


@pytest.mark.parametrize("seed", range(4))
def test_every_response_bounds_every_attack(seed):
    found, states = responses(chain_problem(seed, 2), loss=0.6 if seed == 3 else 1.0)
    costs = np.array([each.upper for each in found.values()])
    hit = np.array([np.isin(np.arange(len(states[0].element)), hits) for hits in found])
    for response in found.values():
        base, weights = response.majorant(*states)
        assert (base + hit @ weights >= costs * (1 - 1e-9)).all()


@pytest.mark.parametrize("seed", range(3))
def test_packed_hits_find_the_plan_of_listing_every_attack(seed):
    problem = chain_problem(seed, 2, budget=2)
    found, states = responses(problem)
    least = min(
        max(each.upper for hits, each in found.items() if not {*hits} & {*plan})
        for plan in combinations(range(len(states[0].element)), 2)
    )
    result = solve_tuned(problem, many_targets=0, listed_plans=seed % 2 * 1000)
    assert result.termination is stockade.Termination.OPTIMAL
    assert result.objective == pytest.approx(least, rel=1e-7)


@pytest.mark.parametrize("seed", [0, 1])
def test_stock_is_placed_as_by_one_lp_over_every_attack(seed):
    problem = chain_problem(seed, 1, budget=900, continuous=True)
    result = stockade.Local(workers=1).solve(problem)
    assert result.termination is stockade.Termination.OPTIMAL
    assert result.plan.secured
    assert result.objective == pytest.approx(Judge(problem).least_loss, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_least_stock_is_proved_whichever_worker_gets_the_tree(seed):
    problem = stockade.load(next(case.problem for case in CASES if case.case == "least-stock"))
    request = Request(problem=problem, options=Options(target=124_140.0))
    result = run(request, ShuffledExecutor(problem, seed), Control())
    assert result.termination is stockade.Termination.OPTIMAL
    assert result.objective == pytest.approx(303.080292)
