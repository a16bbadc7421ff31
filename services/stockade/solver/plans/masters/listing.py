"""Few enough plans to hold a bound for each. The least bound goes first.

bound[plan] = max over rows r of  constant[r] + Σ_{i ∈ plan} slope[r, i]
"""

from collections.abc import Callable
from functools import partial
from math import inf

import numpy as np

from stockade.solver.batches.messages import Choice, StepAnswer
from stockade.solver.core.arrays import Integers
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.base import Evaluator, Hints, Probe
from stockade.solver.plans.masters.base import Ledger, Master
from stockade.solver.plans.records import Goal, Record
from stockade.solver.plans.row import BARRIER, Row, rows_of
from stockade.solver.plans.space import PlanSpace


class Listing(Master):
    restarts_freely = True

    def __init__(self, space: PlanSpace, plans: Integers, case: Case, evaluator: Evaluator) -> None:
        self._case, self._evaluator = case, evaluator
        keys = (space.keys[plans] * (plans > 0)).sum(axis=1)
        order = np.argsort(keys, kind="stable")
        self._keys, self._items = keys[order], np.ascontiguousarray(plans[order].T)
        self._bounds = np.full(len(plans), -np.inf)
        # The bounds of the plans that workers have, and how many they have returned.
        self._sent: dict[Record, float] = {}
        self._priced = 0
        self._least = -inf

    @property
    def bound(self) -> float:
        return min([self._least, *self._sent.values()])

    def add(self, rows: Row | RowBlock) -> None:
        for row in [rows] if isinstance(rows, Row) else rows_of(rows, self._case.modes):
            # The padding is a default mode, whose coefficient is 0.
            values = row.constant + row.by_mode.take(self._items).sum(axis=0)
            if row.part == BARRIER:
                self._bounds[values > 0] = np.inf
            else:
                np.maximum(self._bounds, values, out=self._bounds)

    def explore(self, ledger: Ledger, paused: Callable[[], bool]) -> bool:
        batcher, revoked = self._case.batcher, None
        while not paused():
            # Plans priced at once cannot use each other's cuts, so begin with few.
            has_room = batcher.hungry and len(self._sent) <= self._priced // 6
            if has_room and (position := self._next(ledger.standings.goal)) is not None:
                # If a plan that the pool has ruled out comes again, its rows cannot show why.
                if not self._look(position, ledger, revocable=position != revoked):
                    revoked = position
                batcher.collect(wait=False)
            elif batcher.busy:
                batcher.collect()
            else:
                return True
        return False

    def _next(self, goal: Goal) -> int | None:
        self._least = float(self._bounds.min(initial=np.inf))
        if self._least < goal.strict:
            return int(self._bounds.argmin())
        ties = np.flatnonzero(self._bounds[: np.searchsorted(self._keys, goal.key)] < goal.loose)
        return int(ties[0]) if ties.size else None

    def _plan(self, position: int) -> Choice:
        return Choice(items=tuple(filter(None, self._items[:, position].tolist())))

    def _look(self, position: int, ledger: Ledger, revocable: bool) -> bool:
        case, plan, bound = self._case, self._plan(position), float(self._bounds[position])
        raised, known = ledger.bounds.consult(plan, bound)
        if raised and revocable:
            return False
        self._bounds[position], record = np.inf, Record(plan, claim=bound)
        self._sent[record] = bound
        probe = self._evaluator.probe(record, Hints(ledger.standings.goal.loose, known))
        case.session.nodes += 1
        case.batcher.slice_seconds = case.tuning.slice_seconds
        case.batcher.order(probe.steps, partial(self._absorb, ledger, record, probe))
        return True

    def _absorb(
        self, ledger: Ledger, record: Record, probe: Probe, answers: list[StepAnswer]
    ) -> None:
        ledger.bounds.learn(probe.absorb(answers), record.plan)
        if record.plan not in ledger.standings.records:
            ledger.update(record)
            ledger.standings.watch_noise(record, self._sent[record])
        del self._sent[record]
        self._priced += 1


class Given(Listing):
    """One plan, which may take its items in shares."""

    def __init__(self, plan: Choice, case: Case, evaluator: Evaluator) -> None:
        super().__init__(case.space, np.zeros((1, 0), np.int64), case, evaluator)
        self._given = plan

    def add(self, rows: Row | RowBlock) -> None:
        """There is nothing to rule out."""

    def _plan(self, position: int) -> Choice:
        return self._given
