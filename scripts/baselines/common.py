"""What every baseline takes and gives."""

import math
import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Document = dict[str, Any]
Floats = NDArray[np.float64]
GAP = 1e-6


@dataclass
class Bounds:
    """On the minimized objective. They are what is left to show if time runs out."""

    deadline: float
    lower: float = -math.inf
    upper: float = math.inf

    @property
    def seconds_left(self) -> float:
        if (left := self.deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left


class Milp:
    """A minimization, built a block at a time."""

    def __init__(self) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("mip_rel_gap", GAP / 10)

    def columns(self, cost: ArrayLike, upper: ArrayLike = np.inf, whole: bool = False) -> Any:
        """Their numbers, in the shape of `cost`."""
        costs, first = np.asarray(cost, float), self.highs.getNumCol()
        numbers = first + np.arange(costs.size)
        limits = np.broadcast_to(upper, costs.shape).astype(float).ravel()
        self.highs.addVars(costs.size, np.zeros(costs.size), limits)
        self.highs.changeColsCost(costs.size, numbers, costs.ravel())
        if whole:
            self.highs.changeColsIntegrality(costs.size, numbers, np.ones(costs.size, np.uint8))
        return numbers.reshape(costs.shape)

    def rows(self, lower: ArrayLike, upper: ArrayLike, *terms: tuple[Any, Any, Any]) -> None:
        """Each term is rows, columns and coefficients, which are broadcast together."""
        spread = [[each.ravel() for each in np.broadcast_arrays(*term)] for term in terms]
        row, column, value = map(np.concatenate, zip(*spread, strict=True))
        count = max(np.size(lower), np.size(upper), int(row.max(initial=-1)) + 1)
        matrix = sparse.csr_array((value * 1.0, (row, column)), (count, self.highs.getNumCol()))
        low, high = (np.broadcast_to(each, count).astype(float) for each in (lower, upper))
        self.highs.addRows(
            count, low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def solve(self, bounds: Bounds) -> tuple[float, Floats]:
        self.highs.setOptionValue("time_limit", bounds.seconds_left)
        self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise TimeoutError
        return self.highs.getObjectiveValue(), np.array(self.highs.getSolution().col_value)

    @property
    def reached(self) -> tuple[float, float]:
        """The bound and the best value of the latest run."""
        info = self.highs.getInfo()
        return info.mip_dual_bound, info.objective_function_value
