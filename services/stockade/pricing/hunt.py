"""The worst attacks found so far in one step."""

from collections.abc import Callable

import numpy as np

from stockade.core.arrays import Hits
from stockade.core.cut import Cut
from stockade.core.ranking import beyond, floor_of
from stockade.jobs.messages import AttackStep, Finding
from stockade.operations.base import Solution
from stockade.pricing.arena import Arena


class Hunt:
    def __init__(self, arena: Arena, step: AttackStep, may_go_on: Callable[[], bool]) -> None:
        self.arena, self._step, self.may_go_on = arena, step, may_go_on
        self._worst: dict[Hits, Solution] = {}
        # Only attacks that cost more are still of interest.
        self.threshold = beyond(step.floor, step.gap)
        self.best = -np.inf

    @property
    def over(self) -> bool:
        return self.best >= self._step.ceiling

    def visit(self, hits: Hits) -> Solution:
        """Price an attack as far as it matters."""
        if not self.arena.admits(hits) or any(hits == each.hits for each in self._step.priced):
            return self.arena.estimate(hits)
        solution = self.arena.solve(hits, self.threshold, self._step.ceiling)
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
        return self.arena.cuts(*worst) if worst else []
