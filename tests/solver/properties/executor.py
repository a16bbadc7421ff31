"""The real runner behind an executor that is as unruly as the interface allows."""

from dataclasses import replace
from itertools import count
from random import Random

from stockade.model.problem import Problem
from stockade.solver.batches.messages import Answer, Batch
from stockade.solver.core.tuning import Tuning
from stockade.solver.workers.runner import Runner


class ShuffledExecutor:
    """Answers in a random order from a random worker, and may cut time slices to nothing."""

    def __init__(self, problem: Problem, seed: int, tuning: Tuning | None = None) -> None:
        self._problem = problem
        self._random = Random(seed)
        self._runners = [Runner(tuning) for _ in range(self._random.choice((1, 1, 2, 3)))]
        self._hasty = self._random.choice((0.0, 0.0, 0.5, 1.0))
        self._waiting: dict[int, Batch] = {}
        self._tickets = count()
        self.slots = self._random.choice((1, 2, 5))

    def submit(self, batch: Batch) -> int:
        ticket = next(self._tickets)
        cut_short = self._random.random() < self._hasty
        self._waiting[ticket] = replace(batch, seconds=1e-9) if cut_short else batch
        return ticket

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        finished = min(len(self._waiting), self._random.randint(1, 2))
        return [
            (ticket, self._run(self._waiting.pop(ticket)))
            for ticket in self._random.sample(list(self._waiting), finished)
        ]

    def abandon(self) -> None:
        self._waiting.clear()

    def _run(self, batch: Batch) -> Answer:
        runner = self._random.choice(self._runners)
        return runner.run("problem", lambda: self._problem, batch, lambda: False)
