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
from stockade.solver.core.knapsack import greedy_picks
from stockade.solver.core.subproblem import Solution

# A node is worth a separation for each hit that it has left beyond a few.
_SEPARATIONS, _FEW_HITS = 3, 3
_FAILED_GROUPS = 3
_MOST_ROWS = 400
_PACKED_SHARE, _LARGEST_PACK, _BUSIEST = 0.8, 40, 4


class CoveringBound(AttackBound):
    def __init__(self, interdiction: Interdiction, in_series: bool = False) -> None:
        """`in_series`: many elements are used by just the same responses."""
        self._interdiction, self._responses = interdiction, Responses.of(interdiction)
        self._group, self.leads = 4.0, in_series
        self._random = np.random.default_rng(0)
        # The time to price an unsure attack doubles with each hit.
        self._separates = interdiction.adversary.success_probability == 1
        self._in_series = in_series and self._separates and not interdiction.exact
        self._many = (
            self._separates
            and interdiction.structure.monotone
            and not in_series
            and interdiction.is_target.sum() > interdiction.context.tuning.many_targets
        )
        # Dominance holds in a step for as long as its rows, and they alone, have ruled attacks out.
        self._step: tuple[Incumbent, int] | None = None

    def learn(self, response: Solution) -> None:
        self._responses.learn(response)

    def at_most(self, hits: Hits) -> float:
        return float(self._responses.at(hits).min(initial=np.inf))

    def starts(self) -> list[Hits]:
        """What a response writes off says little of which of many targets hurt, so ask."""
        interdiction, responses = self._interdiction, self._responses
        if not self._many or interdiction.most_hits < 2:
            return []
        responses.learn(usual := interdiction.estimate(()))
        # The busiest may do little alone, and much with those that would stand in for them.
        stakes = interdiction.modes.groups.by_strike(
            usual.harm(interdiction.intact, interdiction.hit)
        )
        targets = np.flatnonzero(interdiction.is_target)
        busiest = targets[np.argsort(-stakes[targets], kind="stable")[:_BUSIEST]].tolist()
        while True:
            values = np.where(interdiction.is_target, responses.alone - self.at_most(()), -np.inf)
            picks = greedy_picks(values[None], interdiction.costs, interdiction.budget, False)[0]
            if not (unpriced := np.flatnonzero(picks & ~responses.priced)).size:
                return [hits_of(np.flatnonzero(picks)), *((each,) for each in busiest)]
            self._price_alone(unpriced)

    def _price_alone(self, strikes: Integers) -> None:
        for strike in strikes[~self._responses.priced[strikes]].tolist():
            self._responses.learn(self._interdiction.estimate((strike,)))
            self._responses.priced[strike] = True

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
        if count == 1 and self._many and node.hits:
            return self._children(node, self._packed_hits(node, elements, incumbent), count)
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

    def _packed_hits(self, node: Subtree, elements: Integers, incumbent: Incumbent) -> Integers:
        """The same with groups whose harms alone add up to less than the node has to spare."""
        interdiction, responses = self._interdiction, self._responses

        def open_among(some: Integers) -> Integers:
            return responses.meeting(*self._needs(node, incumbent), some)

        if len(left := open_among(elements)) > 1:
            responses.learn(interdiction.estimate(node.hits))
            self._price_alone(open_among(left))
            left = open_among(left)
        left = left[np.argsort(responses.alone[left], kind="stable")]
        spare = _PACKED_SHARE * (incumbent.threshold - self.at_most(node.hits))
        groups = _packs(left, responses.alone[left] - self.at_most(()), spare)
        while groups:
            if len(group := open_among(groups.pop())) > 1:
                response = interdiction.response(hits_of((*node.hits, *group)))
                responses.learn(response)
                if response.upper > incumbent.threshold and len(group) > 3:
                    groups += np.array_split(group, 2)
        return open_among(left)[::-1]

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


def _packs(elements: Integers, harms: Floats, spare: float) -> list[Integers]:
    """Runs of the elements, each of which does no more harm in all, or is one element."""
    ends, total = [], 0.0
    for position, harm in enumerate(np.maximum(harms, spare / _LARGEST_PACK).tolist()):
        if (total := total + harm) > spare and position:
            ends.append(position)
            total = harm
    return np.split(elements, ends)
