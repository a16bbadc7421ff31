"""The time to survive: for how long all demand can be met while the hits last.

In rates, with u = 1 / time, stock is a supply of u · quantity, and the problem is one LP:

    minimize u   subject to   u · stock + made + received − consumed − shipped ≥ rate,
                              work ≤ capacity left
"""

import numpy as np

from stockade.solver.core.arrays import scale_for
from stockade.solver.core.highs import Model, stack
from stockade.solver.core.modes import Units
from stockade.solver.core.subproblem import WorkerContext
from stockade.solver.systems.chain.layout import Layout
from stockade.solver.systems.chain.supplies import limit_rates, opening_stock

# What lasts for this many horizons lasts for ever.
_FOR_EVER = 1e9


class Survival:
    def __init__(self, layout: Layout, context: WorkerContext) -> None:
        self._layout, self._context = layout, context
        self._scale, self._model = scale_for(layout.rate), Model(context.check_stop)
        model, nodes, balance, limits = (
            self._model,
            len(layout.nodes),
            layout.balance,
            layout.limits,
        )
        model.set(simplex_dual_edge_weight_strategy=1)
        model.add_rows(nodes, lower=self._scale * layout.demand)
        self._limits = model.add_rows(limits.rows)
        entries = stack(
            (balance.column, balance.row, balance.value),
            (limits.column, nodes + limits.row, limits.value),
        )
        model.add_columns(np.zeros(len(layout.unit_cost)), entries=entries)
        # It counts per horizon.
        self._pace = int(model.add_columns([1.0])[0])
        self._stock, self._rates = np.zeros(nodes), np.full(limits.rows, np.inf)

    def time(self, state: Units) -> float:
        layout, model = self._layout, self._model
        stock = np.minimum(opening_stock(layout, state), 2 * _FOR_EVER * layout.need)
        for node in np.flatnonzero(stock != self._stock).tolist():
            model.set_coefficient(node, self._pace, stock[node] * self._scale / layout.horizon)
        rates = limit_rates(layout, state)[0]
        changed = np.flatnonzero(rates != self._rates)
        model.bound_rows(self._limits[changed], -np.inf, rates[changed] * self._scale)
        self._stock, self._rates = stock, rates
        self._context.lp_solves += 1
        pace = model.solve()
        return layout.horizon / pace if pace * _FOR_EVER > 1 else np.inf
