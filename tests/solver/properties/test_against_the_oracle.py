"""`python -m scripts.fuzz CHECK --seed N` runs a failing seed again and shrinks its problem."""

import pytest

from stockade.model.validation import validate_problem
from tests.solver.properties.checks import CHECKS, drawn, passes
from tests.solver.properties.dice import Dice
from tests.solver.properties.draws import COMBINATIONS, draw
from tests.solver.properties.trial import Trial

DRAWS_PER_TEST = 15
TESTS_PER_CHECK = dict.fromkeys(CHECKS, 1) | {"solve": 20, "evaluate": 3}


@pytest.mark.parametrize(
    ("check", "batch"),
    [(check, batch) for check, tests in TESTS_PER_CHECK.items() for batch in range(tests)],
)
def test_the_answer_agrees_with_exhaustive_search_or_is_refused_by_name(check, batch):
    agreed = 0
    for seed in range(batch * DRAWS_PER_TEST, (batch + 1) * DRAWS_PER_TEST):
        combination, problem = drawn(check, seed)
        try:
            agreed += passes(check, Trial(problem, seed))
        except Exception as error:
            error.add_note(f"check {check}, seed {seed}, {combination}")
            raise
    assert agreed >= 0.6 * DRAWS_PER_TEST


def test_every_combination_without_a_meaning_is_refused_by_name():
    for seed, combination in enumerate(COMBINATIONS):
        if not combination.has_meaning:
            violations = validate_problem(draw(combination, Dice(seed)))
            assert violations, combination
            assert all("is refused with" in each.message for each in violations), combination


@pytest.mark.parametrize(
    ("check", "batch"),
    # Batches 1 and 2 take the oracle as long as ten others.
    [("solve", batch) for batch in (0, 3, 4, 5, 6, 7)]
    + [(check, 0) for check in ("evaluate", "fail", "rank", "alternatives", "sweep", "stop")],
)
def test_placeholders_beside_cents_agree_with_exact_arithmetic(check, batch):
    # A sweep is many solves.
    agreed, draws = 0, 4 if check == "sweep" else DRAWS_PER_TEST
    for seed in range(batch * draws, (batch + 1) * draws):
        combination, problem = drawn(check, seed, vast=True)
        try:
            agreed += passes(check, Trial(problem, seed, exact=True))
        except Exception as error:
            error.add_note(f"check {check}, seed {seed}, {combination}, with --vast")
            raise
    assert agreed >= 0.5 * draws
