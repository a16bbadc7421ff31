"""Bounds attacks on a maximum flow by a price θ on the attacker's budget.

Cap each target at what a hit would leave of it, plus θ times the cost of that hit. No attack in
the budget then takes more than θ · budget from the largest flow within the caps:

    flow after the attack ≥ maxflow(caps(θ)) − θ · budget

At the best θ this is the LP bound of the attacker's dualized MILP (Wood 1993; Royset and Wood
2007). Each minimum cut overstates the right side at every θ, and offers an attack. So the cuts are
kept from plan to plan: they choose θ, and often show with no flow that a node must be split.
"""

from collections import OrderedDict
from dataclasses import replace

import numpy as np

from stockade.solver.attacks.bound import AttackBound
from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.attacks.responses import safe_majorant
from stockade.solver.batches.messages import Subtree
from stockade.solver.core.arrays import Floats, Integers, hits_of
from stockade.solver.core.knapsack import greedy_picks
from stockade.solver.systems.network.max_flow import Flowed, LargestFlow

_MOST_CUTS = 300
_MOST_PRICES = 12


class _Cuts:
    """The cuts that were of use most lately, as rows of elements padded with -1."""

    def __init__(self) -> None:
        self._known: OrderedDict[bytes, tuple[Integers, float]] = OrderedDict()
        self.elements = np.zeros((0, 1), np.int64)
        # The capacity of each one's other links.
        self.fixed = np.zeros(0)

    def add(self, elements: Integers, fixed: float) -> bool:
        """Whether it is new."""
        key = np.append(elements, fixed).tobytes()
        if key in self._known:
            self._known.move_to_end(key)
            return False
        self._known[key] = elements, fixed
        if len(self._known) > _MOST_CUTS:
            self._known.popitem(last=False)
        cuts = self._known.values()
        self.elements = np.full((len(cuts), 1 + max(len(each) for each, _ in cuts)), -1)
        for row, (each, _) in zip(self.elements, cuts, strict=True):
            row[: len(each)] = each
        self.fixed = np.array([fixed for _, fixed in cuts])
        return True


