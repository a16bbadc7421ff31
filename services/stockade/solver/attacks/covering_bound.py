"""Bounds attacks by the defender's known responses, for any system.

A worse attack than the incumbent must push every response r past it:

    base[r] + Σ_{j ∈ S} weight[r, j] > incumbent

That is a covering problem (Israeli and Wood 2002). Attacks beyond the budget are priced too, to
separate stronger rows. An element that does no more for any row than one whose attacks have been
ruled out is ruled out too, which matters where many lie in series.
"""

from dataclasses import replace

import numpy as np

from stockade.solver.attacks.bound import AttackBound, children
from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.attacks.responses import Responses
from stockade.solver.batches.messages import Subtree
from stockade.solver.core import cover
from stockade.solver.core.arrays import Flags, Floats, Hits, Integers, hits_of, integers
from stockade.solver.core.subproblem import Solution

# A node is worth a separation for each hit that it has left beyond a few.
_SEPARATIONS, _FEW_HITS = 3, 3
_FAILED_GROUPS = 3
_MOST_ROWS = 400


class CoveringBound(AttackBound):
    def __init__(self, interdiction: Interdiction, in_series: bool = False) -> None:
        """`in_series`: many elements are used by just the same responses."""
        self._interdiction, self._responses = interdiction, Responses.of(interdiction)
        self._group, self.leads = 4.0, in_series
        self._random = np.random.default_rng(0)
        # The time to price an unsure attack doubles with each hit.
        self._separates = interdiction.adversary.success_probability == 1
        self._in_series = in_series and self._separates and not interdiction.exact
        # Dominance holds in a step for as long as its rows, and they alone, have ruled attacks out.
        self._step: tuple[Incumbent, int] | None = None

    def learn(self, response: Solution) -> None:
        self._responses.learn(response)

    def at_most(self, hits: Hits) -> float:
        return float(self._responses.at(hits).min(initial=np.inf))

    def _needs(self, node: Subtree, incumbent: Incumbent) -> tuple[Integers, Floats]:
        """The rows that the node's hits leave within the threshold, and by how much each is."""
        need = incumbent.threshold - self._responses.at(node.hits)
        return np.flatnonzero(need >= 0), need

    def split(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        interdiction, responses = self._interdiction, self._responses
        if not self._step or self._step[0] is not incumbent:
            self._step = incumbent, responses.lost
        if (
            interdiction.exact
            and len(node.hits) + interdiction.room(node)[2] < interdiction.most_hits
        ):
            return []
        if not self._needs(node, incumbent)[0].size:
            responses.learn(incumbent.visit(node.hits))
            if not self._needs(node, incumbent)[0].size:
                self._step = incumbent, -1
                return self._split_blindly(node)
        elements, _, count = interdiction.room(node, responses.members)
        if count == 1:
            return self._children(node, self._last_hits(node, elements, incumbent), count)
        return self._split_by_cover(node, incumbent) if count else []

    def _split_blindly(self, node: Subtree) -> list[Subtree]:
        elements, _, count = self._interdiction.room(node)
        gains = self._responses.row(int(self._responses.at(node.hits).argmin()))[elements]
        return self._children(node, elements[np.argsort(-gains, kind="stable")], count)

    def _last_hits(self, node: Subtree, elements: Integers, incumbent: Incumbent) -> Integers:
        """One response that survives many last hits at once saves pricing each of them."""
        interdiction, responses = self._interdiction, self._responses
        failures = _FAILED_GROUPS * (self._separates and interdiction.structure.monotone)
        left = responses.meeting(*self._needs(node, incumbent), elements)
        while failures and len(left) > 2:
            group = self._random.permutation(left)[: int(self._group)]
            response = interdiction.response(hits_of((*node.hits, *group)))
            responses.learn(response)
            if response.upper <= incumbent.threshold:
                self._group = min(self._group * 1.2, 2 * len(left))
            else:
                self._group, failures = max(2.0, self._group * 0.7), failures - 1
            if not (needs := self._needs(node, incumbent))[0].size:
                break
            before, left = len(left), responses.meeting(*needs, left)
            failures -= response.upper <= incumbent.threshold and len(left) == before
        return left

    def _split_by_cover(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        interdiction, responses = self._interdiction, self._responses
        hits_left = interdiction.most_hits - len(node.hits)
        separations = min(_SEPARATIONS, max(0, hits_left - _FEW_HITS)) * self._separates
        for separations_left in range(separations, -1, -1):
            live, need = self._needs(node, incumbent)
            if not live.size:
                self._step = incumbent, -1
                return self._split_blindly(node)
            elements, budget, count = interdiction.room(node, responses.members)
            rows = responses.hardest(live, need, _MOST_ROWS)
            useful, shares = responses.shares(rows, need[rows], elements)
            if self._merges(incumbent) and (done := node.spared[incumbent.spared_before :]):
                kept = ~self._no_better(live, need, useful, integers(done)).any(axis=1)
                useful, shares = useful[kept], shares[:, kept]
            split = cover.branch(shares, cover.Allowance(interdiction.costs[useful], budget, count))
            if not split.columns.size:
                return []
            if not (separations_left and split.usage.size):
                break
            extra = useful[cover.generous_cover(split, self._random)]
            responses.learn(interdiction.response(hits_of((*node.hits, *extra))))
        node = replace(node, spared=node.spared + tuple(useful[~split.viable].tolist()))
        order = useful[split.columns]
        if not self._merges(incumbent):
            return self._children(node, order, count)
        # The rest is looked at again after these, which should leave little of it.
        first = order[~np.tril(self._no_better(live, need, order, order), -1).any(axis=1)]
        rest = replace(node, spared=node.spared + tuple(first.tolist()))
        return self._children(node, first, count) + [rest] * (len(first) < len(order))

    def _merges(self, incumbent: Incumbent) -> bool:
        only_rows = self._step == (incumbent, self._responses.lost)
        return self._in_series and only_rows and incumbent.best <= incumbent.threshold

    def _no_better(self, rows: Integers, need: Floats, some: Integers, than: Integers) -> Flags:
        costs = self._interdiction.costs
        found = self._responses.no_better(rows, need, some, than)
        found &= costs[some, None] >= costs[than]
        return found

    def _children(self, node: Subtree, order: Integers, count: int) -> list[Subtree]:
        bound = node.bound
        # Bounds only steer the search and show its progress, so deep nodes keep their parents'.
        if len(node.hits) < 2 and order.size:
            elements = self._interdiction.room(node, self._responses.members)[0]
            bound = self._responses.reach(node.hits, elements, count)
        return children(node, order, np.full(len(order), bound), -np.inf)
