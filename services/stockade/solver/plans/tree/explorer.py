"""Searches subtrees of plans depth first, and prices the plans that it meets."""

import time
from functools import partial
from math import inf

import numpy as np

from stockade.solver.batches.messages import (
    Choice,
    PlanAnswer,
    PlanStep,
    PlanSubtree,
    StepAnswer,
)
from stockade.solver.core.arrays import floats, integers
from stockade.solver.core.cut import latest
from stockade.solver.plans.bounds import Bounds, Known
from stockade.solver.plans.evaluators.base import Hints
from stockade.solver.plans.records import Goal, Record
from stockade.solver.plans.spec import Search
from stockade.solver.plans.tree.base import Tree
from stockade.solver.plans.tree.securing import Securing

# A subtree that is still in one piece stays with its warm LP for this many time slices.
_SLICES_IF_WHOLE = 4
# Shares of the time in the tree.
_IMPROVING_SHARE, _PROVING_SHARE = 0.3, 0.5
_MOST_RECORDS, _MOST_MARKS = 20_000, 1_000_000
_RETURNED_CUT_ENTRIES = 5_000


class Explorer:
    """It keeps what it learns between steps, though only to save time."""

    def __init__(self, search: Search, tree: Tree) -> None:
        self._search, self._case, self._tree = search, search.case, tree
        self._bounds = Bounds(
            search.evaluator, tree, search.case.modes, search.case.tuning.pooled_cuts
        )
        self._records: dict[Choice, Record] = {}
        self._securing = Securing(search)
        self._marks: set[int] = set()
        self._given_marks = integers()
        self._recalled: tuple[Choice | None, Known] = None, {}
        self._step, self._standings = PlanStep(), search.standings()
        self._settled, self._primed = inf, False
        self.look_seconds = self._improving_credit = self._proving_credit = 0.0

    def answer(self, step: PlanStep, seconds: float) -> StepAnswer:
        self._begin(step)
        began, stack = time.monotonic(), list(reversed(step.subtrees))
        best, patience = (
            self._standings.goal.plan,
            _SLICES_IF_WHOLE * self._case.tuning.slice_seconds,
        )
        while self._work(stack):
            self._case.session.check_stop()
            # There is nothing to share until it has split, or a better plan is found.
            stays = seconds and len(stack) == 1 and self._standings.goal.plan == best
            if time.monotonic() - began >= (max(seconds, patience) if stays else seconds):
                break
        cuts = latest(self._bounds.remembered, _RETURNED_CUT_ENTRIES)
        return StepAnswer(plans=self._found(stack), cuts=cuts)

    def _begin(self, step: PlanStep) -> None:
        before, self._standings = self._standings, self._search.standings()
        self._step, self._settled = step, inf
        self._standings.lost_in_noise = before.lost_in_noise
        self._standings.coarsen(step.slack)
        for saved in step.known:
            self._enter(Record.of(saved))
        if step.cuts and not self._primed:
            self._bounds.learn(step.cuts, None)
        self._primed |= bool(step.cuts)
        self._bounds.remembered.clear()
        if len(self._marks) > _MOST_MARKS:
            self._marks.clear()
        self._marks.difference_update(self._tree.forgotten())
        self._tree.exchange_pseudocosts(step.pseudocosts)
        self._given_marks = step.rows.marks()
        marks = self._given_marks.tolist()
        self._tree.add(step.rows.take(np.flatnonzero([mark not in self._marks for mark in marks])))
        self._marks.update(marks)

    def _work(self, stack: list[PlanSubtree]) -> bool:
        """Whether there was anything to do."""
        began = time.monotonic()
        if not self._step.subtrees:
            return self._tree.improve(self)
        if not stack:
            return False
        self._case.session.nodes += 1
        node = stack.pop()
        stack += reversed(self._tree.split(node, self))
        self._proving_credit += _PROVING_SHARE * (time.monotonic() - began)
        if node.least_key is None:
            self._improving_credit += _IMPROVING_SHARE * (time.monotonic() - began)
        while stack and self._improving_credit > 0:
            began, improved = time.monotonic(), self._tree.improve(self)
            self._improving_credit -= time.monotonic() - began
            if not improved:
                self._improving_credit = min(
                    self._improving_credit, self._case.tuning.slice_seconds
                )
                break
        return True

    def _found(self, stack: list[PlanSubtree]) -> PlanAnswer:
        standings, given = self._standings, {saved.plan for saved in self._step.known}
        records = dict.fromkeys(standings.notable)
        for record in standings.records.values():
            if record.claim is not None and record.claim > record.upper:
                # The last check will want to see it.
                records[record] = None
            elif record not in records:
                self.settle(record.lower)
        rows = self._tree.useful_rows()
        marks = rows.marks()
        self._marks.update(marks.tolist())
        shared = np.isin(marks, self._given_marks)
        return PlanAnswer(
            subtrees=tuple(reversed(stack)),
            plans=tuple(record.saved() for record in records if record.plan not in given),
            rows=rows.take(np.flatnonzero(~shared)),
            used=marks[shared],
            settled=self._settled,
            beaten=standings.goal.strict,
            beaten_key=standings.goal.key,
            slack=standings.slack,
            pseudocosts=self._tree.exchange_pseudocosts(floats()),
        )

    def _enter(self, record: Record) -> None:
        self._securing.note(record)
        self._standings.update(record, self._search.space.key(record.plan))

    # What the tree asks for.

    @property
    def goal(self) -> Goal:
        return self._standings.goal.lowered(self._step.margin)

    def has_seen(self, plan: Choice) -> bool:
        if plan not in self._standings.records and (record := self._kept(plan)):
            self._enter(record)
        return plan in self._standings.records

    def _kept(self, plan: Choice) -> Record | None:
        """A look ends early once the plan is of no interest, so it may not serve a higher goal."""
        record = self._records.get(plan)
        return (
            record
            if record and (record.proved or record.lower >= self._standings.goal.loose)
            else None
        )

    def recall(self, plan: Choice, bound: float) -> bool:
        raised, known = self._bounds.consult(plan, bound)
        self._recalled = plan, known
        return raised

    def look(self, plan: Choice, bound: float) -> None:
        if (record := self._kept(plan)) is None:
            if len(self._records) > _MOST_RECORDS:
                self._records.clear()
            record = Record(plan, claim=bound)
            self._price(record, self._standings.goal.loose, self._step.deep)
            if not self._case.structure.integer_recourse:
                self._prove_if_it_leads(record)
            self._records[plan] = record
        self._enter(record)
        self._standings.watch_noise(record, bound)

    def _prove_if_it_leads(self, record: Record) -> None:
        """A best plan that turns out worse later would cost a new search of the tree."""
        began, least = time.monotonic(), self._case.tuning.proving_seconds * self._tree.wants_proofs
        if (seconds := max(least, self._proving_credit)) > 0:
            self._try_to_prove(record, seconds)
        self._proving_credit -= (1 + _PROVING_SHARE) * (time.monotonic() - began)

    def _try_to_prove(self, record: Record, seconds: float) -> None:
        ceiling = self._standings.goal.loose
        if not record.proved and record.lower < ceiling:
            until = time.monotonic() + seconds
            learn = partial(self._bounds.learn, plan=record.plan)
            self._search.evaluator.prove(record, ceiling, learn, lambda: time.monotonic() > until)

    def secure(self, plan: Choice, by_key: bool) -> Choice | None:
        if (found := self._securing.best(plan, by_key)) is None:
            return None
        for cut in found[1]:
            self._bounds.learn([cut], found[0])
        return found[0]

    def recover(self, plan: Choice) -> None:
        self._price(record := Record(plan), inf, deep=False)
        # Shares cannot be branched away from, so nothing less than exact rows will do.
        if self._case.modes.continuous:
            self._try_to_prove(record, inf)

    def separate(self, plan: Choice) -> None:
        self._price(Record(plan), inf, deep=False)

    def _price(self, record: Record, ceiling: float, deep: bool) -> None:
        began, batcher = time.monotonic(), self._case.batcher
        evaluator = self._search.evaluator
        if record.plan.shares and not evaluator.blends_need_hints:
            self._recalled = record.plan, {}
        if self._recalled[0] != record.plan:
            self.recall(record.plan, inf)
        probe = evaluator.probe(record, Hints(ceiling, self._recalled[1], deep))
        batcher.slice_seconds = self._case.tuning.slice_seconds
        self._bounds.learn(probe.absorb(batcher.ask(probe.steps)), record.plan)
        self._recalled = None, {}
        self.look_seconds += (time.monotonic() - began - self.look_seconds) / 5

    def settle(self, bound: float) -> None:
        self._settled = min(self._settled, bound)
