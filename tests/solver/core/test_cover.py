from itertools import combinations

import numpy as np
import pytest

from stockade.solver.core import cover


def draw(seed):
    random = np.random.default_rng(seed)
    columns, count = 11, int(random.integers(1, 6))
    gains = random.uniform(-0.2, 1, (random.integers(1, 14), columns))
    gains *= random.random(gains.shape) < random.uniform(0.3, 1)
    need = random.uniform(0.1, 0.4 * count + 0.2, len(gains))
    costs = random.integers(0, 4, columns).astype(float) if seed % 3 else np.ones(columns)
    groups = np.sort(random.integers(0, 7, columns)) if seed % 2 else None
    budget = float(count * random.uniform(1, 2)) if seed % 3 else float(count)
    return gains, need, cover.Allowance(costs, budget, count, groups)


def covers(gains, need, allowance):
    for size in range(1, allowance.count + 1):
        for chosen in map(list, combinations(range(gains.shape[1]), size)):
            distinct = allowance.groups is None or len(set(allowance.groups[chosen])) == size
            affordable = allowance.costs[chosen].sum() <= allowance.budget
            if distinct and affordable and (gains[:, chosen].sum(axis=1) > need).all():
                yield chosen


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_branching_loses_no_cover_and_refutes_most_problems_without_one(first):
    impossible = refuted = 0
    for seed in range(first, first + 100):
        gains, need, allowance = draw(seed)
        branching = cover.branch(np.clip(gains / need[:, None], 0, 1).astype(np.float32), allowance)
        found = list(covers(gains, need, allowance))
        for chosen in found:
            assert set(chosen) & set(branching.columns.tolist()), seed
            assert branching.viable[chosen].all(), seed
        impossible += not found
        refuted += not branching.columns.size
    assert 10 < impossible < 90
    assert refuted > impossible / 2
