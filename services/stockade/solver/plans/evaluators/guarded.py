"""Holds a cost cap, or keeps a path, where not every scenario is listed.

No hit lowers the cost there, so only the scenario in which all that can fail does fail matters.
"""

from collections.abc import Callable
from math import inf

from stockade.solver.batches.messages import StepAnswer
from stockade.solver.core.cut import Cut
from stockade.solver.plans.evaluators.base import Cuts, Evaluator, Hints, Probe
from stockade.solver.plans.evaluators.scenarios import ScenarioEvaluator
from stockade.solver.plans.records import Record
from stockade.solver.plans.row import BARRIER


class Guarded(Evaluator):
    def __init__(self, inner: Evaluator, guard: ScenarioEvaluator) -> None:
        self._inner, self._guard, self.floor = inner, guard, inner.floor
        self.shared_looks = inner.shared_looks
        self.parts, self.linear, self.blends = (
            inner.parts,
            inner.linear,
            inner.blends and guard.blends,
        )

    def probe(self, record: Record, hints: Hints) -> Probe:
        worst = Record(record.plan)
        inner, guard = self._inner.probe(record, hints), self._guard.look(worst, 1, rough=False)

        def absorb(answers: list[StepAnswer]) -> Cuts:
            cuts = inner.absorb(answers[: len(inner.steps)])
            barriers = guard.absorb(answers[len(inner.steps) :])
            if worst.lower == inf:
                record.lower = record.upper = inf
                record.proved, record.findings = True, worst.findings
            return [
                *cuts,
                *(cut for cut in barriers if isinstance(cut, Cut) and cut.part == BARRIER),
            ]

        return Probe([*inner.steps, *guard.steps], absorb)

    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[Cuts], None],
        paused: Callable[[], bool],
    ) -> None:
        self._inner.prove(record, ceiling, learn, paused)

    def reprice(self, record: Record) -> Record:
        return self._inner.reprice(record)