class CutBound(AttackBound):
    leads = True

    def __init__(self, interdiction: Interdiction) -> None:
        flow = interdiction.subproblem
        assert isinstance(flow, LargestFlow)
        self._interdiction, self._flow = interdiction, flow
        self._cuts: _Cuts = interdiction.memory.get(_Cuts) or _Cuts()
        interdiction.memory.put(_Cuts, self._cuts)
        # By element, and then for the padding.
        self._intact, self._hit = (
            np.append(np.minimum(each.capacity[:, 0], flow.ample), 0.0)
            for each in (interdiction.intact, interdiction.hit)
        )
        self._costs = np.append(interdiction.costs, 0.0)
        capacities = np.concatenate([self._intact, self._hit, flow.graph.capacity])
        # Whole capacities give whole flows.
        self._whole = flow.ample < 1e9 and bool((capacities == np.round(capacities)).all())
        self._priced: set[tuple[int, ...]] = set()
        self._incumbent: Incumbent | None = None

    def split(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        elements, budget, count = self._interdiction.room(node)
        if incumbent is not self._incumbent:
            self._incumbent, self._priced = incumbent, set()
        # What is left of each element whatever is hit below the node, and what a hit takes.
        kept, damage = self._intact.copy(), np.zeros(len(self._intact))
        damage[elements] = (self._intact - self._hit)[elements]
        kept[list(node.hits)], kept[elements] = self._hit[list(node.hits)], self._hit[elements]
        if not (count and damage.any()):
            incumbent.visit(node.hits)
            return []
        if self._interdiction.full_only and not np.ptp(self._costs[elements]):
            budget = count * float(self._costs[elements[0]])
        if not self._cuts.fixed.size:
            self._cap(kept, damage, float(np.median(damage[damage > 0])), budget)
        while True:
            self._attack_cuts(node, kept, damage, budget, incumbent)
            price, most, binding = self._best_price(kept, damage, budget)
            if incumbent.over or (
                node.bound < np.inf and self._rounded(-most) > incumbent.threshold
            ):
                break
            bound, learnt = self._cap(kept, damage, price, budget)
            node = replace(node, bound=min(node.bound, self._rounded(bound)))
            if node.bound <= incumbent.threshold:
                return []
            if not learnt:
                break
        element = self._branch(binding, damage, price)
        hit = replace(node, hits=hits_of((*node.hits, element)))
        return [hit, replace(node, spared=(*node.spared, element))]

    def _rounded(self, cost: float) -> float:
        return float(np.floor(cost + 1e-4)) if self._whole else cost

    def _cap(self, kept: Floats, damage: Floats, price: float, budget: float) -> tuple[float, bool]:
        """The bound at this price, and whether its minimum cut is new."""
        interdiction, graph = self._interdiction, self._flow.graph
        caps = kept + np.minimum(damage, price * self._costs)
        state = replace(interdiction.intact, capacity=caps[:-1, None])
        found: Flowed = self._flow.solve(state)
        others = found.in_cut.copy()
        others[graph.link] = False
        cut = np.flatnonzero(found.in_cut[graph.link]), float(graph.capacity[others].sum())
        base, weights = safe_majorant(found, state, replace(state, capacity=kept[:-1, None]))
        beyond_price = np.maximum(0.0, weights - price * self._costs[:-1]).sum()
        return base + float(beyond_price) + price * budget, self._cuts.add(*cut)

    def _attack_cuts(
        self, node: Subtree, kept: Floats, damage: Floats, budget: float, incumbent: Incumbent
    ) -> None:
        """Prices the best attack on a known cut, if that would pass the threshold."""
        cuts = self._cuts
        values = damage[cuts.elements]
        picks = greedy_picks(values, self._costs[cuts.elements], budget, exact=False)
        left = cuts.fixed + (kept[cuts.elements] + values * ~picks).sum(axis=1)
        best = int(left.argmin())
        hits = hits_of((*node.hits, *cuts.elements[best, picks[best]]))
        if -left[best] > incumbent.threshold and hits not in self._priced:
            self._priced.add(hits)
            incumbent.visit(hits)

    def _best_price(
        self, kept: Floats, damage: Floats, budget: float
    ) -> tuple[float, float, Integers]:
        """The price at which the known cuts allow the best bound, that bound, and two such cuts.

        The least of their values is concave in the price, so tangents from both sides close in.
        """
        cuts = self._cuts
        base = cuts.fixed + kept[cuts.elements].sum(axis=1)
        damages, costs = damage[cuts.elements], self._costs[cuts.elements]

        def tangent(price: float) -> tuple[float, float, int]:
            capped = price * costs < damages
            heights = base + (damages * ~capped).sum(axis=1)
            slopes = (costs * capped).sum(axis=1) - budget
            cut = int((heights + slopes * price).argmin())
            return float(heights[cut]), float(slopes[cut]), cut

        price, rising = 0.0, tangent(0.0)
        here, falling = rising, tangent(2 * float((damages / np.maximum(costs, 1e-100)).max()))
        for _ in range(_MOST_PRICES if rising[1] > 0 else 0):
            price = (falling[0] - rising[0]) / (rising[1] - falling[1])
            if (here := tangent(price)) in (rising, falling) or not here[1]:
                break
            rising, falling = (here, falling) if here[1] > 0 else (rising, here)
        return price, here[0] + here[1] * price, cuts.elements[[rising[2], falling[2]]]

    def _branch(self, binding: Integers, damage: Floats, price: float) -> int:
        """A capped element of the cut that wants too many hits, if possible not of the other."""
        rising, falling = binding
        excess = (damage - price * self._costs)[rising]
        for choices in ((excess > 0) & ~np.isin(rising, falling), damage[rising] > 0):
            if choices.any():
                return int(rising[np.where(choices, excess, -np.inf).argmax()])
        return int(damage.argmax())
