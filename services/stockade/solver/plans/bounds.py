"""Feeds cuts to a master, as the rows that it takes."""

from collections import deque
from collections.abc import Iterable
from math import inf
from typing import Protocol

from stockade.solver.batches.messages import Choice
from stockade.solver.core.arrays import Hits
from stockade.solver.core.cut import Cut
from stockade.solver.core.modes import Modes
from stockade.solver.core.row_block import RowBlock
from stockade.solver.plans.evaluators.base import Evaluator
from stockade.solver.plans.pool import PartPool
from stockade.solver.plans.row import BARRIER, Row, plain_row, total

_MOST_REMEMBERED = 1000

# By part: a weighted lower bound on a plan, and the attack that gives it.
Known = dict[int, tuple[float, Hits]]


class TakesRows(Protocol):
    @property
    def by_part(self) -> bool:
        """Whether it takes a row for each part of the objective, or rows for the whole."""

    def add(self, rows: Row | RowBlock) -> None: ...


class Bounds:
    def __init__(
        self, evaluator: Evaluator, master: TakesRows, modes: Modes, pooled_cuts: int
    ) -> None:
        self._parts, self._linear, self._master, self._modes = (
            evaluator.parts,
            evaluator.linear,
            master,
            modes,
        )
        summed = len(self._parts) > 1 and not master.by_part
        self._pools = {
            index: PartPool(
                index, part, modes, evaluator.shortfall if part.adversary else None, pooled_cuts
            )
            for index, part in enumerate(self._parts)
            if part.adversary or summed
        }
        # The latest cuts, for a checkpoint or a related search.
        self.remembered: deque[Cut] = deque(maxlen=_MOST_REMEMBERED)

    def learn(self, cuts: Iterable[Cut | RowBlock], plan: Choice | None) -> None:
        """`plan` is where the cuts were made, if that is known."""
        fresh: dict[int, int] = {}
        for cut in cuts:
            if isinstance(cut, RowBlock):
                self._master.add(cut)
                continue
            self.remembered.append(cut)
            if cut.part in self._pools:
                self._pools[cut.part].add(cut)
                fresh[cut.part] = fresh.get(cut.part, 0) + 1
            elif cut.part == BARRIER:
                self._master.add(plain_row(cut, self._modes))
            else:
                self._add([plain_row(cut, self._modes, self._parts[cut.part].weight)])
        if fresh and plan is not None:
            best = [pool.best(plan, fresh.get(part)) for part, pool in self._pools.items()]
            self._add([each[0] for each in best if each])

    def _add(self, rows: list[Row]) -> None:
        if self._master.by_part:
            for row in rows:
                self._master.add(row)
        elif len(rows) == len(self._parts):
            by_mode = sum((row.by_mode for row in rows), self._linear)
            self._master.add(Row(0, sum(row.constant for row in rows), by_mode))

    def known(self, plan: Choice) -> Known:
        return self._best(plan)[1]

    def _best(self, plan: Choice) -> tuple[list[Row], Known]:
        best = [each for pool in self._pools.values() if (each := pool.best(plan))]
        return [row for row, _ in best], {row.part: (row.at(plan), hits) for row, hits in best}

    def consult(self, plan: Choice, bound: float) -> tuple[bool, Known]:
        """Whether the pool raised the master's bound on the plan, and what it knows of it."""
        (best, known), value = self._best(plan), -inf
        if len(best) == len(self._parts):
            value = sum(each for each, _ in known.values()) + total(self._linear, plan)
        raised = value > bound + 1e-9 * abs(value) and not self._master.by_part
        if raised or self._master.by_part:
            self._add(best)
        return raised, known
