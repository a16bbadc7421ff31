"""The last check, against engines that are made to err."""

from copy import copy
from dataclasses import replace
from math import inf

import pytest

import stockade
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Request
from stockade.solver.batches.control import Control
from stockade.solver.core.tuning import Tuning
from stockade.solver.plans.masters.listing import Given, Listing
from stockade.solver.plans.space import PlanSpace
from stockade.solver.plans.tree.branch_and_cut import BranchAndCut
from stockade.solver.questions.run import run
from stockade.solver.workers.steps import Pricer
from tests.solver.properties.executor import ShuffledExecutor

SCENARIOS = tuple(stockade.Scenario(probability=0.25, failed=(f"F{n}",)) for n in range(1, 5))
PROBLEM = replace(
    scattered_problem(12, 5, seed=1, capacity_ratio=1.2),
    protection=stockade.Protection(budget=2),
    threat=stockade.Threat(scenario_set=stockade.ScenarioSet(scenarios=SCENARIOS)),
)


def solve():
    failed = []
    control = Control(on_failed_check=failed.append)
    return run(Request(problem=PROBLEM), ShuffledExecutor(PROBLEM, 0), control), failed


@pytest.fixture(scope="module")
def truth():
    result, failed = solve()
    assert (result.termination, failed) == (stockade.Termination.OPTIMAL, [])
    return result


def overspend(monkeypatch, master):
    honest, richer = master.__init__, replace(PROBLEM, protection=stockade.Protection(budget=4))

    def start(self, first, *rest):
        if master is Listing:
            space = PlanSpace(richer, first.modes, Tuning())
            return honest(self, space, space.listed, *rest[1:])
        search = copy(first)
        search.space = PlanSpace(richer, first.space.modes, Tuning())
        return honest(self, search)

    monkeypatch.setattr(master, "__init__", start)


def underprice(monkeypatch, models):
    """The first `models` worker models halve their costs, and more for each later one."""
    honest, seen = Pricer.answer, []

    def answer(self, step, seconds):
        seen.extend([self] * (self not in seen))
        found, number = honest(self, step, seconds), seen.index(self)
        share = 0.5 ** (number + 1) if number < models else 1.0
        cuts = tuple(
            replace(
                cut,
                constant=cut.constant * share,
                intact=cut.intact * share,
                gains=cut.gains * share,
            )
            for cut in found.cuts
        )
        return replace(found, lower=found.lower * share, upper=found.upper * share, cuts=cuts)

    monkeypatch.setattr(Pricer, "answer", answer)


def check_repaired(result, truth):
    assert (result.termination, result.plan) == (stockade.Termination.OPTIMAL, truth.plan)
    assert result.objective == pytest.approx(truth.objective, rel=1e-9)
    assert any("repeated on new models" in warning for warning in result.warnings)


def test_a_plan_beyond_the_budget_is_replaced(monkeypatch, truth):
    overspend(monkeypatch, Listing)
    result, failed = solve()
    assert failed == ["limits"]
    check_repaired(result, truth)


def test_a_bound_above_a_known_plan_is_proved_again(monkeypatch, truth):
    def give_up(self, goal):
        if not isinstance(self, Given):
            self._bounds[:] = 2 * truth.objective
        return honest(self, goal)

    honest = Listing._next
    monkeypatch.setattr(Listing, "_next", give_up)
    result, failed = solve()
    assert failed == ["bound"]
    check_repaired(result, truth)


def test_a_wrong_price_is_replaced(monkeypatch, truth):
    underprice(monkeypatch, 1)
    result, failed = solve()
    assert failed == ["price"]
    check_repaired(result, truth)


def test_no_plan_is_given_if_every_master_overspends(monkeypatch, truth):
    overspend(monkeypatch, Listing)
    overspend(monkeypatch, BranchAndCut)
    result, failed = solve()
    assert (result.termination, failed) == (stockade.Termination.LIMIT, ["limits"])
    assert not result.plan.protect
    assert result.bound <= truth.objective
    assert "last check" in result.reason


def test_no_cost_is_claimed_if_no_two_prices_agree(monkeypatch, truth):
    underprice(monkeypatch, 100)
    result, failed = solve()
    assert (result.termination, result.objective) == (stockade.Termination.LIMIT, inf)
    assert "price" in failed
    assert result.bound <= truth.objective
    assert any("only what still stands" in warning for warning in result.warnings)
