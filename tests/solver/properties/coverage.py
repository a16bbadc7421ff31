"""How often sampled confidence intervals hold the exactly computed values."""

from dataclasses import dataclass, replace

import numpy as np

from stockade import Local
from stockade.examples.scattered import scattered_problem
from stockade.model.plan import Plan
from stockade.model.problem import Problem, Protection
from stockade.model.result import Termination
from stockade.model.threat import RandomFailures, Threat
from tests.oracle.exhaustive import Oracle

SITES = 15


def failing_sites_problem(customers: int, exposed: int = SITES) -> Problem:
    """Harden two of 15 capacitated sites, of which the first `exposed` fail one time in ten."""
    problem = scattered_problem(customers, SITES, capacity_ratio=1.25, periods=1)
    assert problem.supply
    facilities = tuple(
        replace(facility, immune=position >= exposed)
        for position, facility in enumerate(problem.supply.facilities)
    )
    return Problem(
        supply=replace(problem.supply, facilities=facilities),
        protection=Protection(budget=2),
        threat=Threat(random=RandomFailures(probability=0.1)),
    )


@dataclass(frozen=True)
class Verdict:
    """`width` is that of the cost's interval, as a share of the true cost."""

    confidence: float
    holds_cost: bool
    holds_gap: bool
    is_optimal: bool
    width: float


class Truth:
    """Prices every set of failures once. A hardened site just leaves the set."""

    def __init__(self, problem: Problem) -> None:
        self._problem, oracle = problem, Oracle(problem)
        self._bits = {name: 1 << bit for bit, name in enumerate(oracle.parts.targets(Plan()))}
        self._chances, self._costs = np.zeros((2, 1 << len(self._bits)))
        for probability, hits in oracle.scenarios:
            failed = sum(self._bits[name] for name in hits)
            self._chances[failed], self._costs[failed] = probability, oracle.loss(Plan(), hits)
        self.optimum = min(map(self.value, oracle.plans))

    def value(self, plan: Plan) -> float:
        safe = sum(self._bits.get(entry.id, 0) for entry in plan.protect)
        return float(self._chances @ self._costs[np.arange(len(self._costs)) & ~safe])

    def verdict(self, samples: int, seed: int) -> Verdict:
        result = Local(workers=1).solve(self._problem, samples=samples, seed=seed)
        assert result.termination == Termination.ESTIMATED and result.estimate
        found, value = result.estimate, self.value(result.plan)
        return Verdict(
            confidence=found.confidence,
            holds_cost=found.objective_low <= value <= found.objective_high,
            holds_gap=found.gap_low <= value - self.optimum <= found.gap_high,
            is_optimal=value == self.optimum,
            width=(found.objective_high - found.objective_low) / value,
        )
