"""A linear or mixed-integer program, built afresh and solved once."""

import math
from collections.abc import Iterable

import highspy
import numpy as np

# Pairs of a variable and its coefficient. A variable may stand more than once.
Terms = list[tuple[int, float]]

_LARGEST_SCALED_COST = 1e4
_OPTIONS: dict[str, bool | int | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
}


def ones(variables: Iterable[int]) -> Terms:
    return [(variable, 1.0) for variable in variables]


def times(factor: float, terms: Terms) -> Terms:
    return [(variable, factor * coefficient) for variable, coefficient in terms]


class Program:
    """Each variable states its typical size, so that the answer does not depend on units."""

    def __init__(self) -> None:
        self._sizes: list[float] = []
        self._bounds: list[tuple[float, float]] = []
        self._binaries: list[int] = []
        self._rows: list[tuple[Terms, float, float]] = []
        self.values: list[float] = []

    def variable(self, size: float, low: float = 0.0, high: float = math.inf) -> int:
        size = size or 1.0
        self._sizes.append(size)
        self._bounds.append((low / size, high / size))
        return len(self._sizes) - 1

    def binary(self) -> int:
        self._binaries.append(self.variable(1.0, high=1.0))
        return self._binaries[-1]

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self._rows.append((terms, low, high))

    def size_of(self, terms: Terms) -> float:
        return max(map(abs, self._scaled(terms).values()), default=0.0)

    def minimize(self, objective: Terms) -> float:
        """The least value, or infinity if the program is infeasible."""
        model = self._model(objective)
        model.run()
        status = model.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return math.inf
        assert status == highspy.HighsModelStatus.kOptimal, f"the oracle's program ended {status}"
        scaled = model.getSolution().col_value
        self.values = [value * size for value, size in zip(scaled, self._sizes, strict=False)]
        return math.fsum(self.values[variable] * cost for variable, cost in objective)

    def _scaled(self, terms: Terms) -> dict[int, float]:
        merged: dict[int, float] = {}
        for variable, coefficient in terms:
            merged[variable] = merged.get(variable, 0.0) + coefficient * self._sizes[variable]
        return merged

    def _model(self, objective: Terms) -> highspy.Highs:
        model = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            model.setOptionValue(name, value)
        # HiGHS does not judge the rows of a model without variables.
        low, high = np.array([*self._bounds, (0.0, 0.0)]).T
        costs = np.zeros(len(low))
        for variable, cost in self._scaled(objective).items():
            costs[variable] = cost
        costs *= _LARGEST_SCALED_COST / (np.abs(costs).max() or 1.0)
        model.addVars(len(low), low.copy(), high.copy())
        model.changeColsCost(len(low), np.arange(len(low), dtype=np.int32), costs)
        for variable in self._binaries:
            model.changeColIntegrality(variable, highspy.HighsVarType.kInteger)
        for terms, least, most in self._rows:
            row = self._scaled(terms)
            size = max(map(abs, row.values()), default=0.0) or min(abs(least), abs(most)) or 1.0
            size = size if math.isfinite(size) else 1.0
            columns = np.array(list(row), dtype=np.int32)
            values = np.array(list(row.values())) / size
            model.addRow(least / size, most / size, len(row), columns, values)
        return model
