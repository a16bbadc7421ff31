from itertools import combinations, product

import numpy as np
import pytest

import stockade
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.systems import system_of

SITES, CUSTOMERS = 7, 9


def system(random, lost, protected):
    costs = np.round(random.uniform(0, 50, (CUSTOMERS, SITES)), 2)
    costs[random.random(costs.shape) < 0.15] = np.inf
    supply = stockade.Supply(
        lost_sale_cost=lost,
        facilities=tuple(
            stockade.Facility(id=f"F{k}", immune=protected and k == 0) for k in range(SITES)
        ),
        customers=tuple(
            stockade.Customer(id=f"C{k}", demand=(k + 1.0,), unit_costs=tuple(row))
            for k, row in enumerate(costs)
        ),
    )
    problem = stockade.Problem(supply=supply, design=stockade.Design())
    return system_of(problem), np.minimum(costs, lost)


def worst_cost(costs, lost, exposed, safe, hits):
    return max(
        costs[:, [*safe, *left]].min(axis=1, initial=lost) @ np.arange(1, CUSTOMERS + 1)
        for left in combinations(exposed, max(0, len(exposed) - hits))
    )


@pytest.mark.parametrize("protected", [False, True])
@pytest.mark.parametrize("lost", [40.0, 1e9, 1e30])
@pytest.mark.parametrize("hits", [0, 1, 2, 3])
def test_no_cut_passes_any_plans_worst_attack(hits, lost, protected):
    random = np.random.default_rng(hits)
    found, costs = system(random, lost, protected)
    modes = found.modes
    bounds = found.policy_bounds(found.subproblem(False, 0, WorkerContext()), 1.0)
    cuts = []
    for _ in range(20):
        weights = random.random(modes.count) * (random.random(modes.count) < 0.7) + 0.0
        weights[modes.protected] *= 0.3 * protected
        weights[: modes.size] += 0.01
        cuts.append(bounds(weights / np.bincount(modes.element, weights)[modes.element], hits))
    constants, slopes = (np.concatenate(each) for each in zip(*cuts, strict=True))
    usable = protected | ~modes.protected
    choices = (np.flatnonzero((modes.element == site) & usable) for site in range(SITES))
    for plan in map(np.array, product(*choices)):
        exposed, safe = modes.target[plan], modes.opened[plan] & ~modes.target[plan]
        truth = worst_cost(costs, lost, np.flatnonzero(exposed), np.flatnonzero(safe), hits)
        assert (constants + slopes[:, plan].sum(axis=1)).max() <= truth


def test_a_thin_spread_no_longer_hides_from_the_attack():
    found, costs = system(np.random.default_rng(0), 1000.0, False)
    modes = found.modes
    weights = np.where(modes.opened, 2 / SITES * ~modes.protected, 1 - 2 / SITES)
    bounds = found.policy_bounds(found.subproblem(False, 0, WorkerContext()), 1.0)
    constants, slopes = bounds(weights, 2)
    # Two sites' worth is open. Any fixed pair of hits leaves more than one, and few lost sales.
    assert (constants + slopes @ weights).max() > 0.3 * worst_cost(costs, 1000.0, [], [], 2)
