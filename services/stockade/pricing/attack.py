"""The search for the worst attacks on a plan: local search, then depth-first branch and bound."""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from stockade.core.arrays import Hits, hits_of
from stockade.core.knapsack import suffix_bounds
from stockade.jobs.messages import AttackStep, Finding, StepAnswer, Subtree
from stockade.operations.base import Solution
from stockade.operations.supply.nearest import Nearest
from stockade.operations.supply.transport import Transport
from stockade.pricing.arena import Arena
from stockade.pricing.branching.children import Branching
from stockade.pricing.branching.overdraft import Overdraft
from stockade.pricing.branching.pooled import Pooled
from stockade.pricing.branching.prefixes import Prefixes
from stockade.pricing.hunt import Hunt
from stockade.pricing.local_search import LocalSearch

_TIE = 1e-8
# LPs and nodes spent on looking for an earlier attack that ties.
_TIE_EFFORT = 600


class AttackSearch:
    """It keeps what it learns about one plan and adversary between steps."""

    def __init__(self, arena: Arena) -> None:
        self._arena, self._meter = arena, arena.system.meter

    @cached_property
    def _branching(self) -> Branching:
        arena = self._arena
        if arena.adversary.success_probability == 1:
            if isinstance(arena.operation, Nearest):
                return Prefixes(arena, arena.operation)
            if isinstance(arena.operation, Transport):
                return Overdraft(arena, arena.operation)
        return Pooled(arena)

    def answer(self, step: AttackStep, seconds: float) -> StepAnswer:
        if step.weigh_only and isinstance(self._branching, Overdraft):
            return StepAnswer(subtrees=tuple(map(self._branching.weigh, step.subtrees)))
        deadline = time.monotonic() + seconds
        hunt, left = self._run(step, lambda: time.monotonic() < deadline)
        return StepAnswer(
            findings=hunt.findings(),
            cuts=tuple(hunt.cuts()),
            subtrees=tuple(left),
            settled=hunt.threshold,
        )

    def _run(self, step: AttackStep, may_go_on: Callable[[], bool]) -> tuple[Hunt, list[Subtree]]:
        hunt, starts = Hunt(self._arena, step, may_go_on), [each.hits for each in step.starts]
        stack = list(reversed(step.subtrees))
        if step.rough:
            hits, solution = LocalSearch(self._arena).run(starts or [()], step.ceiling)
            hunt.record(hits, solution)
            if hunt.over or not stack:
                return hunt, [Subtree(bound=self._crude_bound(solution))]
            starts, stack = [hits], [Subtree(bound=self._crude_bound(solution))]
        for hits in starts:
            hunt.visit(hits)
        while stack and not hunt.over:
            node = stack.pop()
            if node.bound > hunt.threshold:
                self._meter.pulse()
                self._meter.nodes += 1
                stack += reversed(self._branching.split(node, hunt))
                if not may_go_on():
                    break
        return hunt, [node for node in stack if node.bound > hunt.threshold]

    def _crude_bound(self, solution: Solution) -> float:
        arena = self._arena
        base, weights = arena.majorant(solution)
        order = np.flatnonzero(arena.is_target & (weights > 0))
        order = order[np.argsort(-weights[order])]
        bounds = suffix_bounds(weights[order], arena.costs[order], arena.budget, arena.most_hits)
        return base + float(bounds.max(initial=0.0))

    def first_tie(self, finding: Finding) -> Hits:
        """The first attack as bad as this one that a search with no memory meets."""
        meter, least = self._meter, finding.lower - _TIE * abs(finding.lower)
        effort = meter.lp_solves + meter.nodes + _TIE_EFFORT
        below = float(np.nextafter(least, -np.inf))
        step = AttackStep(subtrees=(Subtree(),), floor=below, ceiling=least, rough=True)
        hunt, _ = self._run(step, lambda: meter.lp_solves + meter.nodes < effort)
        return hunt.findings()[0].hits if hunt.over else finding.hits

    def completed(self, hits: Hits) -> Hits:
        """An exact attack spends the hits that change nothing, too."""
        arena = self._arena
        if not arena.adversary.exact:
            return hits
        elements, _, count = arena.room(Subtree(hits=hits))
        return hits_of((*hits, *elements[:count]))
