"""Packs steps into batches, and hands their answers to whoever asked."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import sqrt

from stockade.solver.batches.executor import Executor
from stockade.solver.batches.messages import Batch, Step, StepAnswer, Variant
from stockade.solver.batches.session import Session

# A batch this long outweighs its trip through a broker.
_BATCH_SECONDS = 0.04
_WAIT_SECONDS = 0.05
# What a batch costs the coordinator.
_TRIP_SECONDS = 0.002


_Kind = tuple[str, bool]


def _kind_of(step: Step) -> _Kind:
    if step.plans:
        return "proof", False
    if step.attack:
        return "first look" if step.attack.rough else "proof", bool(step.attack.subtrees)
    return ("price", step.price.rough) if step.price else ("other", bool(step.mean))


@dataclass
class _Order:
    size: int
    on_answers: Callable[[list[StepAnswer]], None]
    answers: dict[int, StepAnswer] = field(default_factory=dict)


class Batcher:
    def __init__(self, executor: Executor, session: Session, variant: Variant) -> None:
        self._executor, self._session, self._variant = executor, session, variant
        self.tuning = session.tuning
        self._waiting: deque[tuple[Step, _Order, int]] = deque()
        self._sent: dict[int, list[tuple[Step, _Order, int]]] = {}
        # The mean time of a step of each kind, and the kind that was last ordered.
        self._seconds: dict[_Kind, float] = {}
        self._kind: _Kind = ("", False)
        self._disruption_seconds = _BATCH_SECONDS
        # The workers' seconds so far.
        self.worked = 0.0
        # The time slice of the batches that are sent next.
        self.slice_seconds = 0.1

    @property
    def slots(self) -> int:
        return self._executor.slots

    @property
    def busy(self) -> bool:
        return bool(self._sent or self._waiting)

    @property
    def free_slots(self) -> int:
        return self.slots - len(self._sent) - len(self._waiting)

    @property
    def hungry(self) -> bool:
        """Whether more steps would fill a batch that can be sent now."""
        return len(self._waiting) < self._batch_size and len(self._sent) < self.slots

    @property
    def _batch_size(self) -> int:
        if self.slots == 1 or self._kind[0] == "proof":
            return 1
        seconds = max(self._seconds.get(self._kind, _BATCH_SECONDS), 1e-6)
        return min(self.tuning.steps_per_batch, 1 + int(_BATCH_SECONDS / seconds))

    def share(self, disruptions: int) -> int:
        """How many to price in one step: fewer steps take longer, and more cost their trips."""
        even = -(-disruptions // self.slots)
        return max(even, int(sqrt(disruptions * _TRIP_SECONDS / self._disruption_seconds)))

    def order(self, steps: Sequence[Step], on_answers: Callable[[list[StepAnswer]], None]) -> None:
        """`on_answers` is called from `collect` once all the steps are answered."""
        self._enqueue(steps, on_answers)
        while len(self._waiting) >= self._batch_size and len(self._sent) < self.slots:
            self._send(self._batch_size)

    def _enqueue(
        self, steps: Sequence[Step], on_answers: Callable[[list[StepAnswer]], None]
    ) -> None:
        order = _Order(len(steps), on_answers)
        self._waiting.extend((step, order, index) for index, step in enumerate(steps))
        if steps:
            self._kind = _kind_of(steps[0])
        else:
            on_answers([])

    def flush(self) -> None:
        while self._waiting and (free := self.slots - len(self._sent)) > 0:
            self._send(min(self._batch_size, -(-len(self._waiting) // free)))

    def _send(self, count: int) -> None:
        entries = [self._waiting.popleft() for _ in range(count)]
        steps = tuple(step for step, _, _ in entries)
        batch = Batch(seconds=self.slice_seconds, variant=self._variant, steps=steps)
        self._sent[self._executor.submit(batch)] = entries

    def collect(self, wait: bool = True) -> None:
        self._session.check_stop()
        if wait:
            self.flush()
        if not self._sent:
            return
        for ticket, answer in self._executor.collect(_WAIT_SECONDS if wait else 0.0):
            entries = self._sent.pop(ticket)
            self._session.count(answer)
            self.worked += answer.seconds
            kind, seconds = _kind_of(entries[0][0]), answer.seconds / len(entries)
            self._seconds[kind] = 0.8 * self._seconds.get(kind, seconds) + 0.2 * seconds
            if kind[0] == "price" and (priced := sum(len(each.lower) for each in answer.steps)):
                latest = max(answer.seconds / priced, 1e-6)
                self._disruption_seconds = 0.8 * self._disruption_seconds + 0.2 * latest
            for (_, order, index), step_answer in zip(entries, answer.steps, strict=True):
                order.answers[index] = step_answer
                if len(order.answers) == order.size:
                    order.on_answers([order.answers[each] for each in range(order.size)])

    def drain(self) -> None:
        while self.busy:
            self.collect()

    def ask(self, steps: Sequence[Step]) -> list[StepAnswer]:
        """The caller waits, so the steps are spread over all free workers."""
        answers: list[StepAnswer] = []
        self._enqueue(steps, answers.extend)
        self.drain()
        return answers

    def abandon(self) -> None:
        if self._sent:
            self._executor.abandon()
        self._sent.clear()
        self._waiting.clear()
