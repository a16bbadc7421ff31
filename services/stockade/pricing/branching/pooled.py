"""Bounds on attacks from a pool of the defender's responses.

Each priced attack leaves a response (a path, a flow, an allocation) whose cost under any other
attack is at most linear in the hits. A worse attack must push every one of them past the
threshold, which is a covering problem.
"""

from dataclasses import replace

import numpy as np

from stockade.core import cover
from stockade.core.arrays import hits_of
from stockade.core.rows import Rows
from stockade.jobs.messages import Subtree
from stockade.operations.base import Solution
from stockade.pricing.arena import Arena
from stockade.pricing.branching.children import children
from stockade.pricing.hunt import Hunt

_RESPONSES = 4096
_SCOUTS = 3


class Pooled:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._responses = Rows(arena.modes.size, _RESPONSES)
        self._random = np.random.default_rng(0)
        # The time to price an unsure attack doubles with each hit.
        self._scouts = arena.adversary.success_probability == 1

    def _add(self, response: Solution) -> None:
        arena = self._arena
        base, weights = response.majorant(arena.intact, arena.hit)
        self._responses.add(base, weights * arena.is_target)

    def split(self, node: Subtree, hunt: Hunt) -> list[Subtree]:
        arena, responses = self._arena, self._responses
        elements, budget, count = arena.room(node)
        if arena.exact and len(node.hits) + count < arena.most_hits:
            return []
        values = responses.at(node.hits)
        if not (values <= hunt.threshold).any():
            self._add(hunt.visit(node.hits))
            values = responses.at(node.hits)
        if not count:
            return []
        rows = np.flatnonzero(values <= hunt.threshold)
        if not rows.size:
            gains = np.maximum(0.0, responses.row(int(values.argmin()))[elements])
            bounds = np.full(len(elements), values.min() + np.sort(gains)[-count:].sum())
            return children(node, elements[np.argsort(-gains, kind="stable")], bounds, -np.inf)
        for scouts_left in range(_SCOUTS if self._scouts else 0, -1, -1):
            useful, gains = responses.block(rows, elements)
            need, costs = hunt.threshold - values[rows], arena.costs[useful]
            branching = cover.branch(gains, need, cover.Allowance(costs, budget, count))
            if not branching.columns.size:
                return []
            if not (scouts_left and branching.usage.size):
                break
            extra = useful[cover.generous_cover(branching, self._random)]
            self._add(arena.estimate(hits_of((*node.hits, *extra))))
            values = responses.at(node.hits)
            rows = np.flatnonzero(values <= hunt.threshold)
            if not rows.size:
                return [node]
        bound = node.bound
        if len(node.hits) < 2:
            reach = np.sort(np.maximum(gains, 0), axis=1)[:, -count:].sum(axis=1, dtype=float)
            bound = float((values[rows] + reach * (1 + 1e-6)).min())
        node = replace(node, spared=node.spared + tuple(useful[~branching.viable].tolist()))
        order = useful[branching.columns]
        return children(node, order, np.full(len(order), bound), -np.inf)
