"""Bounds on attacks from a pool of the defender's responses.

Each priced attack leaves a response (a path, a flow, an allocation) whose cost under any other
attack is at most linear in the hits. A worse attack must push every one of them past the
threshold, which is a covering problem.
"""

from dataclasses import replace

import numpy as np

from stockade.core import cover
from stockade.core.arrays import Integers, hits_of
from stockade.core.rows import Rows
from stockade.jobs.messages import Subtree
from stockade.operations.base import Solution
from stockade.pricing.arena import Arena
from stockade.pricing.branching.children import children
from stockade.pricing.hunt import Hunt

_RESPONSES = 4096
_SCOUTS = 3
_FAILED_GROUPS = 3


class Pooled:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._responses = Rows(arena.modes.size, _RESPONSES)
        self._group = 4.0
        self._random = np.random.default_rng(0)
        # The time to price an unsure attack doubles with each hit.
        self._scouts = arena.adversary.success_probability == 1

    def _add(self, response: Solution) -> None:
        self._responses.add(*self._arena.majorant(response))

    def _test_groups(self, node: Subtree, elements: Integers, hunt: Hunt) -> None:
        """One response that survives many last hits at once saves pricing each of them."""
        arena, responses, failed = self._arena, self._responses, 0
        while failed < _FAILED_GROUPS:
            need = hunt.threshold - responses.at(node.hits)
            if not (rows := np.flatnonzero(need >= 0)).size:
                return
            useful, shares = responses.shares(rows, need[rows], elements)
            left = useful[shares.min(axis=0) >= 1]
            if len(left) < 3:
                return
            group = self._random.permutation(left)[: int(self._group)]
            response = arena.estimate(hits_of((*node.hits, *group)))
            if response.upper <= hunt.threshold:
                self._add(response)
                self._group = min(self._group * 1.2, 2 * len(left))
                elements = np.setdiff1d(left, group)
            else:
                self._group, failed = max(2.0, self._group * 0.7), failed + 1

    def split(self, node: Subtree, hunt: Hunt) -> list[Subtree]:
        arena, responses = self._arena, self._responses
        elements, budget, count = arena.room(node)
        if arena.exact and len(node.hits) + count < arena.most_hits:
            return []
        if not (responses.at(node.hits) <= hunt.threshold).any():
            self._add(hunt.visit(node.hits))
        if not count:
            return []
        if count == 1 and self._scouts and arena.system.monotone:
            self._test_groups(node, elements, hunt)
        for scouts_left in range(_SCOUTS if self._scouts else 0, -1, -1):
            need = hunt.threshold - responses.at(node.hits)
            if not (rows := np.flatnonzero(need >= 0)).size:
                gains = responses.row(int(need.argmax()))[elements]
                order = elements[np.argsort(-gains, kind="stable")]
                break
            useful, shares = responses.shares(rows, need[rows], elements)
            branching = cover.branch(shares, cover.Allowance(arena.costs[useful], budget, count))
            order = useful[branching.columns]
            if not order.size:
                return []
            if not (scouts_left and branching.usage.size):
                node = replace(node, spared=node.spared + tuple(useful[~branching.viable].tolist()))
                break
            extra = useful[cover.generous_cover(branching, self._random)]
            self._add(arena.estimate(hits_of((*node.hits, *extra))))
        # Bounds only steer the search and show its progress, so deep nodes keep their parents'.
        bound = responses.reach(node.hits, elements, count) if len(node.hits) < 2 else node.bound
        return children(node, order, np.full(len(order), bound), -np.inf)
