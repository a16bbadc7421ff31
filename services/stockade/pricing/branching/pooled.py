"""Bounds on attacks from a pool of the defender's responses.

Each priced attack leaves a response (a path, a flow, an allocation) whose cost under any other
attack is at most linear in the hits. A worse attack must push every one of them past the
threshold, which is a covering problem.
"""

from dataclasses import replace

import numpy as np

from stockade.core import cover
from stockade.core.rows import Rows
from stockade.jobs.messages import Subtree
from stockade.pricing.arena import Arena
from stockade.pricing.branching.children import children
from stockade.pricing.hunt import Hunt

_RESPONSES = 4096


class Pooled:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._responses = Rows(arena.modes.size, _RESPONSES)

    def split(self, node: Subtree, hunt: Hunt) -> list[Subtree]:
        arena, responses = self._arena, self._responses
        elements, budget, count = arena.room(node)
        if arena.exact and len(node.hits) + count < arena.most_hits:
            return []
        values = responses.at(node.hits)
        if not (values <= hunt.threshold).any():
            base, weights = hunt.visit(node.hits).majorant(arena.intact, arena.hit)
            responses.add(base, weights * arena.is_target)
            values = responses.at(node.hits)
        if not count:
            return []
        rows = np.flatnonzero(values <= hunt.threshold)
        if not rows.size:
            gains = np.maximum(0.0, responses.row(int(values.argmin()))[elements])
            bounds = np.full(len(elements), values.min() + np.sort(gains)[-count:].sum())
            return children(node, elements[np.argsort(-gains, kind="stable")], bounds, -np.inf)
        useful, gains = responses.block(rows, elements)
        need, costs = hunt.threshold - values[rows], arena.costs[useful]
        branching = cover.branch(gains, need, costs, budget, count)
        if not branching.columns.size:
            return []
        bound = node.bound
        if len(node.hits) < 2:
            reach = np.sort(np.maximum(gains, 0), axis=1)[:, -count:].sum(axis=1, dtype=float)
            bound = float((values[rows] + reach * (1 + 1e-6)).min())
        node = replace(node, spared=node.spared + tuple(useful[~branching.viable].tolist()))
        order = useful[branching.columns]
        return children(node, order, np.full(len(order), bound), -np.inf)
