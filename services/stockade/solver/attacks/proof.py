"""Branch and bound over the attacks on one plan, with subtrees as the workers' batches."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import inf
from typing import Any

import numpy as np

from stockade.solver.batches.batcher import Batcher
from stockade.solver.batches.messages import (
    Adversary,
    AttackStep,
    Choice,
    Finding,
    SavedProof,
    Step,
    StepAnswer,
    Subtree,
)
from stockade.solver.core.arrays import Hits
from stockade.solver.core.precision import gap_between
from stockade.solver.core.ranking import beyond, floor_of
from stockade.solver.core.tuning import Tuning

_MOST_SAVED_WEIGHTS = 500_000
# The share of the gap that one pass tries to take off the ceiling, and the gap that is worth it.
_CEILING_STEP, _WIDE_GAP = 0.3, 0.05


class AttackProof:
    def __init__(
        self,
        plan: Choice,
        adversary: Adversary,
        gap: float,
        count: int = 1,
        tie: float = 0.0,
        most_cost: float = inf,
    ) -> None:
        """With `tie`, it also finds out whether another attack comes that close to the worst."""
        self._tie = tie
        self._plan, self._adversary, self._gap, self._count = plan, adversary, gap, count
        self._found: dict[Hits, Finding] = {}
        self._open: list[Subtree] = [Subtree()]
        self._sent: dict[int, tuple[tuple[Subtree, ...], tuple[Finding, ...]]] = {}
        self._settled = -inf
        # Only attacks above the first are looked for. None is above the second.
        self._least, self._ceiling = -inf, most_cost
        self._priced: set[Hits] = set()

    @property
    def worst(self) -> list[Finding]:
        ranked = sorted(self._found.values(), key=lambda each: (-each.lower, each.hits))
        return ranked[: self._count]

    @property
    def lower(self) -> float:
        return max((each.lower for each in self._found.values()), default=-inf)

    @property
    def upper(self) -> float:
        bounds = [each.bound for each in self._unsearched]
        upper = max(self._settled, *bounds, *(each.upper for each in self._found.values()), -inf)
        return min(upper, max(self._ceiling, self.lower))

    @property
    def _unsearched(self) -> list[Subtree]:
        return [*self._open, *(each for sent, _ in self._sent.values() for each in sent)]

    def begin_with(self, finding: Finding) -> None:
        self._found[finding.hits] = replace(finding, unique=False)

    def suggest(self, finding: Finding) -> None:
        """An attack of which only a lower bound is known."""
        if finding.lower > self.lower and finding.hits not in self._found:
            self._found[finding.hits] = finding

    def saved(self) -> SavedProof:
        subtrees = self._unsearched
        if sum(each.weights.size for each in subtrees) > _MOST_SAVED_WEIGHTS:
            subtrees = [Subtree(hits=s.hits, spared=s.spared, bound=s.bound) for s in subtrees]
        return SavedProof(
            findings=tuple(self._found.values()), subtrees=tuple(subtrees), settled=self._settled
        )

    def resume(self, saved: SavedProof) -> None:
        self._found = {each.hits: each for each in saved.findings}
        self._open, self._settled = list(saved.subtrees), saved.settled

    @property
    def _floor(self) -> float:
        costs = sorted((each.lower for each in self._found.values()), reverse=True)
        return max(self._least, floor_of(costs, self._count, self._tie))

    def _beyond(self, value: float) -> float:
        return beyond(value, self._gap)

    @property
    def is_unique(self) -> bool:
        """Whether it is proved that no attack ties with the worst."""
        return self.finished and self._settled < self.lower and len(self._found) == 1

    @property
    def _loose(self) -> list[Finding]:
        """Attacks that matter and have only been priced roughly."""
        floor = self._floor
        return [
            each
            for each in self._found.values()
            if each.upper > self._beyond(max(floor, each.lower)) and each.hits not in self._priced
        ]

    @property
    def finished(self) -> bool:
        return not (self._open or self._sent or self._loose)

    def first_look(self, starts: list[Hits], ceiling: float, deep: bool) -> Step:
        return self._step(
            starts=tuple(Finding(hits=hits) for hits in starts),
            subtrees=(Subtree(),) if deep else (),
            ceiling=ceiling,
            rough=True,
        )

    def absorb_first_look(self, answer: StepAnswer) -> None:
        self._open = []
        self._absorb(answer, ())

    def _absorb(self, answer: StepAnswer, starts: tuple[Finding, ...]) -> None:
        for start in starts:
            # Its price is now exact and among the findings, or too low to matter.
            if known := self._found.get(start.hits):
                upper = max(known.lower, min(known.upper, answer.settled))
                self._found[start.hits] = Finding(hits=known.hits, lower=known.lower, upper=upper)
        self._found.update((each.hits, each) for each in answer.findings)
        self._settled = max(self._settled, answer.settled)
        floor, worst = self._floor, self.worst
        threshold = self._beyond(floor)
        kept = (
            e for e in self._found.values() if e.upper > threshold or e.lower >= floor or e in worst
        )
        self._found = {each.hits: each for each in kept}
        self._settled = max(self._settled, threshold)
        self._open = [each for each in (*self._open, *answer.subtrees) if each.bound > threshold]

    def advance(
        self,
        batcher: Batcher,
        ceiling: float,
        on_answer: Callable[[StepAnswer], None],
        paused: Callable[[], bool],
    ) -> None:
        """Work until the proof is finished, an attack reaches `ceiling` or `paused` says so."""

        def absorb(ticket: int, answers: list[StepAnswer]) -> None:
            starts = self._sent.pop(ticket)[1]
            if all(each.lower < ceiling for each in answers[0].findings):
                self._priced.update(each.hits for each in starts)
            self._absorb(answers[0], starts)
            on_answer(answers[0])

        started, tuning = False, batcher.tuning
        while not self.finished and self.lower < ceiling and not (started and paused()):
            while batcher.free_slots > 0 and ((starts := tuple(self._loose)) or self._open):
                if any(sent for _, sent in self._sent.values()):
                    # The exact cost of the worst attack so far will spare the others much work.
                    break
                if self._weigh_together(batcher):
                    continue
                subtrees = self._share(batcher.free_slots, tuning)
                waiting = batcher.free_slots > 1 and not self._open
                batcher.slice_seconds = tuning.sharing_seconds if waiting else tuning.slice_seconds
                step = self._step(
                    starts=starts, subtrees=subtrees, floor=self._floor, ceiling=ceiling
                )
                batcher.order([step], partial(absorb, self._note_sent(subtrees, starts)))
            batcher.collect()
            started = True
        batcher.drain()

    def relax(self, batcher: Batcher, seconds: float) -> None:
        """Asks the system for a ceiling of its own."""
        batcher.slice_seconds = seconds
        (answer,) = batcher.ask([self._step(relax=True)])
        self._ceiling = min(self._ceiling, answer.subtrees[0].bound)

    def lower_ceiling(
        self, batcher: Batcher, on_answer: Callable[[StepAnswer], None], paused: Callable[[], bool]
    ) -> None:
        """Rules out far worse attacks than the worst found, which is much quicker than a proof."""
        while not paused() and _WIDE_GAP < gap_between(self.upper, self.lower) < inf:
            trial = AttackProof(self._plan, self._adversary, self._gap)
            trial._least = self.upper - _CEILING_STEP * (self.upper - self.lower)
            trial.advance(batcher, inf, on_answer, paused)
            self._found.update(trial._found)
            self._ceiling = min(self._ceiling, trial.upper)

    def _step(self, **fields: Any) -> Step:
        attack = AttackStep(
            priced=tuple(each for each in self._found.values() if each.hits in self._priced),
            adversary=self._adversary,
            gap=self._gap,
            count=self._count,
            tie=self._tie,
            **fields,
        )
        return Step(plan=self._plan, attack=attack)

    def _note_sent(self, subtrees: tuple[Subtree, ...], starts: tuple[Finding, ...] = ()) -> int:
        ticket = max(self._sent, default=0) + 1
        self._sent[ticket] = subtrees, starts
        return ticket

    def _weigh_together(self, batcher: Batcher) -> bool:
        """Share out the LPs of one subtree, if there are too few subtrees to go round."""
        if not 0 < len(self._open) < batcher.slots:
            return False
        node = max(self._open, key=lambda each: len(each.unweighed))
        takers = min(2 * batcher.slots, len(node.unweighed))
        if takers < 2:
            return False
        self._open.remove(node)
        ticket = self._note_sent((node,))

        def join(answers: list[StepAnswer]) -> None:
            del self._sent[ticket]
            weights = np.min([answer.subtrees[0].weights for answer in answers], axis=0)
            weighed = node.weighed + node.unweighed
            self._open.append(replace(node, weights=weights, weighed=weighed, unweighed=()))

        stretches = np.array_split(node.unweighed, takers)
        shares = (replace(node, unweighed=tuple(each.tolist())) for each in stretches)
        batcher.order([self._step(subtrees=(each,), weigh_only=True) for each in shares], join)
        return True

    def _share(self, takers: int, tuning: Tuning) -> tuple[Subtree, ...]:
        if len(self._open) > tuning.open_subtrees:
            self._open.sort(key=lambda each: -len(each.hits))
        else:
            self._open.sort(key=lambda each: -each.bound)
        share = slice(0, takers * tuning.subtrees_per_batch, takers)
        subtrees = tuple(self._open[share])
        del self._open[share]
        return subtrees
