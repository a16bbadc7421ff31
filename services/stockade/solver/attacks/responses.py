"""The defender's known responses, as bounds on every attack, kept from plan to plan.

Each priced attack leaves a response r: a path, a flow or an allocation. For every attack S

    cost(S) ≤ base[r] + Σ_{j ∈ S} weight[r, j]

Hardening an element only takes it out of S, so plans that differ in no other way share responses.
"""

import numpy as np

from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.core.arrays import Floats
from stockade.solver.core.modes import Units
from stockade.solver.core.precision import ROUNDING
from stockade.solver.core.rows import Rows
from stockade.solver.core.subproblem import Solution

_MOST_RESPONSES = 4096


class Responses(Rows):
    def __init__(self, interdiction: Interdiction, items: tuple[int, ...] | None) -> None:
        """For the plans that are like that of `items` or, with None, for this one alone."""
        modes, table = interdiction.modes, interdiction.table
        super().__init__(len(interdiction.costs), _MOST_RESPONSES)
        self._groups = modes.groups
        # By strike: the most that it costs alone, and whether it has been priced alone.
        self.alone = np.full(len(interdiction.costs), np.inf)
        self.priced = np.zeros(len(interdiction.costs), bool)
        if items is None:
            self._intact, self._hit = interdiction.intact, interdiction.hit
            self._safe = np.flatnonzero(~modes.exposed(interdiction.weights))
        else:
            self._intact, self._hit = modes.both_states(table, items)
            self._safe = np.flatnonzero(~modes.target[modes.of_plan(items)])

    @classmethod
    def of(cls, interdiction: Interdiction) -> "Responses":
        modes, capacity, items = interdiction.modes, interdiction.table.capacity, []
        if interdiction.plan.shares or modes.groups.count:
            return cls(interdiction, None)
        for item in interdiction.plan.items:
            bare = modes.bare(item)
            only_hardened = not modes.target[item] and (capacity[item] == capacity[bare]).all()
            items.append(bare if only_hardened else item)
        adversary, kept = interdiction.adversary, tuple(k for k in items if k >= modes.size)
        key = kept, adversary.loss, adversary.success_probability
        known: Responses = interdiction.memory.get(key) or cls(interdiction, kept)
        interdiction.memory.put(key, known)
        return known

    def learn(self, response: Solution) -> None:
        base, weights = safe_majorant(response, self._intact, self._hit)
        weights[self._safe] = 0.0
        if self.add(base, weights := self._groups.by_strike(weights)):
            np.minimum(self.alone, base + weights, out=self.alone)


def safe_majorant(response: Solution, intact: Units, hit: Units) -> tuple[float, Floats]:
    """The response's bound on all attacks, raised by what rounding can take from it."""
    base, weights = response.majorant(intact, hit)
    return base + ROUNDING * float(abs(base) - weights[weights < 0].sum()), weights
