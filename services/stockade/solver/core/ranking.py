"""When an attack is still of interest, given the worst ones found."""

from collections.abc import Sequence
from math import inf, isfinite


def beyond(value: float, share: float) -> float:
    return value + share * abs(value) if isfinite(value) else value


def floor_of(costs: Sequence[float], count: int, tie: float) -> float:
    """The cost to pass to be among the worst `count`, or the first to tie with the last of them.

    The costs descend.
    """
    if len(costs) < count:
        return -inf
    return max([beyond(costs[count - 1], -tie), *costs[count : count + 1]])
