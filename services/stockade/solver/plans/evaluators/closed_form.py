"""A plan's mean cost where there are no capacities, which needs no list of scenarios."""

from collections.abc import Callable

from stockade.solver.batches.messages import MeanStep, Step, StepAnswer
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.base import Cuts, Evaluator, Hints, Probe
from stockade.solver.plans.pool import Part
from stockade.solver.plans.records import Record


class ClosedFormEvaluator(Evaluator):
    blends = True

    def __init__(self, case: Case, grouped: bool) -> None:
        self._case, self.linear = case, case.linear
        self.floor = 0.0
        most_groups = 1 + case.tuning.customer_cut_entries // max(1, case.modes.count)
        self._mean = MeanStep(
            normal_weight=case.normal_weight,
            disruption_weight=case.disruption_weight,
            groups=min(case.structure.closed_form_parts, most_groups) if grouped else 1,
            want_rows=grouped,
            unprotected=grouped and not case.modes.protected[case.space.items].any(),
        )
        self.parts = [Part(1.0)] * self._mean.groups

    def probe(self, record: Record, hints: Hints) -> Probe:
        def absorb(answers: list[StepAnswer]) -> Cuts:
            fixed = self._case.space.total(self.linear, record.plan)
            record.lower = record.upper = fixed + float(answers[0].lower[0])
            record.proved = True
            return [answers[0].rows] if answers[0].rows else answers[0].cuts

        return Probe([Step(plan=record.plan, mean=self._mean)], absorb)

    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[Cuts], None],
        paused: Callable[[], bool],
    ) -> None:
        probe = self.probe(record, Hints())
        learn(probe.absorb(self._case.batcher.ask(probe.steps)))

    def reprice(self, record: Record) -> Record:
        again = Record(record.plan)
        probe = self.probe(again, Hints())
        probe.absorb(self._case.second_opinion.ask(probe.steps))
        return again
