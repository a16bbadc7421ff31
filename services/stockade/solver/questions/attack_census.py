"""Prices every attack on some plans, as the papers' tree does at each node."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, islice

import numpy as np

from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import Adversary, Choice, PriceStep, Step, StepAnswer
from stockade.solver.core.arrays import Floats, Hits, first_largest
from stockade.solver.core.knapsack import most_that_fit
from stockade.solver.core.precision import padded
from stockade.solver.plans.case import Case


def normalized(costs: Floats, least: Floats, most: Floats) -> Floats:
    """The sum over columns of min-max normalized costs. A zero range counts 0."""
    spread = most - least
    flat = spread <= 1e-9 * most.max()
    scores: Floats = np.where(flat, 0.0, (costs - least) / np.where(flat, 1.0, spread)).sum(axis=1)
    return scores


@dataclass
class Census:
    """The attacks on one plan that could still be picked, whatever the other batches bring."""

    unpriced: int = 1
    hits: list[Hits] = field(default_factory=list)
    # Total, transport and lost-sales cost.
    costs: Floats = field(default_factory=lambda: np.empty((0, 3)))
    _least: Floats = field(default_factory=lambda: np.full(2, np.inf))

    def add(self, hits: list[Hits], costs: Floats) -> None:
        self._least = np.minimum(self._least, costs[:, 1:].min(axis=0))
        hits, costs = self.hits + hits, np.vstack([self.costs, costs])
        slack = 1e-8 * costs[:, 0].max()
        # An attack that another beats in one cost and matches in the other never has the top score.
        ahead = costs[:, None, 1:] - costs[None, :, 1:]
        beaten = ((ahead >= 0).all(axis=2) & (ahead > slack).any(axis=2)).any(axis=0)
        kept = np.flatnonzero(~beaten | (costs[:, 0] >= costs[:, 0].max() - slack))
        kept = np.array(sorted(kept, key=hits.__getitem__))
        _, distinct = np.unique(np.round(costs[kept] / (slack or 1.0)), axis=0, return_index=True)
        kept = kept[np.sort(distinct)]
        self.hits, self.costs = [hits[each] for each in kept], costs[kept]

    def pick(self, normalize: bool) -> tuple[Hits, Floats]:
        split = self.costs[:, 1:]
        scores = (
            normalized(split, self._least, split.max(axis=0)) if normalize else self.costs[:, 0]
        )
        index = first_largest(scores)
        return self.hits[index], self.costs[index]


def every_attack(case: Case, plan: Choice, adversary: Adversary) -> Iterator[Hits]:
    """Smaller attacks are left out where no hit helps the defender and hits cost the same."""
    targets = case.hittable(plan, tuple(range(case.modes.size)))
    costs, budget = case.modes.attack_cost, padded(adversary.budget)
    most = most_that_fit(costs[list(targets)], budget)
    if adversary.exact or (case.structure.monotone and len(set(costs[list(targets)])) <= 1):
        yield from combinations(targets, most)
        return
    for size in range(most, -1, -1):
        yield from (
            hits for hits in combinations(targets, size) if costs[list(hits)].sum() <= budget
        )


def take_census(
    case: Case, plan: Choice, attacks: Iterable[Hits], loss: float, census: Census
) -> None:
    """Returns once every batch is sent. `census.unpriced` is 0 once all are answered."""
    batcher, remaining = case.batcher, iter(attacks)

    def absorb(hits: list[Hits], answers: list[StepAnswer]) -> None:
        (answer,) = answers
        census.add(
            hits, np.column_stack([answer.upper, answer.transport_costs, answer.lost_sales_costs])
        )
        census.unpriced -= 1
        case.session.nodes += len(hits)

    while hits := list(islice(remaining, case.tuning.disruptions_per_step)):
        while not batcher.hungry:
            batcher.collect()
        census.unpriced += 1
        price = PriceStep(disruptions=pack(hits, loss), want_split=True)
        batcher.order([Step(plan=plan, price=price)], partial(absorb, hits))
    census.unpriced -= 1
