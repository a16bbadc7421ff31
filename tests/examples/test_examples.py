import math

import pytest

import stockade
from stockade.examples import EXAMPLES, load_example
from stockade.examples.cities import cities, cities_problem
from stockade.examples.scattered import scattered_problem
from stockade.model.validation import validate_problem
from stockade.report.text import result_text
from stockade.report.words import number


def capacities(problem):
    return [site.capacity[0] for site in problem.supply.facilities]


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_valid_and_says_if_it_is_synthetic(name):
    problem = load_example(name)
    assert validate_problem(problem) == []
    assert ("synthetic" in problem.name) == (name not in ("us-cities", "congestion"))


@pytest.mark.parametrize("name", sorted(EXAMPLES.keys() - {"hospitals", "us-cities"}))
def test_a_small_example_is_solved_and_its_answer_told(name):
    result = stockade.Local(1).solve(load_example(name))
    assert result.termination is stockade.Termination.OPTIMAL
    assert f"is {number(result.objective)}" in " ".join(result_text(result).split())


def test_us_cities_is_the_largest_published_instance():
    assert stockade.solve(load_example("us-cities")).objective == pytest.approx(88_592_192.333)


def test_the_coordinates_agree_with_the_published_distances():
    def on_the_globe(city):
        north, east = map(math.radians, (city.location.latitude, city.location.longitude))
        return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)

    for city in cities():
        for site, published in zip(cities(), city.miles, strict=False):
            miles = 2 * 3958.8 * math.asin(math.dist(on_the_globe(city), on_the_globe(site)) / 2)
            assert miles == pytest.approx(published, abs=20), (city.name, site.name)


def test_the_capacity_rules_give_the_papers_appendix_a3():
    printed = [8600, 4300, 3500, 2600, 2100, 1900, 1800, 1800, 1700, 1500]
    assert [round(size, -2) for size in capacities(cities_problem(15, 10))] == printed
    even = cities_problem(15, 10, capacities="even")
    assert capacities(even) == pytest.approx([2980] * 10, abs=10)
    assert even.supply.lost_sale_cost == 2624


def test_scattered_problems_follow_their_seed_and_capacity_ratio():
    problem = scattered_problem(50, 10, capacity_ratio=1.5, seed=3)
    assert problem == scattered_problem(50, 10, capacity_ratio=1.5, seed=3)
    assert problem.supply != scattered_problem(50, 10, capacity_ratio=1.5, seed=4).supply
    demand = sum(customer.demand[0] for customer in problem.supply.customers)
    assert sum(capacities(problem)) == pytest.approx(1.5 * demand, abs=5)
    assert validate_problem(scattered_problem(50, 10, capacity_ratio=None)) == []


def test_the_hospitals_have_the_published_size():
    problem = load_example("hospitals")
    parts = problem.supply.facilities, problem.supply.customers, problem.recovery.backup_sites
    assert list(map(len, parts)) == [10, 30, 20]
