"""One published row, solved by the papers' tree and by the exact search."""

import math
from dataclasses import dataclass

from scripts.reproduce.rows import Row
from stockade import Local
from stockade.examples.cities import cities
from stockade.model.plan import Plan
from stockade.model.request import Request
from stockade.model.result import Result, Termination

_OPTIMUM_TOLERANCE = 2e-6


@dataclass(frozen=True)
class Comparison:
    row: Row
    tree: Result
    exact: Result

    @property
    def tree_agrees(self) -> bool:
        cost = self.row.published_cost
        return math.isclose(self.tree.objective, cost, rel_tol=self.row.tolerance)

    @property
    def optimum_agrees(self) -> bool:
        close = math.isclose(self.exact.objective, self.row.optimum, rel_tol=_OPTIMUM_TOLERANCE)
        return close and self.exact.termination == Termination.OPTIMAL

    @property
    def is_as_expected(self) -> bool:
        return self.optimum_agrees and (self.tree_agrees or not self.row.tree_reproduces)

    @property
    def true_worst_case(self) -> float:
        """Of the tree's plan."""
        assert self.tree.enumeration
        return self.tree.enumeration.true_worst_case.objective

    @property
    def differences(self) -> list[str]:
        """The kinds that docs/reproduction.md explains."""
        room = 1 + self.row.tolerance
        beaten = self.true_worst_case > room * self.exact.objective
        kinds = {
            "not reproduced": not self.tree_agrees,
            "milder attack": self.true_worst_case > room * self.tree.objective,
            "better plan": beaten and bool(self.exact.plan.protect),
            "better unprotected": beaten and not self.exact.plan.protect,
            "WRONG OPTIMUM": not self.optimum_agrees,
        }
        return [kind for kind, holds in kinds.items() if holds]


def compare(row: Row, workers: int | None = None) -> Comparison:
    solver, problem = Local(workers), row.problem
    tree = solver.run(Request(problem=problem, options=row.tree_options))
    return Comparison(row, tree, solver.run(Request(problem=problem)))


def in_papers_notation(plan: Plan) -> str:
    """`3(4)` is the third site at level 4."""
    numbers = {city.name: number for number, city in enumerate(cities(), 1)}
    entries = sorted((numbers[entry.id], entry.level) for entry in plan.protect)
    return " ".join(f"{number}({level})" for number, level in entries) or "none"
