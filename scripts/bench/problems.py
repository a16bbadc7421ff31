"""The benchmark problems.

The cities problems are those of Parajuli, Kuzgunkaya and Vidyarthi (2017 and 2021).
synthetic.tar.xz holds the others: random points on a rectangle, and random grids of arcs.
"""

import math
import tarfile
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from scripts.reproduce.rows import as_in_2021
from stockade.examples.cities import cities_problem
from stockade.files.loading import load
from stockade.model.problem import Problem
from stockade.model.supply import Congestion

# Optima from exhaustive search or cutting-plane codes outside this project, where there is one.
KNOWN_OPTIMA = {
    "cities-25x20-r5": 20575837.333,
    "cities-35x20-r5": 38540594.667,
    "cities-50x20-r5": 88592192.333,
    "congested-50x15-r3": 58465651.187,
    "scattered-200x40-r4": 122659094.347,
    "scattered-500x100-r5": None,
    "median-150x60-q9-r5": 7587985.0,
    "median-1000x100-q12-r8": None,
    "path-10x10-q3-r3": 191.0,
    "path-30x30-q4-r4": None,
    "path-60x60-q5-r5": None,
}
CAPACITATED = [name for name in KNOWN_OPTIMA if not name.startswith(("median", "path"))]

# Appendix A.4 of the 2017 paper, in hundreds.
_PRINTED_CAPACITIES = {
    10: (104, 61, 53, 44, 39, 37, 36, 36, 35, 33),
    15: (94, 51, 42, 33, 28, 27, 26, 25, 25, 23, 22, 21, 21, 20, 20),
    20: (89, 46, 38, 28, 23, 22, 21, 20, 20, 18, 17, 16, 16, 16, 15, 15, 15, 15, 14, 14),
}
TABLE_10_SIZES = list(product((25, 35, 50), _PRINTED_CAPACITIES))
TABLE_10_SETTINGS = list(product((670, 1340, 2010, 2680), range(1, 6)))


def table_10_problem(zones: int, sites: int, budget: float, attacks: int) -> Problem:
    capacities = [100 * hundreds for hundreds in _PRINTED_CAPACITIES[sites]]
    return cities_problem(zones, sites, capacities=capacities, budget=budget, attacks=attacks)


def bench_problem(name: str) -> Problem:
    if name.startswith("cities"):
        zones = int(name.removeprefix("cities-").split("x")[0])
        return table_10_problem(zones, 20, 2680, 5)
    if name.startswith("congested"):
        problem = cities_problem(50, 15, capacities=[3650] * 15, budget=2010, attacks=3)
        return as_in_2021(problem, Congestion(weight=0.1, exponent=1.5))
    archive = Path(__file__).with_name("synthetic.tar.xz")
    with tarfile.open(archive) as files, TemporaryDirectory() as folder:
        packed = files.extractfile(f"{name}.json")
        assert packed
        path = Path(folder, "problem.json")
        path.write_bytes(packed.read())
        return load(path)


def with_seasons(problem: Problem, periods: int) -> Problem:
    """Demand swings by a tenth around its level, so that no two periods can be merged."""
    assert problem.supply
    random, customers = Random(0), []
    for customer in problem.supply.customers:
        phase = random.uniform(0, 2 * math.pi)
        swings = (1 + 0.1 * math.sin(phase + period) for period in range(periods))
        demand = tuple(float(round(customer.demand[0] * swing)) for swing in swings)
        customers.append(replace(customer, demand=demand))
    supply = replace(problem.supply, periods=periods, customers=tuple(customers))
    return replace(problem, supply=supply)
