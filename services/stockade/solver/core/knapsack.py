"""What an adversary, or a planner, can afford."""

import numpy as np

from stockade.solver.core.arrays import Flags, Floats


def most_that_fit(costs: Floats, budget: float) -> int:
    if not costs.size or costs.min() == costs.max() > 0:
        return int(max(0, min(costs.size, budget / costs[0]))) if costs.size else 0
    return int(np.searchsorted(np.cumsum(np.sort(costs)), budget, side="right"))


def greedy_picks(values: Floats, costs: Floats, budget: float, exact: bool) -> Flags:
    """For each row of values, an affordable set of high value: the best one at equal costs.

    A value of minus infinity cannot be picked. With `exact`, harmful picks fill the budget too.
    The costs are by column, or by row and column.
    """
    wanted = values > (-np.inf if exact else 0.0)
    ratio = np.where(wanted, values, -np.inf) / np.maximum(costs, 1e-100)
    picks = np.zeros(values.shape, bool)
    rows, left = np.arange(len(values)), np.full(len(values), budget)
    costs = np.broadcast_to(costs, values.shape)
    for _ in range(values.shape[1]):
        ratio[costs > left[:, None]] = -np.inf
        best = ratio.argmax(axis=1)
        found = ratio[rows, best] > -np.inf
        if not found.any():
            break
        picks[rows[found], best[found]] = True
        ratio[rows, best] = -np.inf
        left -= costs[rows, best] * found
    return picks


def suffix_bounds(values: Floats, costs: Floats, budget: float, count: int) -> Floats:
    """For each position, a bound on the value of a set whose first member is there.

    The values descend. The set is affordable and has at most `count` members.
    """
    size = len(values)
    positive = np.maximum(values, 0.0)
    # Summed from the small end, so that a vast first value cannot swamp the others.
    onward = np.append(np.cumsum(positive[::-1])[::-1], 0.0)
    after = np.arange(1, size + 1)
    rest: Floats = onward[after] - onward[np.minimum(after + count - 1, size)]
    if size and costs.min() < costs.max():
        ratio = positive / np.maximum(costs, 1e-100)
        best_later = np.append(np.maximum.accumulate(ratio[::-1])[::-1][1:], 0.0)
        rest = np.minimum(rest, best_later * np.maximum(budget - costs, 1e-100 * size))
    return values + rest
