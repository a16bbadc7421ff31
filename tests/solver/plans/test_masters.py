"""Plans of several items, where branching and the MILP must match the list of all plans."""

from dataclasses import replace

import pytest

import stockade
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Options
from tests.solver.support import solve_tuned


def backup_levels(seed):
    return scattered_problem(20, 9, seed=seed, capacity_ratio=1.2, attacks=3, budget=3400)


def hardening(seed):
    problem = scattered_problem(40, 16, seed=seed, attacks=4)
    facilities = tuple(replace(each, capacity=()) for each in problem.supply.facilities)
    supply = replace(problem.supply, facilities=facilities)
    return replace(problem, supply=supply, protection=stockade.Protection(budget=5))


def reliable_design(seed):
    threat = stockade.Threat(random=stockade.RandomFailures(probability=0.15))
    design = stockade.Design(open_count=4)
    return replace(hardening(seed), design=design, threat=threat, protection=None)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("make", [backup_levels, hardening, reliable_design])
def test_the_three_best_plans_do_not_depend_on_the_master(make, seed):
    problem = make(seed)
    listed = stockade.Local(workers=1).solve(problem, alternatives=3)
    searched = solve_tuned(problem, Options(alternatives=3), listed_plans=0)
    assert searched.termination is stockade.Termination.OPTIMAL
    assert [each.plan for each in searched.alternatives] == [e.plan for e in listed.alternatives]
    assert searched.objective == pytest.approx(listed.objective, rel=1e-9)
