"""Answers steps that search over plans, whose own steps this worker answers at once."""

from collections.abc import Callable
from itertools import count

from stockade.model.request import Options
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Answer, Batch, PlanStep, Step, StepAnswer
from stockade.solver.batches.session import Session
from stockade.solver.core.subproblem import Cache
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import tree_for
from stockade.solver.plans.spec import Search
from stockade.solver.plans.tree.explorer import Explorer
from stockade.solver.workers.models import Models

_EXPLORER_BYTES = 16 << 20


class _Here:
    """An executor with no queue."""

    slots = 1

    def __init__(self, answer: Callable[[Step, float], StepAnswer]) -> None:
        self._answer, self._tickets = answer, count()
        self._answers: list[tuple[int, Answer]] = []

    def submit(self, batch: Batch) -> int:
        steps = tuple(self._answer(step, batch.seconds) for step in batch.steps)
        self._answers.append((next(self._tickets), Answer(steps=steps)))
        return self._answers[-1][0]

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        answers, self._answers = self._answers, []
        return answers

    def abandon(self) -> None:
        self._answers.clear()


class PlanSteps:
    def __init__(
        self, models: Models, attempt: int, answer: Callable[[Step, float], StepAnswer]
    ) -> None:
        context = self._context = models.context
        control = Control(stop_reason=context.check_stop, tuning=context.tuning)
        self._session, system = Session(control, None), models.system
        self._case = Case(system.problem, Options(), _Here(answer), self._session, system, attempt)
        self._explorers: Cache[Explorer] = Cache(context, _EXPLORER_BYTES)

    def answer(self, step: PlanStep, seconds: float) -> StepAnswer:
        if (explorer := self._explorers.get(step.question.id)) is None:
            search = Search.asked(step.question, self._case)
            explorer = self._explorers.put(step.question.id, Explorer(search, tree_for(search)))
        self._session.nodes = 0
        answer = explorer.answer(step, seconds)
        self._context.nodes += self._session.nodes
        return answer
