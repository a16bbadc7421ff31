"""A plan's mean cost where there are no capacities, which needs no list of scenarios."""

from collections.abc import Callable

from stockade.core.cut import Cut
from stockade.jobs.messages import MeanStep, Step, StepAnswer
from stockade.search.assessors.base import Assessor, Hints, Probe
from stockade.search.case import Case
from stockade.search.pool import Part
from stockade.search.records import Record

_MOST_GROUPS = 200


class ClosedFormAssessor(Assessor):
    blends = True

    def __init__(self, case: Case, customers: int, grouped: bool) -> None:
        self._case, self.linear = case, case.linear
        self.floor = 0.0
        self._mean = MeanStep(
            normal_weight=case.normal_weight,
            disruption_weight=case.disruption_weight,
            groups=min(customers, _MOST_GROUPS) if grouped else 1,
        )
        self.parts = [Part(1.0)] * self._mean.groups

    def probe(self, record: Record, hints: Hints) -> Probe:
        def absorb(answers: list[StepAnswer]) -> list[Cut]:
            fixed = self._case.space.total(self.linear, record.plan)
            record.lower = record.upper = fixed + float(answers[0].lower[0])
            record.proved = True
            return list(answers[0].cuts)

        return Probe([Step(plan=record.plan, mean=self._mean)], absorb)

    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[list[Cut]], None],
        paused: Callable[[], bool],
    ) -> None:
        probe = self.probe(record, Hints())
        learn(probe.absorb(self._case.dispatcher.ask(probe.steps)))

    def reprice(self, record: Record) -> Record:
        again = Record(record.plan)
        probe = self.probe(again, Hints())
        probe.absorb(self._case.second_opinion.ask(probe.steps))
        return again
