from dataclasses import replace

import pytest

from scripts.reproduce.comparison import compare, in_papers_notation
from scripts.reproduce.rows import published_rows

ROWS = published_rows()


def row_of(network, budget, attacks, weight=None, exponent=None):
    (row,) = (
        row
        for row in ROWS
        if (row.network, row.budget, row.attacks) == (network, budget, attacks)
        and (row.congestion and (row.congestion.weight, row.congestion.exponent))
        == (weight and (weight, exponent))
    )
    return row


def test_all_published_rows_are_kept():
    assert len(ROWS) == 79
    assert sum(row.tree_reproduces for row in ROWS) == 78


@pytest.mark.parametrize(
    ("row", "differences"),
    [
        (row_of("even", 1340, 2), []),
        (row_of("uneven", 0, 2), ["milder attack"]),
        (row_of("uneven", 2010, 3), ["better plan"]),
        (row_of("congested", 2680, 1), []),
        (row_of("congested", 2680, 2, 1, 2), ["better unprotected"]),
    ],
)
def test_a_row_is_reproduced_and_its_difference_named(row, differences):
    found = compare(row, workers=1)
    assert found.tree_agrees and found.optimum_agrees
    assert in_papers_notation(found.tree.plan) == (row.published_plan or "none")
    assert found.differences == differences


def test_a_cost_or_an_optimum_that_is_missed_fails_the_run():
    row = row_of("even", 0, 1)
    assert compare(row).is_as_expected
    assert not compare(replace(row, published_cost=1.01 * row.published_cost)).is_as_expected
    assert not compare(replace(row, optimum=1.0001 * row.optimum)).is_as_expected
