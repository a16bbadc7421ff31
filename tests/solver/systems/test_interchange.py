from itertools import product

import numpy as np
import pytest

from stockade.solver.systems.supply.interchange import good_sites
from stockade.solver.systems.supply.market import Market


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("count", [None, 1, 3])
def test_no_single_change_betters_the_sites(seed, count):
    random = np.random.default_rng(seed)
    cost, demand = random.uniform(1, 100, (9, 25)), random.uniform(1, 9, (1, 25))
    cost[random.random(cost.shape) < 0.2] = np.inf
    lost, fixed = np.full(25, [120.0, 1e9][seed % 2]), random.uniform(100, 600, 9)
    capacity = random.uniform(20, 60, (9, 1))
    fixed[0] = np.inf

    def total(sites):
        sites = sorted(sites - {None})
        short = capacity[sites].sum() < demand.sum()
        if short if count is None else len(sites) != count:
            return np.inf
        return fixed[sites].sum() + np.vstack([cost[sites], lost]).min(axis=0) @ demand[0]

    found = set(good_sites(Market(cost, demand, lost), capacity, fixed, count, lambda: None))
    changes = product([*found, None], [*range(9), None])
    best = min(total(found - {out} | {into}) for out, into in changes)
    assert best < np.inf
    assert total(found) == pytest.approx(best, rel=1e-12)
