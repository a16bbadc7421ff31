"""Names for the array types that the engines pass around."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# The elements that a disruption hits, in ascending order.
Hits = tuple[int, ...]


def integers(values: Iterable[int] = ()) -> Integers:
    return np.fromiter(values, np.int64)


def floats(values: Iterable[float] = ()) -> Floats:
    return np.fromiter(values, np.float64)


def hits_of(values: Iterable[int]) -> Hits:
    return tuple(sorted(map(int, values)))


def totals(groups: Integers, values: Floats, count: int) -> Floats:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def first_largest(values: Floats) -> int:
    """The position of the first value that is the largest but for rounding."""
    return int(np.argmax(np.isclose(values, values.max(), rtol=1e-8, atol=0.0)))


def scale_for(values: Floats, typical: float = 128.0, largest: float = 2.0**30) -> float:
    """The power of two that brings the median value near `typical`, and none past `largest`."""
    positive = values[np.isfinite(values) & (values > 0)]
    if not positive.size:
        return 1.0
    middle = np.partition(positive, positive.size // 2)[positive.size // 2]
    return float(2.0 ** np.floor(np.log2(min(typical / middle, largest / positive.max()))))
