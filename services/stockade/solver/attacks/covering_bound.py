"""Bounds attacks by a pool of the defender's responses, for any system.

Each priced attack leaves a response r: a path, a flow or an allocation. For every attack S

    cost(S) ≤ base[r] + Σ_{j ∈ S} weight[r, j]

A worse attack than the incumbent must push all these past it, which is a covering problem
(Israeli and Wood 2002). Attacks beyond the budget are priced too, to separate stronger rows.
"""

from dataclasses import replace

import numpy as np

from stockade.solver.attacks.bound import AttackBound, children
from stockade.solver.attacks.incumbent import Incumbent
from stockade.solver.attacks.interdiction import Interdiction
from stockade.solver.batches.messages import Subtree
from stockade.solver.core import cover
from stockade.solver.core.arrays import Integers, hits_of
from stockade.solver.core.rows import Rows
from stockade.solver.core.subproblem import Solution

_RESPONSES = 4096
_SEPARATIONS = 3
_FAILED_GROUPS = 3


class CoveringBound(AttackBound):
    def __init__(self, interdiction: Interdiction) -> None:
        self._interdiction = interdiction
        self._responses = Rows(interdiction.modes.size, _RESPONSES)
        self._group = 4.0
        self._random = np.random.default_rng(0)
        # The time to price an unsure attack doubles with each hit.
        self._separates = interdiction.adversary.success_probability == 1

    def _add(self, response: Solution) -> None:
        self._responses.add(*self._interdiction.majorant(response))

    def _test_groups(self, node: Subtree, elements: Integers, incumbent: Incumbent) -> None:
        """One response that survives many last hits at once saves pricing each of them."""
        interdiction, responses, failed = self._interdiction, self._responses, 0
        while failed < _FAILED_GROUPS:
            need = incumbent.threshold - responses.at(node.hits)
            if not (rows := np.flatnonzero(need >= 0)).size:
                return
            useful, shares = responses.shares(rows, need[rows], elements)
            left = useful[shares.min(axis=0) >= 1]
            if len(left) < 3:
                return
            group = self._random.permutation(left)[: int(self._group)]
            response = interdiction.estimate(hits_of((*node.hits, *group)))
            if response.upper <= incumbent.threshold:
                self._add(response)
                self._group = min(self._group * 1.2, 2 * len(left))
                elements = np.setdiff1d(left, group)
            else:
                self._group, failed = max(2.0, self._group * 0.7), failed + 1

    def split(self, node: Subtree, incumbent: Incumbent) -> list[Subtree]:
        interdiction, responses = self._interdiction, self._responses
        elements, budget, count = interdiction.room(node)
        if interdiction.exact and len(node.hits) + count < interdiction.most_hits:
            return []
        if not (responses.at(node.hits) <= incumbent.threshold).any():
            self._add(incumbent.visit(node.hits))
        if not count:
            return []
        if count == 1 and self._separates and interdiction.structure.monotone:
            self._test_groups(node, elements, incumbent)
        for separations_left in range(_SEPARATIONS if self._separates else 0, -1, -1):
            need = incumbent.threshold - responses.at(node.hits)
            if not (rows := np.flatnonzero(need >= 0)).size:
                gains = responses.row(int(need.argmax()))[elements]
                order = elements[np.argsort(-gains, kind="stable")]
                break
            useful, shares = responses.shares(rows, need[rows], elements)
            split = cover.branch(shares, cover.Allowance(interdiction.costs[useful], budget, count))
            order = useful[split.columns]
            if not order.size:
                return []
            if not (separations_left and split.usage.size):
                node = replace(node, spared=node.spared + tuple(useful[~split.viable].tolist()))
                break
            extra = useful[cover.generous_cover(split, self._random)]
            self._add(interdiction.estimate(hits_of((*node.hits, *extra))))
        # Bounds only steer the search and show its progress, so deep nodes keep their parents'.
        bound = responses.reach(node.hits, elements, count) if len(node.hits) < 2 else node.bound
        return children(node, order, np.full(len(order), bound), -np.inf)
