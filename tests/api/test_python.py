from dataclasses import replace

import numpy as np
import pytest

import stockade
from stockade import Attack, Customer, Facility, Problem, Protection, Supply, Threat


@pytest.fixture
def depots():
    """Costs 220 with no hit, 360 without South and 580 without North."""
    return Problem(
        supply=Supply(
            facilities=[Facility(id="North", capacity=80), Facility(id="South", capacity=[60])],
            customers=[Customer(id="Town", demand=np.int64(100), unit_costs=np.array([2, 3]))],
            lost_sale_cost=10,
        ),
        protection=Protection(budget=1),
        threat=Threat(attack=Attack(budget=1)),
    )


def test_every_exported_name_exists():
    assert all(getattr(stockade, name) for name in stockade.__all__)
    assert not hasattr(stockade, "no_such_name")


def test_solve_takes_lists_arrays_and_single_numbers(depots):
    result = stockade.solve(depots)
    assert result.termination is stockade.Termination.OPTIMAL
    assert result.objective == pytest.approx(360)


@pytest.mark.parametrize(
    "plan",
    [
        "North",
        ["North"],
        {"North": "harden"},
        stockade.Plan(protect=[stockade.Protected(id="North")]),
    ],
)
def test_a_plan_may_be_given_in_any_natural_form(depots, plan):
    assert stockade.evaluate(depots, plan).objective == pytest.approx(360)


def test_one_failed_id_is_not_read_letter_by_letter(depots):
    assert stockade.evaluate(depots, fail="South").objective == pytest.approx(360)


@pytest.mark.parametrize(("keyword", "hint"), [("timeout", "time_limit"), ("workers", "Local")])
def test_an_unknown_keyword_points_to_the_right_one(depots, keyword, hint):
    with pytest.raises(TypeError, match=hint):
        stockade.solve(depots, **{keyword: 2})


def test_the_studies(depots):
    seen = []
    swept = stockade.sweep(depots, budgets=range(3), on_progress=seen.append)
    assert [point.best.objective for point in swept.frontier] == pytest.approx([580, 360, 220])
    assert seen[-1].steps_total == 3
    assert stockade.rank(depots, count=1).ranking.attacks[0].failed == ("North",)
    assert stockade.compare(depots, ["South"]).compared.objective == pytest.approx(580)


@pytest.mark.parametrize(
    ("ask", "field"),
    [
        (lambda _: stockade.solve("depots.json"), "problem"),
        (lambda problem: stockade.solve(problem, budget="3"), "options.budget"),
        (lambda problem: stockade.solve(problem, budget=-1), "options.budget"),
        (lambda problem: stockade.solve(problem, method="fast"), "options.method"),
        (lambda problem: stockade.solve(problem, tangents=2.5), "options.tangents"),
        (lambda problem: stockade.solve(replace(problem, threat=Attack())), "threat"),
        (lambda problem: stockade.evaluate(problem, 3), "plan"),
        (lambda _: stockade.Local(workers=0), "workers"),
    ],
)
def test_a_wrong_value_is_refused_by_its_field(depots, ask, field):
    with pytest.raises(stockade.InvalidInputError) as refusal:
        ask(depots)
    assert [violation.field for violation in refusal.value.violations] == [field]
