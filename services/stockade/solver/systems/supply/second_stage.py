"""Cost second: among solutions of a MILP that pay no more in penalties, the cheapest otherwise.

Beside a penalty that must be paid, all other costs lie within the solver's tolerance.
"""

import numpy as np

from stockade.solver.core.arrays import Flags, Floats, floats, scale_for
from stockade.solver.core.highs import Model
from stockade.solver.core.precision import ordinary

_PENALTY_RATIO = 2.0**16
_LARGEST_SHARE = 2.0**20


def penalties(prices: Floats) -> Flags:
    """The prices that dwarf the ordinary ones."""
    return prices > _PENALTY_RATIO * ordinary(prices)


def add_second_stage(model: Model, costs: Floats, is_penalty: Flags, paid: float) -> None:
    """Columns run from 0 to 1. The penalties that they pay may add up to `paid`."""
    columns, rest = np.flatnonzero(is_penalty), np.where(is_penalty, 0.0, costs)
    shares = np.minimum(costs[columns] / paid, _LARGEST_SHARE)
    model.add_rows(1, upper=2.0**10 * (1 + 1e-10), entries=(0, columns, 2.0**10 * shares))
    model.price_columns(np.arange(len(costs)), rest * scale_for(floats([rest.max()]), 2.0**20))
