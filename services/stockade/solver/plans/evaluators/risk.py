"""How scenarios' totals are weighed into one objective.

    objective = max Σ_s w[s] · (total[s] − offset[s]) / scale[s]
                over  Σ w = 1,  0 ≤ w[s] ≤ probability[s] / tail

That is the mean at a tail of 1, CVaR below it, and the worst case or regret at 0.
"""

from dataclasses import dataclass

import numpy as np

from stockade.model.problem import Objective
from stockade.solver.core.arrays import Floats
from stockade.solver.core.precision import padded


@dataclass(frozen=True)
class Risk:
    """The objective is the largest weighted sum of excess / scale over some weights.

    A scenario's *excess* is its total less its offset.
    """

    probability: Floats
    offset: Floats
    scale: Floats
    # No scenario's total may exceed its cap.
    cap: Floats
    # The share of the worst outcomes that is averaged: 1 for the mean, 0 for the very worst.
    tail: float

    def weights(self, excess: Floats) -> Floats:
        if self.tail == 1:
            return self.probability
        order = np.argsort(-self.scores(excess), kind="stable")
        weights = np.zeros(len(order))
        if not self.tail:
            weights[order[0]] = 1.0
        else:
            reached = np.minimum(np.cumsum(self.probability[order]), self.tail)
            weights[order] = np.diff(reached, prepend=0.0) / self.tail
        return weights

    def scores(self, excess: Floats) -> Floats:
        return excess / self.scale

    def value(self, excess: Floats) -> float:
        weights = self.weights(excess)
        return float(weights[weights > 0] @ self.scores(excess)[weights > 0])


def risk_of(
    objective: Objective, probability: Floats, best: Floats | None = None, zero: float = 0.0
) -> Risk:
    """`best` is each scenario's least total, for regret. A total up to `zero` is rounding."""
    count, cost_cap = len(probability), objective.expected.cost_cap if objective.expected else None
    cap = np.full(count, np.inf if cost_cap is None else padded(cost_cap))
    offset, scale = np.zeros(count) if best is None else best, np.ones(count)
    if objective.regret and objective.regret.relative:
        # Any excess over a best total of 0 is an infinite share of it.
        free = np.abs(offset) <= zero
        cap[free], scale = zero, np.where(free, np.abs(offset).max() or 1.0, np.abs(offset))
    tail = 1 - objective.cvar.level if objective.cvar else 1.0
    return Risk(
        probability, offset, scale, cap, 0.0 if objective.worst_case or objective.regret else tail
    )
