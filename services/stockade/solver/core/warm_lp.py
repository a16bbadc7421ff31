"""An LP that prices states, with prices of any size from cents to placeholders of 1e30.

No LP solver tells cents apart beside 1e30, so it sees the prices through a *window*: scaled, and
pressed down above a cap, in their order. Then

    seen(price) ≤ price, so the LP's optimum and duals are lower bounds;
    if its solution uses no pressed price, it is optimal for the true ones.

If it does use one, the window moves up and the LP goes on from that solution. So shortage is
minimized first and cost second, wherever a penalty dwarfs all other prices.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stockade.solver.core.arrays import Floats, Integers, floats, scale_for
from stockade.solver.core.highs import Model, SolverError, StopCheck
from stockade.solver.core.precision import cleaned, ordinary

# Past these ratios, the solver's tolerances show in the cost.
_NARROW_PRICES, _NARROW_QUANTITIES = 2.0**16, 2.0**20
# Scaled prices: the cap, and where a window puts an ordinary price and the dearest in use.
_CAP, _ORDINARY, _DEAREST = 2.0**22, 2.0**-2, 2.0**18
_FAINT = 2.0**-8
_MOST_DESCENTS = 6


def is_wide(prices: Floats, demands: Floats, total: float) -> bool:
    """Whether these are too far apart for a solver's tolerances."""
    return bool(
        prices.max(initial=0.0) > _NARROW_PRICES * prices[prices > 0].min(initial=np.inf)
        or total > _NARROW_QUANTITIES * demands[demands > 0].min(initial=np.inf)
    )


@dataclass(frozen=True)
class Window:
    money: float
    cap: float = np.inf

    @classmethod
    def putting(cls, price: float, at: float) -> "Window":
        return cls(scale_for(floats([price]), at), _CAP)

    def seen(self, prices: Floats) -> Floats:
        scaled = prices * self.money
        if self.cap == np.inf:
            return scaled
        pressed = self.cap * (1 + np.log2(np.maximum(scaled / self.cap, 1.0)) / 8)
        return np.minimum(scaled, pressed)


@dataclass
class Optimum:
    """In the problem's own units."""

    value: float
    duals: Floats
    _snapshot: Any = field(repr=False)
    _quantity: float
    _total: float

    @cached_property
    def values(self) -> Floats:
        return cleaned(np.array(self._snapshot.col_value) / self._quantity, self._total)


class WarmLp:
    """Always feasible, with prices and values of 0 or more, in the problem's own units."""

    def __init__(
        self, check_stop: StopCheck, prices: Floats, demands: Floats, total: float
    ) -> None:
        """`prices` and `demands` are those that it will meet. No value exceeds about `total`."""
        self.model, self._total = Model(check_stop), total
        prices = prices[np.isfinite(prices)]
        self._range = ordinary(prices), float(prices.max(initial=0.0))
        self.wide = is_wide(prices, demands, total)
        if self.wide:
            self.model.set(primal_feasibility_tolerance=1e-10)
            self._home = Window.putting(self._range[0], _ORDINARY)
            self._quantity = scale_for(floats([total]), 2.0**11)
        else:
            self._home, self._quantity = Window(scale_for(prices)), scale_for(demands)
        self.window, self.prices = self._home, floats()

    def add_rows(
        self,
        count: int,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        entries: tuple[ArrayLike, ArrayLike, ArrayLike] = ((), (), ()),
    ) -> Integers:
        return self.model.add_rows(count, self._scaled(lower), self._scaled(upper), entries)

    def add_columns(
        self,
        prices: Floats,
        entries: tuple[ArrayLike, ArrayLike, ArrayLike],
        upper: ArrayLike = np.inf,
    ) -> Integers:
        self.prices = np.append(self.prices, prices)
        return self.model.add_columns(self.window.seen(prices), self._scaled(upper), 0.0, entries)

    def delete_columns(self, columns: Integers) -> None:
        self.model.delete_columns(columns)
        self.prices = np.delete(self.prices, columns)

    def price_columns(self, columns: Integers, prices: Floats) -> None:
        self.prices[columns] = prices.ravel()
        self.model.price_columns(columns, self.window.seen(prices))

    def bound_rows(self, rows: Integers, lower: ArrayLike, upper: ArrayLike) -> None:
        self.model.bound_rows(rows, self._scaled(lower), self._scaled(upper))

    def bound_columns(self, columns: Integers, lower: ArrayLike, upper: ArrayLike) -> None:
        self.model.bound_columns(columns, self._scaled(lower), self._scaled(upper))

    def _scaled(self, quantities: ArrayLike) -> Floats:
        return np.multiply(quantities, self._quantity, dtype=float)

    def solve(self, extend: Callable[[Floats], bool] = lambda _: False) -> Optimum:
        """`extend` gets the duals as the window sees them, and says whether it added columns."""
        self._look_through(self._home)
        found, descents = self._solve_in_window(extend), 0
        while self.wide:
            dearest = float(self.prices[found.values > 0].max(initial=0.0))
            if 0 < dearest * self.window.money < _FAINT and descents < _MOST_DESCENTS:
                descents += 1
            elif dearest * self.window.money <= _CAP:
                found.value = float(self.prices @ found.values)
                break
            self._look_through(Window.putting(dearest, _DEAREST))
            found = self._solve_in_window(extend)
        return found

    def _look_through(self, window: Window) -> None:
        if window != self.window:
            self.window = window
            self.model.price_columns(np.arange(len(self.prices)), window.seen(self.prices))

    def _solve_in_window(self, extend: Callable[[Floats], bool]) -> Optimum:
        while True:
            try:
                value = self.model.solve(feasible=True)
            except SolverError as error:
                low, high = self._range
                raise SolverError(f"{error} with prices of {low:g} beside {high:g}") from None
            snapshot = self.model.solution()
            duals, money = np.array(snapshot.row_dual), self.window.money
            if not extend(duals):
                value /= money * self._quantity
                return Optimum(value, duals / money, snapshot, self._quantity, self._total)
