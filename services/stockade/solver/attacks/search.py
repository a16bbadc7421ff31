"""The attacker's problem against one plan: local search, then depth-first branch and bound.

maximize cost(plan, S)  subject to  Σ_{j ∈ S} attack_cost[j] ≤ budget, S among the targets
"""

import time
from collections.abc import Callable
from functools import cached_property

import numpy as np

from stockade.solver.attacks.bound import AttackBound
from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.attacks.local_search import LocalSearch
from stockade.solver.attacks.responses import safe_majorant
from stockade.solver.batches.messages import AttackStep, Finding, StepAnswer, Subtree
from stockade.solver.core.arrays import Hits, hits_of
from stockade.solver.core.knapsack import suffix_bounds
from stockade.solver.core.subproblem import Solution

_TIE = 1e-8
# LPs and nodes spent on looking for an earlier attack that ties.
_TIE_EFFORT = 600
# The share of a proof's LPs that goes to local searches from new starts.
_ASCENT_SHARE = 0.1


class AttackSearch:
    """It keeps what it learns about one plan and adversary between steps."""

    def __init__(
        self, interdiction: Interdiction, bound_for: Callable[[Interdiction], AttackBound]
    ) -> None:
        self._interdiction, self._context = interdiction, interdiction.context
        self._bound_for, self._ascent_credit = bound_for, 0.0

    @cached_property
    def _bound(self) -> AttackBound:
        return self._bound_for(self._interdiction)

    @property
    def _leads(self) -> bool:
        interdiction = self._interdiction
        return interdiction.structure.quick_proofs and self._bound.leads

    def answer(self, step: AttackStep, seconds: float) -> StepAnswer:
        if step.weigh_only:
            return StepAnswer(subtrees=tuple(map(self._bound.weigh, step.subtrees)))
        if step.relax:
            return StepAnswer(subtrees=(Subtree(bound=self._bound.relax(seconds)),))
        deadline = time.monotonic() + seconds
        incumbent, left = self._run(step, lambda: time.monotonic() < deadline)
        return StepAnswer(
            findings=incumbent.findings(),
            cuts=tuple(incumbent.cuts()),
            subtrees=tuple(left),
            settled=incumbent.threshold,
        )

    def _run(
        self, step: AttackStep, may_go_on: Callable[[], bool]
    ) -> tuple[Incumbent, list[Subtree]]:
        incumbent, starts = (
            Incumbent(self._interdiction, step, may_go_on),
            [each.hits for each in step.starts],
        )
        stack = list(reversed(step.subtrees))
        if step.rough and self._leads:
            starts, stack = starts or [()], [Subtree()]
        elif step.rough:
            learner = self._bound if self._interdiction.structure.learns_responses else None
            starts += learner.starts() if learner else []
            hits, solution = LocalSearch(self._interdiction, learner).run(
                starts or [()], step.ceiling
            )
            incumbent.record(hits, solution)
            if incumbent.over or not stack:
                return incumbent, [Subtree(bound=self._crude_bound(solution))]
            starts, stack = [hits], [Subtree(bound=self._crude_bound(solution))]
        for hits in starts:
            incumbent.visit(hits)
        given = len(stack)
        while stack and not incumbent.over:
            node = stack.pop()
            if len(stack) < given:
                given, incumbent.spared_before = len(stack), len(node.spared)
            if node.bound > incumbent.threshold:
                self._context.check_stop()
                self._context.nodes += 1
                if not step.rough:
                    self._ascend_from(node, incumbent)
                before = self._context.lp_solves
                stack += reversed(self._bound.split(node, incumbent))
                self._ascent_credit += _ASCENT_SHARE * (self._context.lp_solves - before)
                if not may_go_on():
                    break
        return incumbent, [node for node in stack if node.bound > incumbent.threshold]

    def _ascend_from(self, node: Subtree, incumbent: Incumbent) -> None:
        """Attacks lie at the leaves, which a proof reaches last, and a worse one may end it."""
        interdiction, before = self._interdiction, self._context.lp_solves
        if interdiction.structure.learns_responses or interdiction.most_hits < 3:
            return
        if len(node.hits) == 1 and not node.weighed and self._ascent_credit > 0:
            hits, solution = LocalSearch(interdiction, None).run([node.hits], -np.inf)
            if solution.lower > incumbent.threshold:
                incumbent.visit(hits)
            self._ascent_credit -= self._context.lp_solves - before

    def _crude_bound(self, solution: Solution) -> float:
        interdiction = self._interdiction
        base, weights = safe_majorant(solution, interdiction.intact, interdiction.hit)
        weights = interdiction.modes.groups.by_strike(weights)
        order = np.flatnonzero(interdiction.is_target & (weights > 0))
        order = order[np.argsort(-weights[order])]
        bounds = suffix_bounds(
            weights[order], interdiction.costs[order], interdiction.budget, interdiction.most_hits
        )
        return min(base + float(bounds.max(initial=0.0)), interdiction.structure.most_cost)

    def first_tie(self, finding: Finding) -> Hits:
        """The first attack as bad as this one that a search with no memory meets."""
        if not self._interdiction.most_hits:
            return ()
        context, least = self._context, finding.lower - _TIE * abs(finding.lower)
        effort = context.lp_solves + context.nodes + _TIE_EFFORT
        below = float(np.nextafter(least, -np.inf))
        step = AttackStep(subtrees=(Subtree(),), floor=below, ceiling=least, rough=True)
        incumbent, _ = self._run(step, lambda: context.lp_solves + context.nodes < effort)
        return incumbent.findings()[0].hits if incumbent.over else finding.hits

    def completed(self, hits: Hits) -> Hits:
        """An exact attack spends the hits that change nothing, too."""
        interdiction = self._interdiction
        if not interdiction.adversary.exact:
            return hits
        elements, _, count = interdiction.room(Subtree(hits=hits))
        return hits_of((*hits, *elements[:count]))
