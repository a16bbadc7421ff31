"""The oracle is only worth trusting if it finds answers that were computed elsewhere."""

import math

import pytest

from stockade.files.loading import load
from stockade.model.location import Location
from stockade.model.plan import Plan, Protected
from tests.cases import CASES
from tests.oracle.exhaustive import Oracle
from tests.oracle.supply import kilometres

BY_NAME = {str(case): case for case in CASES}
# The cases that exhaustive search ends in about a second. `scripts.fuzz --cases` tries the rest.
QUICK = {
    "protect": [
        "attack-only",
        "backup-beside-target",
        "missing-lanes-site-costs",
        "more-attacks-than-targets",
        "uncapacitated",
    ],
    "extremes": ["budget-in-tenths", "everything-falls", "no-attack"],
    "threats": [
        "partial-protection",
        "attack-costs",
        "attack-may-fail",
        "uncertain-size",
        "coverage",
        "random-capacitated",
        "scenarios-cvar",
    ],
    "design": [
        "no-threat",
        "random-own-probabilities",
        "worst-case",
        "regret",
        "regret-relative",
        "cost-cap",
        "cost-cap-infeasible",
        "single-source",
        "resilient-median",
        "locate-and-protect",
    ],
    "network": ["nodes-attack", "secure-capacity", "design-expected"],
    "redesign": ["redesign-closest"],
    "cities": ["even-b0-r2"],
}


@pytest.mark.parametrize("name", [f"{group}/{case}" for group in QUICK for case in QUICK[group]])
def test_the_oracle_finds_the_known_optimum(name, tmp_path):
    case = BY_NAME[name]
    oracle = Oracle(load(case.write(tmp_path)))
    known = math.inf if case.objective is None else case.objective
    assert oracle.objective_sign * oracle.least_loss == pytest.approx(known, rel=case.tolerance)


def test_the_oracle_prices_a_published_congested_disruption(tmp_path):
    case = BY_NAME["cities-congestion/evaluate-r3-w10-q2.5"]
    levels = {"New York NY": "3", "Philadelphia PA": "4", "Phoenix AZ": "4"}
    plan = Plan(protect=tuple(Protected(id=name, level=level) for name, level in levels.items()))
    hits = dict.fromkeys(["Chicago IL", "Dallas TX", "Detroit MI"], 1.0)
    total = Oracle(load(case.write(tmp_path))).loss(plan, hits)
    assert total == pytest.approx(case.objective, rel=case.tolerance)


def test_a_pole_is_a_quarter_circle_from_the_equator():
    pole, equator = Location(latitude=90, longitude=0), Location(latitude=0, longitude=77)
    assert kilometres(pole, equator) == pytest.approx(6371.0088 * math.pi / 2)
