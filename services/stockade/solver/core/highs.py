"""The one wrapper of HiGHS, which reports faults by status and never raises."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from stockade.model.errors import StockadeError
from stockade.solver.core.arrays import Floats, Integers

_STATUS = highspy.HighsModelStatus
# An LP that takes longer than this goes on under a callback, which would slow a short one.
_UNWATCHED_SECONDS = 0.1
# What is tried, in turn and from scratch, when HiGHS loses its way.
_REMEDIES: tuple[dict[str, bool | float | str], ...] = (
    {},
    {"presolve": "on"},
    {"simplex_strategy": 4},
    {"solver": "ipm", "primal_feasibility_tolerance": 1e-8},
)

# Called often during long work. It raises to end the work.
StopCheck = Callable[[], None]


class SolverError(StockadeError):
    """HiGHS refused a model or could not solve it."""


@dataclass(frozen=True)
class MipResult:
    """`upper` is infinite and `values` is empty if no solution was found."""

    lower: float
    upper: float
    values: Floats


class Basis:
    """Where an LP's solve can start."""

    def __init__(self, held: Any) -> None:
        self.held = held

    def repeated(self, times: int, columns: int) -> "Basis":
        """For an LP of copies of this one's, and then more columns, which start at 0."""
        basis, statuses = highspy.HighsBasis(), self.held.col_status * times
        basis.col_status = statuses + [highspy.HighsBasisStatus.kLower] * (columns - len(statuses))
        basis.row_status, basis.valid, basis.alien = self.held.row_status * times, True, False
        return Basis(basis)


