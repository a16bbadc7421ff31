"""Sizes that multiply are refused at once, and by validation, not by the search."""

from dataclasses import replace

import pytest

import stockade
from stockade import (
    Attack,
    Chain,
    Congestion,
    Cvar,
    Demand,
    Group,
    Lane,
    Level,
    Objective,
    Problem,
    Protection,
    RandomFailures,
    Recipe,
    Recovery,
    Regret,
    Scenario,
    ScenarioSet,
    Site,
    Threat,
    WorstCase,
)
from stockade.cli.main import main
from stockade.model.request import Evaluate, Options, Request, Stress, Sweep
from stockade.model.validation import validate_problem, validate_request
from stockade.solver.batches.control import Control
from stockade.solver.batches.session import Session
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.choice import is_sampled
from tests.model.validation.large import located

RANDOM = Threat(random=RandomFailures(probability=0.1))
REGRET = located(2, 13, threat=RANDOM, objective=Objective(regret=Regret()))
UNSURE = located(2, 20, threat=Threat(attack=Attack(budget=14.0, success_probability=0.5)))


def levels(count, **fields):
    return Protection(levels=tuple(Level(id=f"L{n}", **fields) for n in range(count)))


def with_supply(problem, each=None, **fields):
    facilities = tuple(replace(one, **each or {}) for one in problem.supply.facilities)
    return replace(problem, supply=replace(problem.supply, facilities=facilities, **fields))


def fan(count, through_one_hub):
    """Each supplier makes a product, for a plant of its own or through a hub and many plants."""
    names = [str(n) for n in range(count)]
    links = [(f"S{n}", "hub" if through_one_hub else f"P{n}") for n in names]
    links += [("hub", f"P{n}") for n in names] + [(f"P{n}", "shop") for n in names]
    chain = Chain(
        horizon=1.0,
        sites=tuple(Site(id=name) for name in {name for link in links for name in link}),
        recipes=tuple(Recipe(site=f"S{n}", product=n) for n in names),
        lanes=tuple(Lane(tail=tail, head=head) for tail, head in links),
        demands=tuple(Demand(site="shop", product=n, rate=1.0, lost_sale_cost=1.0) for n in names),
    )
    return Problem(chain=chain)


def scenarios(count):
    return Threat(scenario_set=ScenarioSet(scenarios=(Scenario(probability=1 / count),) * count))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: located(7100, 7100), "priced by distance may be at most 50,000,000"),
        (lambda: located(1000, 1, 10_000), "(customers + facilities) × periods"),
        (lambda: located(1, 1500, protection=levels(1500)), "levels × their assets may"),
        (lambda: located(1, 40, 10_000, protection=levels(40)), "their assets × periods"),
        (lambda: located(1, 32_000, threat=scenarios(32_000)), "scenarios × assets"),
        (lambda: located(1, 1000, recovery=Recovery()), "(facilities + backup sites)"),
        (lambda: fan(1500, through_one_hub=True), "can use them may be at most 2,000,000"),
    ],
)
def test_a_problem_too_large_to_build_is_refused(build, words):
    (violation,) = validate_problem(build())
    assert words in violation.message


def test_levels_and_lanes_count_only_where_they_apply():
    assert not validate_problem(fan(1500, through_one_hub=False))
    assert not validate_problem(located(1, 1500, protection=levels(1500, applies_to=("F1",))))


@pytest.mark.parametrize(
    ("problem", "parts", "words"),
    [
        (REGRET, {}, "up to 12 assets that may fail, not 13"),
        (REGRET, {"stress": Stress()}, None),
        (REGRET, {"evaluate": Evaluate(failed=("F1",))}, None),
        (with_supply(REGRET, {"failure_probability": 1.0}), {}, None),
        (with_supply(REGRET, {"immune": True}), {}, None),
        (UNSURE, {}, None),
        (UNSURE, {"options": Options(attacks=15.0)}, "up to 14 hits, not 15"),
        (UNSURE, {"sweep": Sweep(attacks=(1.0, 16.0))}, "up to 14 hits, not 16"),
        (with_supply(UNSURE, {"attack_cost": 0.5}), {}, "not 20"),
        (located(1, 21, threat=RANDOM), {"options": Options(samples=10**6)}, "samples × assets"),
    ],
)
def test_a_search_too_large_is_refused_only_for_the_questions_that_need_it(problem, parts, words):
    assert not validate_problem(problem)
    said = [fault.message for fault in validate_request(Request(problem=problem, **parts))]
    assert [words in message for message in said] == [True] * bool(words)


MANY = located(2, 17, threat=RANDOM)
AMPLE = with_supply(MANY, {"capacity": (20.0,)})
GROUPS = replace(RANDOM, groups=(Group(id="G", members=("F0", "F1")),))


@pytest.mark.parametrize(
    ("problem", "sampled"),
    [
        (located(2, 16, threat=RANDOM), False),
        (located(2, 16, threat=GROUPS), True),
        (located(2, 16, threat=replace(GROUPS, groups_only=True)), False),
        (MANY, True),
        (replace(MANY, objective=Objective(worst_case=WorstCase())), False),
        (AMPLE, False),
        (with_supply(AMPLE, {"capacity": (20.0, 19.0)}, periods=2), True),
        (with_supply(AMPLE, congestion=Congestion(weight=1.0, exponent=2.0)), True),
        (replace(AMPLE, threat=GROUPS), True),
        (replace(AMPLE, objective=Objective(cvar=Cvar(level=0.5))), True),
        (replace(AMPLE, protection=levels(1, retained_fraction=0.5)), True),
        (replace(AMPLE, protection=levels(1, retained_fraction=0.0)), False),
    ],
)
def test_alternatives_are_refused_exactly_where_the_solver_would_sample(problem, sampled):
    assert is_sampled(Case(problem, Options(), None, Session(Control(), None))) == sampled
    refusals = validate_request(Request(problem=problem, options=Options(alternatives=2)))
    assert [fault.field for fault in refusals] == ["options.alternatives"] * sampled


def test_check_refuses_what_solve_does(tmp_path, capsys):
    stockade.write_problem(REGRET, tmp_path / "regret.json")
    for command in ("check", "solve"):
        assert main([command, str(tmp_path / "regret.json")]) == 2
        assert "threat.random: this objective needs every set" in capsys.readouterr().err


def test_aliases_that_repeat_too_much_are_refused_where_they_do(tmp_path):
    lines = [f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]" for n in range(9)]
    (tmp_path / "laughs.yaml").write_text("\n".join(["a0: &a0 1", *lines]))
    with pytest.raises(stockade.InvalidInputError, match="line 8: aliases may repeat at most"):
        stockade.load(tmp_path / "laughs.yaml")
