from dataclasses import replace

import numpy as np
import pytest

import stockade
from stockade.examples.scattered import scattered_problem
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.core.tuning import Tuning
from stockade.solver.systems import system_of


@pytest.mark.parametrize("lost", [900.0, 1e9])
@pytest.mark.parametrize("seed", range(4))
def test_its_cut_comes_close_to_the_lp_and_never_passes_it(seed, lost):
    problem = scattered_problem(300, 12, capacity_ratio=2.4, periods=1, seed=seed)
    supply = replace(problem.supply, lost_sale_cost=lost)
    system = system_of(stockade.Problem(supply=supply, design=stockade.Design()))
    modes, table = system.modes, system.modes.table(1.0)
    context = WorkerContext(tuning=Tuning(customers_for_price_ascent=0))
    priced, exact = (system.subproblem(False, 0, each) for each in (context, WorkerContext()))
    items = tuple(np.flatnonzero(modes.opened & ~modes.protected).tolist())
    random = np.random.default_rng(seed)
    blends = [modes.weights(items, tuple(random.uniform(0.2, 0.9, 12))) for _ in range(4)]
    costs = [exact.solve(modes.blend(table, each, ())).upper for each in blends]
    for number, weights in enumerate(blends):
        (cut,) = priced.estimate(modes.blend(table, weights, ())).minorants(table)
        bounds = cut.constant + np.array(blends) @ cut.terms[: modes.count]
        assert (bounds <= np.array(costs) * (1 + 1e-9)).all()
        assert bounds[number] >= 0.995 * costs[number]
    assert context.lp_solves < len(blends)
