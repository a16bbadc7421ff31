"""The published rows, and the inputs that give them.

published-results.csv holds Tables 6 (`even`) and 7 (`uneven`) of Parajuli, Kuzgunkaya and
Vidyarthi, Transportation Research Part E 102 (2017), and Table 5 (`congested`) of the same
authors in volume 145 (2021). The `published_*` columns are theirs. `optimum` and `optimal_plan`
come from an exhaustive search, and `tree_reproduces` from an implementation of their tree, both
outside this project.
"""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

from stockade.examples.cities import backup_levels, cities_problem
from stockade.model.problem import Problem, Protection
from stockade.model.request import Method, Options
from stockade.model.supply import Congestion
from stockade.model.threat import Attack, Threat

_ZONES, _SITES = 15, 10
_CAPACITIES = {
    "even": (2980,) * _SITES,
    "uneven": (8600, 4300, 3500, 2600, 2100, 1900, 1800, 1800, 1700, 1500),
    "congested": (3413,) * _SITES,
}
_LOST_SALE_COST_2017 = 2624
_LOST_SALE_COST_2021 = 1200
_SLOW_RAMP_2021 = (0.33, 0.67, 1.0, 1.0)
_TANGENTS_2021 = 100


@dataclass(frozen=True)
class Row:
    network: str
    budget: float
    attacks: int
    congestion: Congestion | None
    published_plan: str
    published_cost: float
    tree_reproduces: bool
    optimum: float

    @property
    def problem(self) -> Problem:
        problem = cities_problem(
            _ZONES,
            _SITES,
            capacities=_CAPACITIES[self.network],
            budget=self.budget,
            attacks=self.attacks,
            lost_sale_cost=_LOST_SALE_COST_2017,
        )
        return as_in_2021(problem, self.congestion) if self.network == "congested" else problem

    @property
    def tree_options(self) -> Options:
        if self.network != "congested":
            return Options(method=Method.ENUMERATE, normalize=True)
        tangents = _TANGENTS_2021 if self.congestion else None
        return Options(method=Method.ENUMERATE, tangents=tangents)

    @property
    def tolerance(self) -> float:
        """How closely the printed inputs give the printed costs."""
        return 2e-4 if self.network == "congested" else 2e-3


def as_in_2021(problem: Problem, congestion: Congestion | None) -> Problem:
    """A cities problem under the rules of the paper on congestion."""
    assert problem.supply and problem.protection and problem.threat and problem.threat.attack
    supply = replace(
        problem.supply,
        lost_sale_cost=_LOST_SALE_COST_2021,
        congestion=congestion,
        serve_before_losing=True,
    )
    return replace(
        problem,
        supply=supply,
        protection=Protection(
            budget=problem.protection.budget, levels=backup_levels(_SLOW_RAMP_2021)
        ),
        threat=Threat(attack=Attack(budget=problem.threat.attack.budget, exact=True)),
    )


def published_rows() -> list[Row]:
    with Path(__file__).with_name("published-results.csv").open(newline="") as file:
        return [
            Row(
                network=cells["network"],
                budget=float(cells["budget"]),
                attacks=int(cells["attacks"]),
                congestion=Congestion(weight=float(cells["weight"]), exponent=float(exponent))
                if (exponent := cells["exponent"])
                else None,
                published_plan=cells["published_plan"],
                published_cost=float(cells["published_cost"]),
                tree_reproduces=cells["tree_reproduces"] == "yes",
                optimum=float(cells["optimum"]),
            )
            for cells in csv.DictReader(file)
        ]
