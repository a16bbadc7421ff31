from concurrent.futures import ThreadPoolExecutor
from itertools import count

import highspy
import numpy as np
import pytest

from stockade.solver.core.highs import Model, SolverError


def knapsack(check_stop=lambda: None):
    model = Model(check_stop)
    columns = model.add_columns([-5.0, -4.0, -3.0], 1.0)
    model.add_rows(1, upper=4.0, entries=(0, columns, [3.0, 2.0, 2.0]))
    return model, columns


def test_one_model_solves_its_relaxation_and_its_integer_form():
    model, columns = knapsack()
    assert model.solve() == pytest.approx(-4 - 10 / 3)
    model.make_integer(columns)
    result = model.solve_mip()
    assert (result.lower, result.upper, result.values.tolist()) == (-7, -7, [0, 1, 1])


def test_a_ceiling_that_nothing_is_under_becomes_the_bound():
    model, columns = knapsack()
    model.make_integer(columns)
    assert -7.5 <= model.solve_mip(ceiling=-7.5).lower <= -7


def test_an_infeasible_lp_costs_infinity_and_not_zero():
    model, columns = knapsack()
    model.add_rows(1, lower=4.0, entries=(0, columns, 1.0))
    assert model.solve() == np.inf


@pytest.mark.parametrize(
    "misuse",
    [
        lambda model: model.add_columns([np.nan]),
        lambda model: model.add_rows(1, upper=1.0, entries=(0, 0, 1e16)),
        lambda model: model.set(no_such_option=1),
    ],
)
def test_what_highs_reports_by_status_or_not_at_all_is_raised(misuse):
    with pytest.raises(SolverError):
        misuse(knapsack()[0])


def test_a_stop_check_that_raises_ends_a_milp_in_mid_search():
    pulses = []

    def check_stop():
        pulses.append(None)
        if len(pulses) > 3:
            raise KeyError

    # Market split: far too hard to finish.
    weights = np.random.default_rng(0).integers(0, 100, (6, 60))
    model = Model(check_stop)
    columns = model.add_columns(np.ones(60), 1.0)
    half = weights.sum(axis=1) // 2
    model.add_rows(6, half, half, (np.arange(6)[:, None], columns, weights))
    model.make_integer(columns)
    with pytest.raises(KeyError):
        model.solve_mip()


def dense_lp(check_stop, size):
    random, model = np.random.default_rng(0), Model(check_stop)
    columns = model.add_columns(-random.random(size))
    entries = np.arange(size)[:, None], columns, random.random((size, size)) + np.eye(size) * 40
    model.add_rows(size, upper=1.0, entries=entries)
    return model


def test_a_long_lp_is_set_up_at_most_twice(monkeypatch):
    runs, run = [], highspy.Highs.run
    monkeypatch.setattr(highspy.Highs, "run", lambda self: runs.append(None) or run(self))
    assert -30 < dense_lp(lambda: None, 600).solve() < 0
    assert len(runs) <= 2


def test_a_stop_check_that_raises_ends_a_long_lp():
    pulses = count()

    def check_stop():
        if next(pulses) > 3:
            raise KeyError

    with pytest.raises(KeyError):
        dense_lp(check_stop, 1000).solve()


@pytest.mark.parametrize("callers_first", [False, True])
@pytest.mark.parametrize("threads", [0, 1, 3])
def test_the_callers_own_highs_works_before_and_after(threads, callers_first):
    def callers():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", threads)
        highs.minimize(highs.addVariable(lb=2))
        return highs.getObjectiveValue()

    def ours():
        return round(knapsack()[0].solve())

    turns = [callers, ours, callers, ours, callers][not callers_first :]
    # HiGHS keeps its thread count by thread, so a new one starts clean.
    with ThreadPoolExecutor(1) as thread:
        answers = thread.submit(lambda: [turn() for turn in turns]).result()
    assert answers == [2, -7, 2, -7, 2][not callers_first :]
