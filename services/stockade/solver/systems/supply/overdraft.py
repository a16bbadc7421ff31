"""Bounds attacks by the convexity of cost in capacity.

Let a hit on j take damage[j] from the capacities u. An attack S on k further facilities is the
mean of k states, in each of which one of them is hit k times over and so owes capacity:

    cost(u − Σ_{j ∈ S} damage[j]) ≤ Σ_{j ∈ S} cost(u − k · damage[j]) / k

So one LP for each facility bounds every attack below a node. Unlike "all its flow is lost", this
sees that neighbours take over while they have room. The bound is linear, so children inherit it
and recompute only the weights that decide something.
"""

from dataclasses import replace

import numpy as np

from stockade.solver.attacks.bound import AttackBound, children
from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.batches.messages import Subtree
from stockade.solver.core.arrays import Floats, Integers, hits_of
from stockade.solver.core.knapsack import suffix_bounds
from stockade.solver.core.precision import ROUNDING
from stockade.solver.systems.supply.transport import Transport

_VAST = 1e4


class OverdraftBound(AttackBound):
    def __init__(self, interdiction: Interdiction, transport: Transport) -> None:
        self._interdiction, self._transport = interdiction, transport
        self._capacity = transport.usable(interdiction.intact)
        self._damage = (
            self._capacity - transport.usable(interdiction.hit)
        ) * interdiction.is_target[:, None]
        heaviest = np.sort(self._damage, axis=0)[len(self._damage) - interdiction.most_hits :].sum(
            axis=0
        )
        self._short = self._capacity.sum(axis=0) - heaviest < transport.total_demand

    def _cost(self, node: Subtree, element: int = 0, times: int = 0) -> float:
        capacity = self._capacity.copy()
        capacity[list(node.hits)] -= self._damage[list(node.hits)]
        capacity[element] -= times * self._damage[element]
        return self._transport.overdrawn(capacity, self._short)

    def split(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        interdiction = self._interdiction
        elements, budget, count = interdiction.room(node)
        if interdiction.full_only and len(node.hits) + count < interdiction.most_hits:
            return []
        if not (count and interdiction.full_only):
            incumbent.visit(node.hits)
        if not count:
            return []
        base, weights = self._inherited(node, count, incumbent.threshold)
        stale, route = np.ones(len(weights), bool), list[int]()
        stale[list(node.weighed)] = False
        while True:
            order = elements[np.argsort(-weights[elements], kind="stable")]
            bounds = base + self._bounds(order, weights, budget, count)
            live = np.flatnonzero(bounds > incumbent.threshold)
            deciding = order[: live[-1] + count] if live.size else order[:0]
            if count == 1 or not stale[deciding].any():
                return children(node, order, bounds, incumbent.threshold, base, weights)
            # Those that lead a live subtree come first: their new weights may settle the rest.
            leading = order[live][stale[order[live]]]
            wanted = leading if leading.size else deciding[stale[deciding]][:1]
            if route and not incumbent.may_go_on():
                return [
                    replace(
                        node,
                        bound=min(node.bound, float(bounds.max())),
                        base=base,
                        weights=weights,
                        weighed=hits_of(np.flatnonzero(~stale)),
                        unweighed=self._tour(wanted),
                    )
                ]
            route.append(self._transport.nearest(wanted, route[-1]) if route else int(wanted[0]))
            self._lower_weight(node, route[-1], count, base, weights)
            stale[route[-1]] = False

    def _tour(self, sites: Integers) -> tuple[int, ...]:
        route = [int(sites[0])]
        while (sites := sites[sites != route[-1]]).size:
            route.append(self._transport.nearest(sites, route[-1]))
        return tuple(route)

    def weigh(self, node: Subtree) -> Subtree:
        weights, count = node.weights.copy(), self._interdiction.room(node)[2]
        for element in node.unweighed:
            self._lower_weight(node, element, count, node.base, weights)
        return replace(node, weights=weights)

    def _lower_weight(
        self, node: Subtree, element: int, count: int, base: float, weights: Floats
    ) -> None:
        rise = self._cost(node, element, count) - base + ROUNDING * abs(base)
        weights[element] = min(weights[element], rise / count)

    def _inherited(self, node: Subtree, count: int, threshold: float) -> tuple[float, Floats]:
        if not node.weights.size:
            return self._cost(node), np.full(len(self._capacity), np.inf)
        # A vast base would leave nothing of the weights that are measured from it.
        if self._interdiction.full_only and (node.weighed or node.base <= _VAST * threshold):
            return node.base, node.weights.copy()
        base = self._cost(node)
        return base, node.weights + (node.base * (1 + ROUNDING) - base) / count

    def _bounds(self, order: Integers, weights: Floats, budget: float, count: int) -> Floats:
        ranked = weights[order]
        if np.isinf(ranked[0]):
            return np.full(len(order), np.inf)
        if not self._interdiction.full_only:
            return suffix_bounds(ranked, self._interdiction.costs[order], budget, count)
        onward: Floats = np.append(np.cumsum(ranked[::-1])[::-1], 0.0)
        return onward[:-count] - onward[count:]
