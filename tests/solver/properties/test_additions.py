"""Chains, groups, rules, changes, targets and the stress test against exhaustive search."""

import math
from dataclasses import replace
from itertools import count

import pytest

import stockade
from stockade.model.request import Evaluate, Options, Request, Stress
from stockade.model.validation import validate_request
from tests.oracle.conditions import name_of
from tests.solver.properties.additions import ADDITIONS, chain_problem, with_additions
from tests.solver.properties.checks import drawn
from tests.solver.properties.dice import Dice
from tests.solver.properties.judge import Judge, at_most, near
from tests.solver.properties.trial import Trial, UnprovedError

DRAWS = 8


def draw(kind, seed):
    """`kind` is "chain", one addition, "all" of them, or "vast" for a chain with placeholders."""
    dice = Dice(seed, cents=kind == "vast")
    some = dice.some(list(ADDITIONS), 0 if kind in ("chain", "vast") else 2, 4)
    if kind in ("chain", "vast"):
        problem = chain_problem(dice)
        return with_additions(
            with_placeholders(problem, dice) if kind == "vast" else problem, dice, some
        )
    for number in count(997 * seed):
        plain = drawn("solve", number)[1]
        if (problem := with_additions(plain, dice, [kind] if kind in ADDITIONS else some)) != plain:
            return problem
    raise AssertionError


def with_placeholders(problem, dice):
    chain, vast = problem.chain, dice.choice((99_999.0, 1e9, 1e12, 1e30))
    demands = (replace(chain.demands[0], lost_sale_cost=vast), *chain.demands[1:])
    sites = tuple(
        replace(each, capacity=vast if each.capacity is None else each.capacity)
        for each in chain.sites
    )
    lanes = (*chain.lanes, stockade.Lane(tail="M1", head="G", unit_cost=vast, immune=True))
    changed = dice.choice(({"demands": demands}, {"sites": sites}, {"lanes": lanes}))
    return replace(problem, chain=replace(chain, **changed))


def check_solve(trial):
    trial.judge.check_optimum(trial.ask())


def some_plan(trial):
    plan, chain = trial.any_plan(), trial.problem.chain
    if not (chain and trial.judge.continuous):
        return plan
    closed = {name_of(each) for each in trial.judge.parts.candidates} - set(plan.open)
    stocks = (each for each in chain.stocks if each.site not in closed)
    bought = (
        stockade.Secured(id=s.site, product=s.product, units=trial.dice.quantity(0, 30))
        for s in stocks
    )
    return replace(plan, secured=tuple(bought))


def check_evaluate(trial):
    if trial.judge.plans and not trial.judge.objective.regret:
        plan = some_plan(trial)
        result = trial.ask(Request(evaluate=Evaluate(plan=plan)))
        trial.judge.check_value(result, trial.judge.plan_loss(plan), "the plan")


def check_stress(trial):
    judge = trial.judge
    plan = some_plan(trial) if judge.plans else stockade.Plan()
    rows = trial.ask(Request(stress=Stress(plan=plan))).stress
    names = [name_of(each) for each in judge.parts.assets if not each.immune]
    assert sorted(row.id for row in rows) == sorted([*names, *judge.parts.groups])
    usual = judge.operating_loss(plan, {})
    for row, later in zip(rows, [*rows[1:], None], strict=True) if rows else ():
        assert not later or row.exposure >= later.exposure * (1 - 1e-8) - judge.floor
        if usual < math.inf:
            near(
                usual + row.exposure, judge.operating_loss(plan, {row.id: 1.0}), judge.floor, row.id
            )
        if trial.problem.chain:
            near(
                row.time_to_survive,
                judge.time_to_survive(plan, row.id),
                1e-7,
                f"surviving {row.id}",
            )


def check_target(trial):
    """The target is the optimum at the problem's budget, so that no more than it is needed."""
    problem, judge = trial.problem, trial.judge
    if not problem.protection or judge.objective.regret or judge.least_loss == math.inf:
        return
    result = trial.ask(Request(options=Options(target=float(judge.sign * judge.least_loss) + 0.0)))
    assert result.termination is stockade.Termination.OPTIMAL
    near(judge.spent(result.plan), result.objective, 0, "the spend")
    at_most(
        judge.plan_loss(result.plan), judge.least_loss, judge.floor, "the plan misses the target"
    )
    if result.objective:
        less = replace(problem.protection, budget=result.objective * (1 - 1e-4))
        assert Judge(replace(problem, protection=less)).least_loss > judge.least_loss


CHECKS = {
    "solve": check_solve,
    "evaluate": check_evaluate,
    "stress": check_stress,
    "target": check_target,
}


def agrees(check, kind, seed):
    problem = draw(kind, seed)
    try:
        if faults := validate_request(Request(problem=problem)):
            raise stockade.InvalidInputError(faults)
        CHECKS[check](Trial(problem, seed, exact=kind == "vast"))
    except UnprovedError:
        return False
    except stockade.InvalidInputError as error:
        assert all("is refused with" in each.message for each in error.violations), error
        return False
    except Exception as error:
        error.add_note(f"{check}, {kind}, seed {seed}")
        raise
    return True


@pytest.mark.parametrize(
    ("check", "kind", "batch"),
    [("solve", kind, 0) for kind in (*ADDITIONS, "vast")]
    + [("solve", kind, batch) for kind in ("chain", "all") for batch in range(3)]
    + [(check, kind, 0) for check in list(CHECKS)[1:] for kind in ("chain", "all")],
)
def test_the_answer_agrees_with_exhaustive_search(check, kind, batch):
    agreed = [agrees(check, kind, seed) for seed in range(batch * DRAWS, (batch + 1) * DRAWS)]
    assert sum(agreed) >= DRAWS / 2


def test_levels_are_proved_beside_a_stock_that_dwarfs_the_budget():
    assert agrees("solve", "chain", 390)
