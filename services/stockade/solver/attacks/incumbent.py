"""The worst attacks found so far in one step."""

from collections.abc import Callable

import numpy as np

from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.batches.messages import AttackStep, Finding
from stockade.solver.core.arrays import Hits
from stockade.solver.core.cut import Cut
from stockade.solver.core.ranking import beyond, floor_of
from stockade.solver.core.subproblem import Solution


class Incumbent:
    def __init__(
        self, interdiction: Interdiction, step: AttackStep, may_go_on: Callable[[], bool]
    ) -> None:
        self.interdiction, self._step, self.may_go_on = interdiction, step, may_go_on
        self._worst: dict[Hits, Solution] = {}
        # Only attacks that cost more are still of interest.
        self.threshold = beyond(step.floor, step.gap)
        self.best = -np.inf
        # A node's spared elements past this many have been searched in this step.
        self.spared_before = 0

    @property
    def over(self) -> bool:
        return self.best >= self._step.ceiling

    def visit(self, hits: Hits) -> Solution:
        """Price an attack as far as it matters."""
        if not self.interdiction.admits(hits) or any(
            hits == each.hits for each in self._step.priced
        ):
            return self.interdiction.estimate(hits)
        solution = self.interdiction.solve(hits, self.threshold, self._step.ceiling)
        if solution.upper > self.threshold or hits in self._worst:
            self.record(hits, solution)
        return solution

    def record(self, hits: Hits, solution: Solution) -> None:
        self._worst[hits] = solution
        ranked = sorted(self._worst.items(), key=lambda pair: (-pair[1].lower, pair[0]))
        step, costs = self._step, [solution.lower for _, solution in ranked]
        self._worst, self.best = dict(ranked[: step.count + bool(step.tie)]), costs[0]
        self.threshold = max(
            self.threshold, beyond(floor_of(costs, step.count, step.tie), step.gap)
        )

    def findings(self) -> tuple[Finding, ...]:
        return tuple(
            Finding(hits=hits, lower=solution.lower, upper=solution.upper)
            for hits, solution in self._worst.items()
        )

    def cuts(self) -> list[Cut]:
        worst = next(iter(self._worst.items()), None)
        return self.interdiction.cuts(*worst) if worst else []