class Model:
    """A minimization that stays warm between solves."""

    def __init__(self, check_stop: StopCheck) -> None:
        self._check_stop = check_stop
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self.columns = self.rows = 0
        self.unwatched_seconds = _UNWATCHED_SECONDS
        self.set(output_flag=False, presolve="off")

    def set(self, **options: bool | float | str) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"the option {name}")

    def set_lean(self) -> None:
        """For MILPs with a strong LP bound, where heuristics and restarts only cost time."""
        heuristics = "rins", "rens", "root_reduced_cost", "feasibility_jump"
        self.set(
            mip_allow_restart=False, **{f"mip_heuristic_run_{name}": False for name in heuristics}
        )

    def add_columns(
        self,
        cost: ArrayLike,
        upper: ArrayLike = np.inf,
        lower: ArrayLike = 0.0,
        entries: tuple[ArrayLike, ArrayLike, ArrayLike] = ((), (), ()),
    ) -> Integers:
        """`entries` are (new column from 0, row, value). Returns the columns' numbers."""
        costs = np.ravel(cost).astype(float)
        count = costs.size
        if not np.isfinite(costs).all():
            raise SolverError("a cost is too large to compute with")
        bounds = _spread(lower, count), _spread(upper, count)
        self._check(self._highs.addCols(count, costs, *bounds, *_pack(count, entries)), "columns")
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(
        self,
        count: int,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        entries: tuple[ArrayLike, ArrayLike, ArrayLike] = ((), (), ()),
    ) -> Integers:
        """`entries` are (new row from 0, column, value). Returns the rows' numbers."""
        bounds = _spread(lower, count), _spread(upper, count)
        self._check(self._highs.addRows(count, *bounds, *_pack(count, entries)), "rows")
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def add_packed_rows(
        self, upper: Floats, lengths: Integers, columns: Integers, values: Floats
    ) -> None:
        """Rows with no lower bound, whose entries come row by row."""
        count, starts = len(upper), np.cumsum(lengths) - lengths
        bounds = np.full(count, -np.inf), upper
        self._check(
            self._highs.addRows(count, *bounds, len(values), starts, columns, values), "rows"
        )
        self.rows += count

    def delete_rows(self, rows: Integers) -> None:
        self._check(self._highs.deleteRows(rows.size, rows), "a deletion")
        self.rows -= rows.size

    def delete_columns(self, columns: Integers) -> None:
        self._check(self._highs.deleteCols(columns.size, columns), "a deletion")
        self.columns -= columns.size

    def bound_rows(self, rows: Integers, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = _spread(lower, rows.size), _spread(upper, rows.size)
        self._check(self._highs.changeRowsBounds(rows.size, rows, *bounds), "row bounds")

    def bound_columns(self, columns: Integers, lower: ArrayLike, upper: ArrayLike) -> None:
        bounds = _spread(lower, columns.size), _spread(upper, columns.size)
        self._check(self._highs.changeColsBounds(columns.size, columns, *bounds), "column bounds")

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        self._check(self._highs.changeCoeff(row, column, value), "a coefficient")

    def price_columns(self, columns: Integers, cost: ArrayLike) -> None:
        costs = _spread(cost, columns.size)
        self._check(self._highs.changeColsCost(columns.size, columns, costs), "costs")

    @contextmanager
    def _using(self, **options: bool | float | str) -> Iterator[None]:
        before = {name: self._highs.getOptionValue(name)[1] for name in options}
        self.set(**options)
        try:
            yield
        finally:
            self.set(**before)

    def make_integer(self, columns: Integers, integer: bool = True) -> None:
        kinds = np.full(columns.size, integer, np.uint8)
        self._check(self._highs.changeColsIntegrality(columns.size, columns, kinds), "integrality")

    def solve(self, feasible: bool = False) -> float:
        """The LP's optimum, or infinity if it is infeasible. `feasible`: it is known not to be."""
        ends = _STATUS.kOptimal, _STATUS.kModelEmpty, *([] if feasible else [_STATUS.kInfeasible])
        status, remedies = self._solve_lp(), iter(_REMEDIES)
        while status not in ends:
            if (remedy := next(remedies, None)) is None:
                raise self._failure(status)
            self._highs.clearSolver()
            with self._using(**remedy):
                status = self._solve_lp()
        return np.inf if status == _STATUS.kInfeasible else float(self._highs.getObjectiveValue())

    def _solve_lp(self) -> Any:
        highs = self._highs
        self._check_stop()
        # The limit counts all earlier runs of the object.
        highs.setOptionValue("time_limit", highs.getRunTime() + self.unwatched_seconds)
        status = self._run()
        if status != _STATUS.kTimeLimit:
            return status
        # Each run repeats its set-up, so slices of time would get a large LP nowhere.
        most_steps = 10_000 + 100 * (self.rows + self.columns)
        with self._using(time_limit=np.inf, simplex_iteration_limit=min(most_steps, 2**31 - 1)):
            return self._run_watched(highs.cbSimplexInterrupt, highs.cbIpmInterrupt)

    def _run(self) -> Any:
        """The first run on a thread fixes HiGHS's thread count there, and others then fail.

        So it adopts the count of a caller who has used HiGHS, and otherwise leaves none behind.
        """
        highs = self._highs
        callers = highs.getThreadSchedulerNumThreads()
        highs.setOptionValue("threads", callers or 1)
        try:
            highs.run()
        finally:
            if not callers:
                highs.resetThreadScheduler(True)
        return highs.getModelStatus()

    def _run_watched(self, *callbacks: Any) -> Any:
        raised: list[BaseException] = []

        def interrupt(event: Any) -> None:
            try:
                self._check_stop()
            except BaseException as error:  # It cannot cross HiGHS, so it is raised after.
                raised.append(error)
            event.data_in.user_interrupt = bool(raised)

        for callback in callbacks:
            callback.subscribe(interrupt)
        try:
            status = self._run()
        finally:
            for callback in callbacks:
                callback.clear()
        if raised:
            raise raised[0]
        return status

    def basis(self) -> Basis:
        return Basis(self._highs.getBasis())

    def start_from(self, basis: Basis) -> None:
        """One that HiGHS refuses only costs time."""
        self._highs.setBasis(basis.held)

    def dual_ray(self) -> Floats:
        """Weights on the rows that show why the LP is infeasible. Zeros if HiGHS has none."""
        if not self._highs.getDualRayExist()[1]:
            return np.zeros(self.rows)
        return np.array(self._highs.getDualRay()[2])

    def solution(self) -> Any:
        """A snapshot whose `col_value`, `col_dual`, `row_value` and `row_dual` copy when read."""
        return self._highs.getSolution()

    def solve_mip(
        self,
        floor: float = -np.inf,
        ceiling: float = np.inf,
        gap: float = 1e-9,
        seconds: float = np.inf,
    ) -> MipResult:
        """Ends early once a solution reaches `floor` or none can be under `ceiling`, or in time."""
        highs = self._highs
        self.set(time_limit=seconds, mip_rel_gap=gap, mip_abs_gap=0.0)
        for presolve in ("on", "off"):
            with self._using(
                presolve=presolve, objective_target=float(floor), objective_bound=float(ceiling)
            ):
                highs.clearSolver()
                status, info = self._run_watched(highs.cbMipInterrupt), highs.getInfo()
            if status not in (_STATUS.kSolveError, _STATUS.kUnknown):
                break
        if status in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
            return MipResult(ceiling, np.inf, np.empty(0))
        if status not in (_STATUS.kOptimal, _STATUS.kObjectiveTarget, _STATUS.kTimeLimit):
            raise self._failure(status)
        upper = info.objective_function_value
        lower = min(info.mip_dual_bound, upper, ceiling)
        return MipResult(
            lower, upper, np.array(highs.getSolution().col_value if upper < np.inf else ())
        )

    def _failure(self, status: Any) -> SolverError:
        return SolverError(f"HiGHS ended with '{self._highs.modelStatusToString(status)}'")

    @staticmethod
    def _check(status: Any, what: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused {what}")


def _spread(values: ArrayLike, count: int) -> Floats:
    array = np.asarray(values, float)
    return array.ravel() if array.ndim else np.full(count, array)


def _pack(
    count: int, entries: tuple[ArrayLike, ArrayLike, ArrayLike]
) -> tuple[int, Integers, Integers, Floats]:
    major, minor, values = (np.ravel(part) for part in np.broadcast_arrays(*entries))
    order = np.argsort(major, kind="stable")
    starts = np.searchsorted(major[order], np.arange(count))
    return major.size, starts, minor[order].astype(np.int64), values[order].astype(float)


def stack(
    *blocks: tuple[ArrayLike, ArrayLike, ArrayLike],
) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
    """Joins blocks of matrix entries, each broadcast on its own."""
    spread = [[np.ravel(part) for part in np.broadcast_arrays(*block)] for block in blocks]
    major, minor, values = (np.concatenate(parts) for parts in zip(*spread, strict=True))
    return major, minor, values
