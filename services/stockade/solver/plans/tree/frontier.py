"""The coordinator's side of the tree of plans: the open subtrees, the shared rows and the bound.

A worker rules plans out against the best that it knows, whose objective may only be a first look's
lower bound. If a proof then raises the goal, the tree is searched again, with the rows kept.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from stockade.solver.batches.messages import (
    Choice,
    PlanAnswer,
    PlanStep,
    PlanSubtree,
    SavedPlan,
    SavedSearch,
    Step,
    StepAnswer,
)
from stockade.solver.core.arrays import floats
from stockade.solver.core.cut import Cut
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.masters.base import Ledger, Master
from stockade.solver.plans.records import Goal, Record
from stockade.solver.plans.row import Row
from stockade.solver.plans.spec import Search
from stockade.solver.plans.tree.base import Tree
from stockade.solver.plans.tree.explorer import Explorer
from stockade.solver.plans.tree.shared_rows import Marked, SharedRows

# Past this many subtrees, workers do more with one each than with shares of one look.
_TOP = 8
_Entry = tuple[bool, float, int, PlanSubtree]


class Frontier(Master):
    def __init__(self, search: Search, tree: Tree) -> None:
        self._case, self._question = search.case, search.question()
        self.by_part, self._margins = tree.by_part, tree.margins
        # Where workers can share the pricing of one plan, the top of the tree is expanded here.
        self._root_explorer = Explorer(search, tree) if search.evaluator.shared_looks else None
        self._rows, self._cuts, self._order = SharedRows(), tuple[Cut, ...](), count()
        self._open: list[_Entry] = []
        # Each step's pass, and its rows.
        self._sent: dict[PlanStep, tuple[int, Marked]] = {}
        self._pseudocosts, self._worked_before = floats(), search.case.batcher.worked
        self._improved: Choice | None = None
        self._proved, self._share, self._steps = -inf, 1.0, 0
        # The pass under way: its number and margin, what it has ruled out, and by which goals.
        self._pass, self._margin, self._settled = 0, self._margins[0], inf
        self._beaten: set[tuple[float, float]] = set()
        self._push(PlanSubtree())

    @property
    def bound(self) -> float:
        heads = [entry[3] for entry in self._open[:1]]
        now = min([self._settled, *(node.bound for node in (*heads, *self._in_flight))])
        self._proved = max(self._proved, now)
        return self._proved

    @property
    def _in_flight(self) -> list[PlanSubtree]:
        current = (step for step, (number, _) in self._sent.items() if number == self._pass)
        return [node for step in current for node in step.subtrees]

    def add(self, rows: Row | RowBlock) -> None:
        self._rows.add(Marked.of(rows.block() if isinstance(rows, Row) else rows))

    def _push(self, node: PlanSubtree) -> None:
        """Those that may beat the best plan go first, by bound, and then the latest."""
        tied = node.least_key is not None
        rank = node.bound if node.least_key is None else node.least_key
        heappush(self._open, (tied, rank, -next(self._order), node))

    def explore(self, ledger: Ledger, paused: Callable[[], bool]) -> bool:
        batcher = self._case.batcher
        self._cuts = self._cuts if self._steps else tuple(ledger.bounds.remembered)
        while not paused():
            goal = ledger.standings.goal
            if not self._margin and any(goal.wants_more_than(*each) for each in self._beaten):
                self._begin_pass(0.0)
            elif not (self._open or self._in_flight):
                if not self._margin:
                    batcher.drain()
                    if not any(ledger.standings.goal.wants_more_than(*e) for e in self._beaten):
                        return True
                self._begin_pass(self._next_margin(goal))
            elif self._root_explorer and len(self._open) <= 1 + min(batcher.slots // 4, _TOP):
                self._expand_here(self._root_explorer, ledger)
            else:
                self._root_explorer = None
                self._hand_out(ledger)
                batcher.collect()
        return False

    def _next_margin(self, goal: Goal) -> float:
        later = (each for each in self._margins if 0 < each < self._margin)
        return next((each for each in later if goal.lowered(1.3 * each).strict > self.bound), 0.0)

    def _begin_pass(self, margin: float) -> None:
        root = PlanSubtree(bound=self.bound)
        self._pass, self._margin, self._settled = self._pass + 1, margin, inf
        self._open, self._beaten = [], set()
        self._push(root)

    def _expand_here(self, explorer: Explorer, ledger: Ledger) -> None:
        step = self._step(ledger, (heappop(self._open)[3],))
        self._absorb(ledger, step, [explorer.answer(step, 0.0)])

    def _hand_out(self, ledger: Ledger) -> None:
        batcher, tuning, best = self._case.batcher, self._case.tuning, ledger.standings.goal.plan
        while (takers := batcher.free_slots) > 0:
            if self._open:
                share = min(int(self._share), -(-len(self._open) // takers))
                subtrees = tuple(heappop(self._open)[3] for _ in range(share))
            elif self.by_part and best is not None and best != self._improved:
                subtrees, self._improved = (), best
            else:
                return
            waiting = takers > 1 and subtrees and not self._open
            batcher.slice_seconds = tuning.sharing_seconds if waiting else tuning.slice_seconds
            # Longer slices return fewer subtrees, which keeps their number within bounds.
            batcher.slice_seconds *= 1 + len(self._open) // tuning.open_subtrees
            step = self._step(ledger, subtrees)
            batcher.order([Step(plans=step)], partial(self._absorb, ledger, step))

    def _step(self, ledger: Ledger, subtrees: tuple[PlanSubtree, ...]) -> PlanStep:
        standings, self._steps = ledger.standings, self._steps + 1
        known = dict.fromkeys([*standings.notable, *ledger.misjudged])
        carried = self._rows.carried(subtrees)
        step = PlanStep(
            question=self._question,
            subtrees=subtrees,
            known=tuple(record.saved() for record in known),
            rows=carried.rows,
            cuts=self._cuts if self._steps <= 4 * self._case.batcher.slots else (),
            margin=self._margin,
            slack=standings.slack,
            deep=bool(ledger.misjudged),
            pseudocosts=self._pseudocosts,
        )
        self._sent[step] = self._pass, carried
        return step

    def _absorb(self, ledger: Ledger, step: PlanStep, answers: list[StepAnswer]) -> None:
        found = answers[0].plans
        assert found
        number, carried = self._sent[step]
        used = carried.take(np.flatnonzero(np.isin(carried.marks, found.used)))
        new, batcher = Marked.of(found.rows), self._case.batcher
        if batcher.slots > 1:
            self._rows.make_room(new, batcher.worked - self._worked_before)
        self._rows.add(new.then(used), found.subtrees)
        ledger.bounds.remembered.extend(answers[0].cuts)
        ledger.standings.coarsen(found.slack)
        for saved in found.plans:
            _enter(ledger, saved)
        del self._sent[step]
        if number == self._pass and step.subtrees:
            self._take_in(found)
            most = self._case.tuning.subtrees_per_batch
            self._share = min(most, max(1.0, self._share * (0.8 if found.subtrees else 2)))

    def _take_in(self, found: PlanAnswer) -> None:
        self._settled = min(self._settled, found.settled)
        self._beaten.add((found.beaten, found.beaten_key))
        if (gained := found.pseudocosts).size:
            self._pseudocosts = self._pseudocosts + gained if self._pseudocosts.size else gained
        for node in reversed(found.subtrees):
            self._push(node)

    def saved(self, search: SavedSearch) -> SavedSearch:
        beaten, key = min(self._beaten, default=(inf, inf))
        frontier = PlanAnswer(
            subtrees=(*self._in_flight, *(entry[3] for entry in self._open)),
            rows=self._rows.latest.rows,
            pseudocosts=self._pseudocosts,
            settled=self._settled,
            beaten=beaten,
            beaten_key=key,
        )
        return replace(search, frontier=frontier, margin=self._margin)

    def resume(self, search: SavedSearch) -> None:
        self._proved = search.bound
        if search.frontier:
            self._open, self._margin = [], search.margin
            self.add(search.frontier.rows)
            self._take_in(search.frontier)


def _enter(ledger: Ledger, saved: SavedPlan) -> None:
    known = ledger.standings.records.get(saved.plan)
    if known is None:
        ledger.update(Record.of(saved))
        return
    if saved.lower != known.lower:
        ledger.misjudged[known] = None
    if not known.proved and (saved.proved or saved.lower > known.lower):
        known.lower, known.upper = max(known.lower, saved.lower), min(known.upper, saved.upper)
        known.proved, known.findings = saved.proved, saved.findings
        ledger.update(known)
