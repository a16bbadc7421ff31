import pytest

from stockade import load, load_example
from stockade.examples import EXAMPLES


def test_the_list_has_every_example_and_generator(stockade):
    names = [line.split()[0] for line in stockade("example").out.splitlines() if line[:2] == "  "]
    assert names == [*EXAMPLES, "cities", "scattered"]


@pytest.mark.parametrize("destination", ["a.json", "a.yaml", "a.xlsx", "folder"])
def test_a_written_example_reads_back(stockade, destination):
    assert stockade("example", "hospitals", "--output", destination).code == 0
    assert load(destination) == load_example("hospitals")


def test_an_existing_file_is_kept_unless_forced(stockade, depots):
    assert stockade("example", "max-flow", "--output", depots).code == 2
    assert load(depots).name == "Two depots"
    assert stockade("example", "max-flow", "--output", depots, "--force").code == 0
    assert load(depots).network


def test_the_generator_takes_its_flags(stockade):
    flags = ("--zones", 15, "--sites", 10, "--capacities", "even", "--attacks", 2)
    problem = stockade("example", "cities", *flags).json
    assert len(problem["supply"]["customers"]) == 15
    assert [site["capacity"] for site in problem["supply"]["facilities"]] == [[2986]] * 10
    assert problem["threat"]["attack"]["budget"] == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["us-citys"], "did you mean us-cities?"),
        (["cities", "--zones", 51], "--zones: give 1 to 50"),
        (["cities", "--zones", 5, "--sites", 6], "--sites: give 1 to 5"),
        (["cities", "--capacities", "odd"], '"even" or "uneven"'),
        (["cities", "--budget", -1], "budget"),
        (["cities", "--seed", 1], "--seed: cities does not take this"),
        (["hospitals", "--attacks", 2], "--attacks: hospitals does not take this"),
        (["--zones", 5], "give a NAME"),
    ],
)
def test_bad_arguments_are_named(stockade, arguments, words):
    run = stockade("example", *arguments)
    assert (run.code, run.out) == (2, "")
    assert words in run.err
