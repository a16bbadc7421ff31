"""Branching for covering problems: find an affordable set of columns that meets every row.

    Σ_j shares[r, j] · x[j] ≥ 1 for each row r,   costs · x ≤ budget,   Σ x ≤ count,   x binary

Planners face one (lower every known attack's cost below a target) and so do adversaries (raise
every known response's cost above a threshold).

Multiplicative weights find averages of the rows that are hard to meet. That comes close to the
LP bound at a fraction of its cost, and gives a fractional cover as a by-product.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from stockade.solver.core.arrays import Flags, Floats, Integers, floats, integers
from stockade.solver.core.knapsack import suffix_bounds

# Shares are single precision, so a row counts as met a little early.
_MET = 1 - 1e-5
_ROUNDS = 16
_STEP = 1.0
_HARDEST_ROWS = 256
_PAIR_ENTRIES = 200_000
_GENEROSITY = 1.5

Shares = NDArray[np.float32]


@dataclass(frozen=True)
class Split:
    # Every cover holds one of these columns. None: there is no cover.
    columns: Integers = field(default_factory=integers)
    # The columns that some cover may hold.
    viable: Flags = field(default_factory=lambda: np.empty(0, bool))
    # How much of each column a near cover takes. Empty where few columns are left to take.
    usage: Floats = field(default_factory=floats)


@dataclass(frozen=True)
class Allowance:
    """What a cover may take: `count` columns that fit the budget, and one at most of a group."""

    costs: Floats
    budget: float
    count: int
    # Ascending. None: each column is its own group.
    groups: Integers | None = None


def branch(shares: Shares, allowance: Allowance) -> Split:
    """Shares run from 0 to 1, and a cover's add up to 1 in each row."""
    count = allowance.count
    if not (count and shares.size):
        return Split()
    if count == 1:
        viable = shares.min(axis=0) >= _MET
        return Split(np.flatnonzero(viable), viable)
    shares = shares[shares.sum(axis=1).argsort()[:_HARDEST_ROWS]]
    if np.sort(shares, axis=1)[:, -count:].sum(axis=1).min() < _MET:
        return Split()
    if count == 2:
        return _pairs(shares, allowance)
    relaxation = _Relaxation(shares, allowance)
    weightings, usage = relaxation.hardest_weights()
    if not weightings:
        return Split()
    viable = np.logical_and.reduce([relaxation.viable(weights) for weights in weightings])
    surrogate = (weightings[-1] @ shares).astype(np.float64)
    rows = surrogate, *_narrowest(shares, viable, count)
    columns = min((_needed(row * viable, allowance) for row in rows), key=len)
    merit = surrogate[columns] / np.maximum(allowance.costs[columns], 1e-100)
    return Split(columns[np.argsort(-merit, kind="stable")], viable, usage)


def _narrowest(shares: Shares, viable: Flags, count: int) -> Floats:
    widths = (shares >= _MET / count) @ viable.astype(np.float32)
    return shares[widths.argsort()[:2]].astype(np.float64)


def _pairs(shares: Shares, allowance: Allowance) -> Split:
    """Tries each column that is needed with every other."""
    costs, viable = allowance.costs, np.ones(len(allowance.costs), bool)
    columns = _needed(_narrowest(shares, viable, 2)[0], allowance)
    rows = shares[: max(4, _PAIR_ENTRIES // (1 + len(columns) * len(costs)))]
    # By row, first column and second column.
    joint = rows[:, columns, None] + rows[:, None, :]
    together = joint.min(axis=0) >= _MET
    together &= costs[columns, None] + costs <= allowance.budget
    groups = np.arange(len(costs)) if allowance.groups is None else allowance.groups
    together &= groups[columns, None] != groups
    alone = rows[:, columns].min(axis=0) >= _MET
    return Split(columns[together.any(axis=1) | alone], viable)


def _needed(row: Floats, allowance: Allowance) -> Integers:
    """Columns without which this row cannot be met, most useful first."""
    order = np.argsort(-row, kind="stable")[: np.count_nonzero(row)]
    bounds = suffix_bounds(row[order], allowance.costs[order], allowance.budget, allowance.count)
    return order[bounds >= _MET]


class _Relaxation:
    """Columns may be taken in part. A group's dearer columns are upgrades of its cheapest."""

    def __init__(self, shares: Shares, allowance: Allowance) -> None:
        self._shares = self._upgrades = shares
        self._allowance, costs = allowance, allowance.costs
        self._by_count = allowance.groups is None and costs.min() == costs.max()
        if (groups := allowance.groups) is not None:
            cheapest = np.lexsort((costs, groups))[np.searchsorted(groups, groups)]
            dearer = cheapest != np.arange(len(costs))
            self._upgrades = np.maximum(0, shares - shares[:, cheapest] * dearer)
            costs = costs - costs[cheapest] * dearer
        self._prices = np.maximum(costs, 1e-100)

    def hardest_weights(self) -> tuple[list[Shares], Floats]:
        """Weights on the rows, the hardest last, and the columns' mean use. None: no cover."""
        found, usage = [], np.zeros(len(self._prices))
        weights = 1 / self._shares.sum(axis=1) ** 2
        for turn in range(_ROUNDS):
            weights = weights / weights.sum()
            taken, parts, met = self._best_use(weights)
            if (reach := weights @ met) < _MET:
                return [], usage
            found.append((reach, turn, weights))
            usage[taken] += parts
            weights = weights * np.exp(np.minimum(met, 2) * np.float32(-_STEP / (1 + turn) ** 0.5))
        return [weights for _, _, weights in sorted(found, reverse=True)[-2:]], usage / _ROUNDS

    def _best_use(self, weights: Shares) -> tuple[Integers, Shares, Shares]:
        """The columns that do most for the weighted rows, their parts, and what each row gets."""
        taken = (weights @ self._shares).argsort()[-self._allowance.count :]
        uses = [(taken, np.ones(len(taken), np.float32), self._shares[:, taken].sum(axis=1))]
        if self._by_count:
            return uses[0]
        order = (-(weights @ self._upgrades) / self._prices).argsort()
        prices = self._prices[order]
        parts = np.minimum((self._allowance.budget - prices.cumsum()) / prices + 1, 1)
        taken, used = order[parts > 0], parts[parts > 0].astype(np.float32)
        uses.append((taken, used, self._upgrades[:, taken] @ used))
        return min(uses, key=lambda use: weights @ use[2])

    def viable(self, weights: Shares) -> Flags:
        """The columns beside which the others could still meet the weighted rows."""
        allowance, row = self._allowance, weights @ self._shares
        rest = np.sort(row)[-(allowance.count - 1) :].sum()
        if not self._by_count:
            gains = (weights @ self._upgrades).astype(np.float64)
            order = (-gains / self._prices).argsort()
            spent, gained = (np.append(0, each[order].cumsum()) for each in (self._prices, gains))
            left = allowance.budget - allowance.costs + 1e-100 * len(row)
            rest = np.minimum(rest, np.interp(left, spent, gained))
        viable: Flags = row + rest >= _MET
        return viable


def generous_cover(split: Split, generator: np.random.Generator) -> Integers:
    """A random set of more columns than can be afforded, near the fractional cover.

    Whatever defeats it defeats most covers too, so it makes a row that prunes far more than
    the rows from actual covers do.
    """
    return np.flatnonzero(generator.random(len(split.usage)) < _GENEROSITY * split.usage)
