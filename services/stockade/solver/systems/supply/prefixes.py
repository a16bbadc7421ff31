"""Bounds attacks where there are no capacities.

A customer pays the step to its next facility only if the set P of all nearer ones is hit. If each
step is split among its set, with Σ_{j ∈ P} share[P, j] = 1, then

    cost(S) = cost(∅) + Σ_{P ⊆ S} step[P] ≤ cost(∅) + Σ_{j ∈ S} Σ_P share[P, j] · step[P]

The split is balanced, so that no facility stands out.
"""

from typing import Any

import numpy as np

from stockade.solver.attacks.bound import AttackBound, children
from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.batches.messages import Subtree
from stockade.solver.core.arrays import Floats, Integers, totals
from stockade.solver.core.cover import Shares
from stockade.solver.core.knapsack import suffix_bounds
from stockade.solver.systems.supply.nearest import Nearest

_ROUNDS = 10
# Splits are single precision.
_SAFETY = 1 + 1e-5
_SINGLE_RANGE = 1e-18


class PrefixBound(AttackBound):
    def __init__(self, interdiction: Interdiction, nearest: Nearest) -> None:
        self._interdiction = interdiction
        site, cost = _fallbacks(interdiction, nearest)
        self._base = float(cost[0] @ nearest.demand)
        can_fall = np.append(interdiction.is_target & (interdiction.hit.presence == 0), False)
        nearer_can_fall = np.cumprod(can_fall[site[:-1]], axis=0)
        steps = np.diff(cost, axis=0) * nearest.demand * nearer_can_fall
        depth, customer = np.nonzero(steps > 0)
        # Each step's set as a sorted column, padded with the site that stands for a lost sale.
        is_nearer = np.arange(len(site))[:, None] <= depth
        sets = np.sort(np.where(is_nearer, site[:, customer], nearest.sites), axis=0)
        sets, label = np.unique(sets, axis=1, return_inverse=True)
        self._steps = totals(label.ravel(), steps[depth, customer], sets.shape[1])
        # By facility and step.
        self._members = np.zeros((nearest.sites + 1, sets.shape[1]), np.float32)
        self._members[sets, np.arange(sets.shape[1])] = 1
        self._sizes = self._members[:-1].sum(axis=0)

    def split(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        interdiction = self._interdiction
        elements, budget, count = interdiction.room(node)
        missing = self._sizes - self._members[list(node.hits)].sum(axis=0)
        cost = self._base + float(self._steps @ (missing == 0))
        if cost > incumbent.threshold:
            incumbent.visit(node.hits)
        if not count or (interdiction.exact and len(node.hits) + count < interdiction.most_hits):
            return []
        members = self._members[elements]
        steps = np.flatnonzero(
            (missing > 0) & (missing <= count) & (members.sum(axis=0) == missing)
        )
        needed = incumbent.threshold - cost
        weights = _balanced(members[:, steps], self._steps[steps], count, needed)
        order = np.argsort(-weights, kind="stable")
        bounds = cost + suffix_bounds(
            weights[order], interdiction.costs[elements[order]], budget, count
        )
        return children(node, elements[order], bounds, incumbent.threshold)


def _fallbacks(interdiction: Interdiction, nearest: Nearest) -> tuple[Integers, Floats]:
    """By rank and customer, the open sites that an attack can push it to, and their costs."""
    is_open = np.append(interdiction.intact.presence > 0, True)[nearest.order]
    rank = np.argsort(~is_open, axis=0, kind="stable")[: interdiction.most_hits + 1]
    return np.take_along_axis(nearest.order, rank, 0), np.take_along_axis(nearest.ranked, rank, 0)


def _balanced(members: Shares, steps: Floats, count: int, needed: float) -> Floats:
    """Each facility's share of the steps, such that the largest `count` shares sum to little."""
    if count == 1 or not steps.size:
        return members @ steps
    scale = steps.max()
    kind: Any = np.float32 if steps.min() > _SINGLE_RANGE * scale else np.float64
    sizes, pull = (steps / scale).astype(kind), np.ones(len(members), kind)
    best, least = pull, np.inf
    for _ in range(_ROUNDS):
        load = pull * (members @ (sizes / (pull @ members)))
        largest = np.sort(load)[-count:]
        if (total := largest.sum()) < least:
            best, least = load, total
        if least * scale * _SAFETY <= needed:
            break
        level = max(largest[0], largest[-1] * 1e-3)
        pull = np.clip(pull * np.minimum(level / np.maximum(load, 1e-20), 2), 1e-6, 1)
    return best.astype(np.float64) * float(scale * _SAFETY)
