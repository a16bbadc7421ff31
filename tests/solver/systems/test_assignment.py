from itertools import product

import numpy as np
import pytest

import stockade
from stockade.solver.systems.supply.knapsacks import best_sets, sets_reaching
from tests.solver.support import solve_tuned


@pytest.mark.parametrize("seed", range(10))
def test_knapsacks_agree_with_listing_every_set(seed):
    random = np.random.default_rng(seed)
    value, size = random.uniform(-2, 5, 10), random.uniform(1, 4, 10)
    sets = np.array(list(product([False, True], repeat=10)))
    sets = sets[sets @ size <= 9]
    values, members = best_sets(value, size, 9.0, 3)
    assert values[-1] == pytest.approx((sets @ value).max())
    assert members @ value == pytest.approx(values)
    near = sets_reaching(value, size, 9.0, np.ones(10, bool), values[-1] - 2)
    assert set(map(tuple, near)) == set(map(tuple, sets[sets @ value >= values[-1] - 2]))


@pytest.mark.parametrize("patience", [0, 30], ids=["plain", "tabu"])
@pytest.mark.parametrize(
    ("most_per_set", "most_sets"), [(0, 0), (99, 999), (99, 3)], ids=["lanes", "sets", "both"]
)
@pytest.mark.parametrize("seed", range(8))
def test_tight_single_sourcing_agrees_with_listing_every_assignment(
    seed, most_per_set, most_sets, patience
):
    random = np.random.default_rng(seed)
    demand, costs = random.uniform(3, 12, 9), np.vstack([random.random((3, 9)), np.full(9, 3.0)])
    capacity = demand.sum() / 3 * random.uniform(0.7, 1.1, 3)
    supply = stockade.Supply(
        single_source=True,
        lost_sale_cost=3.0,
        facilities=tuple(
            stockade.Facility(id=f"F{k}", capacity=(size,)) for k, size in enumerate(capacity)
        ),
        customers=tuple(
            stockade.Customer(id=f"C{k}", demand=(units,), unit_costs=tuple(costs[:3, k]))
            for k, units in enumerate(demand)
        ),
    )
    sites = np.indices([4] * 9).reshape(9, -1).T
    fits = np.all([(sites == site) @ demand <= capacity[site] for site in range(3)], axis=0)
    least = (costs[sites[fits], np.arange(9)] @ demand).min()
    result = solve_tuned(
        stockade.Problem(supply=supply),
        customers_per_set=most_per_set,
        sets_per_facility=most_sets,
        tabu_patience=patience,
    )
    assert result.objective == pytest.approx(least)
