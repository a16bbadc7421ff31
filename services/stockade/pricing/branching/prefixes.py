"""Bounds on attacks where there are no capacities.

A customer pays the step to its next facility only if all nearer ones are hit. So the cost is a
sum of steps, each paid once a set of facilities is hit, and customers with the same set share a
step. Splitting each step among its set's members gives a linear bound; the split is balanced so
that no member stands out.
"""

from typing import Any

import numpy as np

from stockade.core.arrays import Floats, totals
from stockade.core.cover import Shares
from stockade.core.knapsack import suffix_bounds
from stockade.jobs.messages import Subtree
from stockade.operations.supply.nearest import Nearest
from stockade.pricing.arena import Arena
from stockade.pricing.branching.children import children
from stockade.pricing.hunt import Hunt

_ROUNDS = 10
# Splits are single precision.
_SAFETY = 1 + 1e-5
_SINGLE_RANGE = 1e-18


class Prefixes:
    def __init__(self, arena: Arena, nearest: Nearest) -> None:
        self._arena = arena
        present = np.append(arena.intact.presence > 0, True)[nearest.order]
        falls = np.append(arena.is_target & (arena.hit.presence == 0), False)
        rank = np.argsort(~present, axis=0, kind="stable")[: arena.most_hits + 1]
        site = np.take_along_axis(nearest.order, rank, axis=0)
        cost = np.take_along_axis(nearest.ranked, rank, axis=0)
        self._base = float(cost[0] @ nearest.demand)
        steps = np.diff(cost, axis=0) * nearest.demand * np.cumprod(falls[site[:-1]], axis=0)
        depth, customer = np.nonzero(steps > 0)
        within = np.arange(len(site))[:, None] <= depth
        sets = np.sort(np.where(within, site[:, customer], nearest.sites), axis=0)
        sets, label = np.unique(sets, axis=1, return_inverse=True)
        self._steps = totals(label.ravel(), steps[depth, customer], sets.shape[1])
        # By facility and step.
        self._members = np.zeros((nearest.sites + 1, sets.shape[1]), np.float32)
        self._members[sets, np.arange(sets.shape[1])] = 1
        self._sizes = self._members[:-1].sum(axis=0)

    def split(self, node: Subtree, hunt: Hunt) -> list[Subtree]:
        arena = self._arena
        elements, budget, count = arena.room(node)
        missing = self._sizes - self._members[list(node.hits)].sum(axis=0)
        cost = self._base + float(self._steps @ (missing == 0))
        if cost > hunt.threshold:
            hunt.visit(node.hits)
        if not count or (arena.exact and len(node.hits) + count < arena.most_hits):
            return []
        members = self._members[elements]
        steps = np.flatnonzero(
            (missing > 0) & (missing <= count) & (members.sum(axis=0) == missing)
        )
        needed = hunt.threshold - cost
        weights = _balanced(members[:, steps], self._steps[steps], count, needed)
        order = np.argsort(-weights, kind="stable")
        bounds = cost + suffix_bounds(weights[order], arena.costs[elements[order]], budget, count)
        return children(node, elements[order], bounds, hunt.threshold)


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
