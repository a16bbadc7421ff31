import pytest


def test_a_sweep_lists_each_point_and_what_a_unit_buys(stockade, depots):
    run = stockade("sweep", depots, "--budgets", "0:2")
    assert "goes from 580 at budget 0 to 220 at budget 2." in run.prose
    assert "The step to budget 1 gains the most per unit: 220." in run.prose
    assert "Every plan that protects anything protects North." in run.prose
    assert "0 580 nothing 1 360 220 North 2 220 140 North and South" in run.prose
    assert "Proved optimal at 3 of 3 points." in run.prose


def test_a_sweep_solves_every_combination(stockade, depots):
    points = stockade("sweep", depots, "--budgets", 0, 1, "--attacks", "1,2", "--json").json
    found = {(p["budget"], p["attacks"]): p["best"]["objective"] for p in points["frontier"]}
    assert found == pytest.approx({(0, 1): 580, (1, 1): 360, (0, 2): 1000, (1, 2): 360})


def test_rank_lists_attacks_and_assets_worst_first(stockade, depots):
    prose = stockade("rank", depots, "--count", 2).prose
    assert "1 580 North 2 360 South" in prose
    assert "North 580 360 South 360 140" in prose


def test_alternatives_are_set_against_the_best(stockade, depots):
    prose = stockade("solve", depots, "--alternatives", 2).prose
    assert "1 360 1 North South 2 580 61.1% more" in prose


def test_compare_gives_the_price_of_the_given_plan(stockade, depots):
    prose = stockade("compare", depots, "--protect", "South").prose
    assert "The given plan's worst-case cost is 580: 61.1% more." in prose


def test_compare_asks_for_a_plan(stockade, depots):
    run = stockade("compare", depots)
    assert run.code == 2
    assert "--protect" in run.err
