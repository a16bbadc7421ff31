"""The totals from which regret is measured.

A regret of cents can be the difference of two totals in the trillions. So a total is kept as its
three *components* (the plan's own cost, the normal cost and the disrupted cost), each as a float
and its remainder, and components are subtracted before they are added up.
"""

from dataclasses import dataclass

import numpy as np

from stockade.solver.core.arrays import Floats


@dataclass(frozen=True)
class ScenarioOptima:
    # By scenario, component, and value or remainder.
    components: Floats
    # By scenario: how much less the best total may be.
    doubt: Floats
    # No plan's excess is less.
    least_excess: float = 0.0

    @classmethod
    def zero(cls, scenarios: int) -> "ScenarioOptima":
        return cls(np.zeros((scenarios, 3, 2)), np.zeros(scenarios))

    def totals(self, weights: Floats) -> Floats:
        totals: Floats = self.components.sum(axis=2) @ weights
        return totals

    def excess(self, components: Floats, weights: Floats) -> Floats:
        """Of these components over its own, weighted and added up, by scenario."""
        excess: Floats = (components - self.components).sum(axis=2) @ weights
        return excess
