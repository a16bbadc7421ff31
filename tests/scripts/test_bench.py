import pytest

from scripts.bench.chains import confirm_rows
from scripts.bench.designs import attacked, failing, location, medians, under_scenarios
from scripts.bench.enumeration import attacks_in_tree
from scripts.bench.measuring import Bench, confirm
from scripts.bench.networks import city, echelons, grid, roads
from scripts.bench.problems import KNOWN_OPTIMA, bench_problem, table_10_problem
from scripts.bench.scale import large
from stockade import Problem, Result, Termination, solve
from stockade.examples.chains import synthetic_chain
from stockade.examples.scattered import scattered_problem
from stockade.model.validation import validate_problem
from tests.oracle.exhaustive import Oracle


@pytest.mark.parametrize("name", KNOWN_OPTIMA)
def test_a_benchmark_problem_is_sound(name):
    assert validate_problem(bench_problem(name)) == []


def test_the_peer_proves_the_true_optimum():
    problem = scattered_problem(8, 4, budget=1340, attacks=2)
    result = Bench(time_limit=60).run_module(problem, ["scripts.bench.generation"]).result
    assert result.termination == Termination.OPTIMAL
    assert result.objective == pytest.approx(Oracle(problem).least_loss, rel=2e-6)


def test_the_estimate_of_a_tree_is_near_the_attacks_that_it_prices():
    problem = table_10_problem(25, 10, 2010, 2)
    priced = solve(problem, method="enumerate").stats.nodes
    assert attacks_in_tree(problem, seconds=60) == pytest.approx(priced, rel=0.15)


def test_a_section_prints_a_measured_row(capsys):
    large(Bench(time_limit=60, only="cities-50x20"))
    name, objective, proof, *costs = capsys.readouterr().out.splitlines()[-1][2:-2].split(" | ")
    assert (name, objective, proof) == ("cities-50x20-r5", "88,592,192", "optimal")
    assert all(float(cell.replace(",", "")) > 0 for cell in costs)


def test_a_wrong_answer_ends_the_run():
    with pytest.raises(SystemExit, match="is not in"):
        confirm(Result(objective=99.0, bound=99.0), 100.0, "a problem")


@pytest.mark.parametrize(
    "problem",
    [
        grid(4, 4, 2, 2, 1, priced=False),
        grid(4, 4, 1, 2, 1, priced=True),
        echelons((3, 5, 12), 2, 2, 1),
        roads(33, 2, 2, 1),
        city(4, 4, 1, 1),
        medians(15, 3, 1),
        failing(location(12, 6, 1, None)),
        under_scenarios(location(12, 6, 1, 3.0), 5, 1),
        attacked(location(12, 6, 1, 3.0), 2),
    ],
)
def test_a_baseline_proves_the_same_optimum(problem):
    result = Bench(time_limit=60).run_module(problem, ["scripts.baselines"]).result
    assert result.termination == Termination.OPTIMAL
    assert result.objective == pytest.approx(solve(problem).objective, rel=2e-6)


def test_the_stress_baseline_gives_the_same_rows():
    problem, bench = Problem(chain=synthetic_chain(2, seed=1)), Bench(time_limit=60)
    ours = bench.run(problem, verb="stress")
    theirs = bench.run_module(problem, ["scripts.baselines"])
    assert len(theirs.result.stress) == len(ours.result.stress) > 10
    confirm_rows(ours, theirs)
