"""How far floating point is trusted. Every engine takes its tolerances from here."""

import math
from math import inf, isfinite

import numpy as np

from stockade.solver.core.arrays import Floats

# A computed sum is off by at most this share of the sum of its terms' sizes.
ROUNDING = 2.0**-49
# Quantities closer than this share of their total are one number to an LP solver.
QUANTITY_NOISE = 1e-13
# A thousandth of a cent in ten million. It lets 3 × 0.1 fit 0.3.
_LIMIT_TOLERANCE = 1e-12
_DIGITS = 10


def padded(limit: float) -> float:
    """What a sum may reach and still fit a budget, a capacity or a cap."""
    return limit * (1 + _LIMIT_TOLERANCE)


def cleaned(quantities: Floats, total: float) -> Floats:
    """Quantities that only rounding keeps from a short decimal, 0 included, become that decimal.

    A vast price would turn the noise into money.
    """
    if not total:
        return np.zeros(quantities.shape)
    rounded = np.round(quantities, _DIGITS - math.ceil(math.log10(total)))
    near = np.abs(rounded - quantities) <= QUANTITY_NOISE * total
    return np.maximum(0.0, np.where(near, rounded, quantities))


def two_part_sum(terms: Floats) -> tuple[float, float]:
    """The sum, and what rounding it took away."""
    values = terms[terms != 0].tolist()
    total = math.fsum(values)
    return total, math.fsum([*values, -total]) if math.isfinite(total) else 0.0


def ordinary(values: Floats) -> float:
    """A small but usual one of the positive values, or 0.

    Placeholders repeat where real numbers vary, so each distinct value counts once.
    """
    positive = values[(values > 0) & (values < np.inf)]
    distinct = np.unique(positive[:: 1 + positive.size // 4096])
    return float(distinct[distinct.size // 10]) if distinct.size else 0.0


def gap_between(objective: float, bound: float) -> float:
    if objective == bound:
        return 0.0
    if not (isfinite(objective) and isfinite(bound)):
        return inf
    return abs(objective - bound) / max(abs(objective), abs(bound))
