"""The exact mean cost of an uncapacitated system whose facilities fail independently.

A customer pays the step from one facility's cost to the next one's only if that facility and
all cheaper ones are down:

    mean cost = cheapest + sum over ranks of step * product of failure probabilities up to there

Each product is bounded below by a function that is linear in the plan and exact at a reference
set of facilities. For a fractional plan, that set is rounded separately for each customer, which
gives the convex hull where probabilities are equal. Probabilities of 0 and 1 give the classical
cuts of facility location.
"""

import numpy as np

from stockade.solver.core.arrays import Floats, Integers, totals
from stockade.solver.systems.supply.nearest import Nearest

# A blend's cuts leave out steps that are less likely than this, which keeps them sparse.
_NEGLIGIBLE = 1e-5


class Reliability:
    def __init__(self, nearest: Nearest, modes: Integers, element: Integers) -> None:
        """Plans take only these modes, of these facilities, or leave a facility closed."""
        cost = np.minimum(nearest.cost[element], nearest.cost[-1])
        order = np.argsort(cost, axis=0, kind="stable")
        self._modes, self._order = modes, modes[order]
        ranked = np.take_along_axis(cost, order, axis=0)
        self._cheapest = ranked[0] * nearest.demand
        self._steps = np.diff(ranked, axis=0, append=nearest.cost[-1:]) * nearest.demand
        # The ranks that the latest plan needed, and some more.
        self._depth = 8

    def bound(self, weights: Floats, failure: Floats, groups: int) -> tuple[Floats, Floats]:
        """Constants, and coefficients by mode, for each group of customers.

        `weights` are the plan's shares and `failure` the chance of being down, both by mode.
        """
        negligible = _NEGLIGIBLE * ((weights > 0) & (weights < 1)).any()
        while True:
            order = self._order[: self._depth]
            down = failure[order]
            gathered = np.floor(np.cumsum((weights * (failure < 1))[order], axis=0) + 1e-9)
            member = np.diff(gathered, axis=0, prepend=0.0) > 0
            chance = np.cumprod(np.where(member, down, 1.0), axis=0)
            chance[chance <= negligible] = 0.0
            if self._depth >= len(self._order) or not chance[-1].any():
                break
            self._depth *= 2
        self._depth = 8 + 5 * int(chance.any(axis=1).sum()) // 4
        onward = _from_here_on(self._steps[: len(order)] * chance)
        # Removing a member raises the product, but by less if the safest facility replaces it.
        safest = failure[self._modes].min()
        odds = np.divide(1 - down, down, out=np.zeros(down.shape), where=down > 0)
        removal = np.minimum(1 - safest, safest * odds)
        coefficient = -np.where(member, removal, 1 - down) * onward
        constant = self._cheapest + onward[0] - (coefficient * member).sum(axis=0)
        group = np.arange(len(constant)) % groups
        places = group * len(failure) + order
        by_mode = totals(places.ravel(), coefficient.ravel(), groups * len(failure))
        return totals(group, constant, groups), by_mode.reshape(groups, -1)


def _from_here_on(values: Floats) -> Floats:
    return np.cumsum(values[::-1], axis=0)[::-1]
