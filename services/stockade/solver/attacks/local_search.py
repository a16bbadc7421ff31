"""A strong attack, quickly and with no proof.

An attack's duals give  cost(S) ≥ constant + Σ_{j ∈ S} gain[j]  for every S. It alternates between
the best S at those gains and pricing that S, and then tries to swap single hits.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from stockade.solver.attacks.bound import AttackBound
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.batches.messages import Subtree
from stockade.solver.core.arrays import Hits, hits_of, totals
from stockade.solver.core.knapsack import greedy_picks
from stockade.solver.core.subproblem import Solution

_SWAPS_PER_HIT = 2
_BETTER = 1e-9


class LocalSearch:
    def __init__(self, interdiction: Interdiction, bound: AttackBound | None) -> None:
        self._interdiction, self._bound = interdiction, bound
        self._cheapest = interdiction.costs.min(initial=np.inf)
        self._seen: dict[Hits, Solution] = {}

    def run(self, starts: Iterable[Hits], ceiling: float) -> tuple[Hits, Solution]:
        """It gives up improving an attack that reaches `ceiling`."""
        best = max(map(self._ascend, starts), key=self._value)
        while self._value(best) < ceiling:
            least = self._value(best) + _BETTER * abs(self._value(best))
            hopeful = (
                each
                for each in self._swaps(best)
                if not self._bound or self._bound.at_most(each) > least
            )
            better = next((each for each in hopeful if self._value(each) > least), None)
            if better is None:
                break
            best = self._ascend(better)
        return best, self._solution(best)

    def _solution(self, hits: Hits) -> Solution:
        if hits not in self._seen:
            self._seen[hits] = self._interdiction.estimate(hits)
            if self._bound:
                self._bound.learn(self._seen[hits])
        return self._seen[hits]

    def _value(self, hits: Hits) -> float:
        return self._solution(hits).lower

    def _ascend(self, start: Hits) -> Hits:
        """Alternate between pricing an attack and taking the best one at those prices."""
        interdiction, hits = self._interdiction, self._fill(start)
        while True:
            if self._solution(hits).support is not None:
                # Its prices tell nothing of other attacks.
                return hits
            gains = self._solution(hits).minorants(interdiction.table)[0].gains(interdiction.modes)
            modes = interdiction.modes
            gains = totals(modes.element, gains * interdiction.weights, modes.size)
            values = np.where(interdiction.is_target, modes.groups.by_strike(gains), -np.inf)
            picks = greedy_picks(
                values[None], interdiction.costs, interdiction.budget, interdiction.exact
            )
            other = hits_of(np.flatnonzero(picks))
            if set(other) <= set(hits) and interdiction.structure.monotone:
                return hits
            other = self._fill(other)
            if self._value(other) <= self._value(hits) + _BETTER * abs(self._value(hits)):
                return hits
            hits = other

    def _fill(self, hits: Hits) -> Hits:
        while further := self._promising(hits, (), 1):
            more = hits_of((*hits, *further))
            if not self._interdiction.exact and self._value(more) < self._value(hits):
                break
            hits = more
        return hits

    def _promising(self, hits: Hits, spared: Hits, count: int) -> list[int]:
        interdiction = self._interdiction
        costs = interdiction.costs
        if costs[list(hits)].sum() + self._cheapest > interdiction.budget:
            return []
        harm = self._solution(hits).harm(interdiction.intact, interdiction.hit)
        harm = interdiction.modes.groups.by_strike(harm)
        among = None if interdiction.exact else np.flatnonzero(harm > 0)
        elements = interdiction.room(Subtree(hits=hits, spared=spared), among)[0]
        order = np.argsort(-harm[elements] / np.maximum(costs[elements], 1e-100), kind="stable")
        return [int(each) for each in elements[order[:count]]]

    def _swaps(self, hits: Hits) -> Iterator[Hits]:
        for spared in hits:
            rest = tuple(each for each in hits if each != spared)
            for element in self._promising(rest, (spared,), _SWAPS_PER_HIT):
                yield self._fill(hits_of((*rest, element)))
