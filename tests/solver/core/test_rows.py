import numpy as np

from stockade.solver.core.rows import Rows


def test_the_oldest_rows_give_way_and_copies_are_not_kept():
    rows, random = Rows(50, limit=20), np.random.default_rng(0)
    added = [(float(k), random.random(50) * (random.random(50) < 0.1)) for k in range(30)]
    for constant, coefficients in added:
        rows.add(constant, coefficients)
        rows.add(constant, coefficients)
    chosen = list(range(0, 50, 2))
    expected = [constant + coefficients[chosen].sum() for constant, coefficients in added[10:]]
    assert np.allclose(sorted(rows.at(chosen)), sorted(expected))
