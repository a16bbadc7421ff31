from statistics import mean

from scipy.stats import binom

from stockade import solve
from tests.solver.properties.coverage import Truth, failing_sites_problem

SEEDS = 20


def test_sampled_intervals_hold_the_exact_values_at_about_their_stated_rate():
    truth = Truth(failing_sites_problem(customers=15, exposed=9))
    verdicts = [truth.verdict(samples=30, seed=seed) for seed in range(SEEDS)]

    # Honest intervals fall short of this on one set of seeds in a thousand.
    fewest = binom.ppf(0.001, SEEDS, verdicts[0].confidence)
    assert sum(each.holds_cost for each in verdicts) >= fewest
    assert sum(each.holds_gap for each in verdicts) >= fewest
    assert mean(each.width for each in verdicts) < 0.25


def test_a_seed_fixes_the_sample():
    problem = failing_sites_problem(customers=15, exposed=9)
    first, again, other = (solve(problem, samples=10, seed=seed).estimate for seed in (1, 1, 2))
    assert first == again
    assert first.objective_low != other.objective_low
