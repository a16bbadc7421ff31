"""What one worker learns reaches the others."""

from types import SimpleNamespace

import numpy as np

from stockade.solver.batches.messages import PlanSubtree
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.tree.pseudocosts import Branch, Pseudocosts
from stockade.solver.plans.tree.shared_rows import Marked, SharedRows


def rows(seed, count=100):
    slopes = np.random.default_rng(seed).random((count, 100))
    return Marked.of(RowBlock.of(np.zeros(count, int), np.ones(count), slopes, np.arange(100)))


def test_a_subtree_keeps_its_parents_rows_after_later_ones_push_them_out():
    shared, heir, first = SharedRows(), PlanSubtree(), rows(0)
    shared.add(first, [heir])
    for seed in range(1, 5):
        shared.add(rows(seed))
    assert not np.isin(first.marks, shared.carried([PlanSubtree()]).marks).any()
    carried = shared.carried([heir])
    assert np.isin(first.marks, carried.marks).all()
    assert carried.marks.tolist() == carried.rows.marks().tolist()


def test_rows_that_took_long_to_make_are_carried_for_longer():
    counts = []
    for seconds in (0.01, 100.0):
        shared = SharedRows()
        for seed in range(10):
            shared.make_room(rows(seed), seconds)
            shared.add(rows(seed))
        counts.append(shared.carried([]).rows.count)
    assert counts[0] < 200
    assert counts[1] == 1000


def test_a_worker_branches_by_what_another_has_seen_and_reports_only_its_own():
    modes, shares, every = SimpleNamespace(count=3, size=3), np.full(3, 0.5), np.ones(3, bool)
    one, other = Pseudocosts(modes), Pseudocosts(modes)
    for taken in (True, False):
        one.record(Branch(0, taken, 0.5), 1.0)
        one.record(Branch(2, taken, 0.5), 9.0)
    other.exchange(one.exchange(np.empty(0)))
    assert other.ranked(shares, every).tolist() == [2, 1, 0]
    assert other.exchange(np.empty(0)).size == one.exchange(np.empty(0)).size == 0
