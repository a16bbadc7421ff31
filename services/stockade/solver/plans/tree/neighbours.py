"""The plans that add, drop or swap one item of the best, each with a bound from the priced plans.

bound[out, in] = max over priced plans' rows of  row(best) − slope[out] + slope[in]
"""

from collections import deque

import numpy as np

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Floats, integers
from stockade.solver.plans.row import Row
from stockade.solver.plans.space import PlanSpace

_MOST_ROWS, _MOST_ENTRIES = 200, 1 << 20


class Neighbours:
    def __init__(self, space: PlanSpace) -> None:
        self._space = space
        self._rows: deque[Row] = deque(
            maxlen=min(_MOST_ROWS, 1 + _MOST_ENTRIES // space.modes.count)
        )
        self._centre: Choice | None = None
        # The last of each is a default mode, which stands for no item.
        self._out = self._in = integers()
        self._bounds: Floats = np.zeros((0, 0))

    def add(self, row: Row) -> None:
        self._rows.append(row)
        self._raise(row)

    def _raise(self, row: Row) -> None:
        if self._centre is not None:
            values = row.at(self._centre) - row.by_mode[self._out, None] + row.by_mode[self._in]
            np.maximum(self._bounds, values, out=self._bounds)

    def best(self, centre: Choice, below: float) -> Choice | None:
        """The one with the least bound, if that is below. It is not offered again."""
        if centre != self._centre:
            self._move_to(centre)
        out, into = np.unravel_index(self._bounds.argmin(), self._bounds.shape)
        if not self._bounds[out, into] < below:
            return None
        self._bounds[out, into] = np.inf
        items = {*centre.items} - {int(self._out[out])} | {int(self._in[into])}
        return Choice(items=tuple(sorted(items - {0})))

    def _move_to(self, centre: Choice) -> None:
        space, modes, items = self._space, self._space.modes, list(centre.items)
        self._centre, self._out = centre, integers([*items, 0])
        self._in = np.append(np.setdiff1d(space.items, items), 0)
        # So that memory grows with the candidates, and not with their square.
        most = 1 + _MOST_ENTRIES // len(self._in)
        self._out = np.append(np.random.default_rng(0).permutation(self._out[:-1])[:most], 0)

        def after(by_mode: Floats) -> Floats:
            values = np.where(np.arange(modes.count) < modes.size, 0.0, by_mode)
            totals: Floats = values[items].sum() - values[self._out, None] + values[self._in]
            return totals

        element = modes.element[self._in]
        allowed = ~np.isin(element, modes.element[items]) | (self._in == 0)
        allowed = allowed | (element == modes.element[self._out, None]) & (self._out > 0)[:, None]
        allowed &= after(modes.spend) <= space.budget
        allowed &= after(modes.protected.astype(float)) <= space.max_count
        if space.open_count is not None:
            allowed &= after(space.opens.astype(float)) == space.open_count
        allowed[-1, -1] = False
        self._bounds = np.where(allowed, -np.inf, np.inf)
        for row in self._rows:
            self._raise(row)
