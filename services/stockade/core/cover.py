"""Branching for covering problems: find an affordable set of columns that meets every row.

Planners face one (lower every known attack's cost below a target) and so do adversaries (raise
every known response's cost above a threshold).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from stockade.core.arrays import Flags, Floats, Integers, integers
from stockade.core.knapsack import suffix_bounds

# Shares are single precision, so a row counts as met a little early.
_MET = 1 - 1e-5
_ROUNDS = 12
_STEP = 1.0

Shares = NDArray[np.float32]


@dataclass(frozen=True)
class Branching:
    # Every cover holds one of these columns. None: there is no cover.
    columns: Integers
    # The columns that some cover may hold.
    viable: Flags


def branch(gains: Shares, need: Floats, costs: Floats, budget: float, count: int) -> Branching:
    """A cover has at most `count` columns, whose gains add up to more than each row's need."""
    with np.errstate(over="ignore"):
        shares = gains / np.maximum(need, 1e-30).astype(np.float32)[:, None]
    np.clip(shares, 0, 1, out=shares)
    viable = np.zeros(len(costs), bool)
    if count <= 1:
        viable = (shares.min(axis=0, initial=1) >= _MET) & (count == 1)
        return Branching(np.flatnonzero(viable), viable)
    reach = _largest_sums(shares, count)
    if reach.min() < _MET:
        return Branching(integers(), viable)
    surrogates = _surrogates(shares, 1 / reach**2, costs, budget, count)
    if not surrogates:
        return Branching(integers(), viable)
    viable[:] = True
    for row in surrogates:
        viable &= row + _best_rest(row, costs, budget, count) >= _MET
    narrow = np.argsort((shares >= 1 / count - 1e-5) @ viable.astype(np.float32))[:3]
    options = [
        _needed(row * viable, costs, budget, count)
        for row in (*surrogates[-1:], *shares[narrow].astype(np.float64))
    ]
    return Branching(min(options, key=len), viable)


def _largest_sums(shares: Shares, count: int) -> Floats:
    largest = np.sort(shares, axis=1)[:, -count:] if count < shares.shape[1] else shares
    sums: Floats = largest.sum(axis=1)
    return sums


def _surrogates(
    shares: Shares, weights: Floats, costs: Floats, budget: float, count: int
) -> list[Floats]:
    """Averages of the rows that are hard to meet, the hardest last. None if one cannot be met."""
    found = []
    for turn in range(_ROUNDS):
        weights = weights / weights.sum()
        row = (weights @ shares).astype(np.float64)
        order = np.argsort(-row / np.maximum(costs, 1e-100))
        taken = np.clip(
            (budget - np.cumsum(costs[order])) / np.maximum(costs[order], 1e-100) + 1, 0, 1
        )
        reach = row[order] @ taken
        if (most := np.sort(row)[-count:].sum()) < reach:
            order, taken, reach = (
                np.argsort(-row),
                (np.arange(len(row)) < count).astype(float),
                most,
            )
        if reach < _MET:
            return []
        found.append((reach, turn, row))
        used = taken > 0
        met = shares[:, order[used]] @ taken[used].astype(np.float32)
        weights = weights * np.exp(-_STEP / np.sqrt(1 + turn) * np.minimum(met, 2.0))
    return [row for _, _, row in sorted(found, reverse=True)[-3:]]


def _best_rest(row: Floats, costs: Floats, budget: float, count: int) -> Floats:
    """For each column, a bound on what the others add beside it."""
    order = np.argsort(-row / np.maximum(costs, 1e-100))
    spent, gained = np.append(0, np.cumsum(costs[order])), np.append(0, np.cumsum(row[order]))
    by_budget = np.interp(np.minimum(budget - costs, spent[-1]) + 1e-100, spent, gained)
    rest: Floats = np.minimum(by_budget, np.sort(row)[-(count - 1) :].sum())
    return rest


def _needed(row: Floats, costs: Floats, budget: float, count: int) -> Integers:
    """Columns without which this row cannot be met, most useful first."""
    order = np.argsort(-row, kind="stable")[: np.count_nonzero(row)]
    return order[suffix_bounds(row[order], costs[order], budget, count) >= _MET]
