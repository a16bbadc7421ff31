"""The executor that a search is given on a coordinator."""

import itertools
import queue
import uuid
from functools import partial

from stockade.model.errors import StockadeError
from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.dispatch.fair_queue import Backlog, PendingBatch
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.service.rpc.identity import ENGINE
from stockade.solver.batches.messages import Answer, Batch
from stockade.v1 import batch_pb2, queue_pb2


class QueueExecutor:
    """Converts messages on the search's thread, which leaves the broker's thread free."""

    def __init__(self, dispatcher: Dispatcher, job_id: str, problem_hash: str) -> None:
        self._dispatcher, self._problem_hash = dispatcher, problem_hash
        self._backlog = Backlog(job_id)
        self._prefix = uuid.uuid4().hex
        self._tickets = itertools.count()
        self._wanted: set[int] = set()

    @property
    def slots(self) -> int:
        return max(self._dispatcher.fleet.size, 1)

    @property
    def fault(self) -> str:
        return self._dispatcher.fault(self._backlog)

    def submit(self, batch: Batch) -> int:
        ticket = next(self._tickets)
        message = queue_pb2.Batch(
            id=f"{self._prefix}-{ticket}",
            job_id=self._backlog.job_id,
            problem_hash=self._problem_hash,
            engine=ENGINE,
            task=to_proto(batch, batch_pb2.Task),
        )
        self._wanted.add(ticket)
        pending = PendingBatch(self._backlog, ticket, message)
        self._dispatcher.broker.call(partial(self._dispatcher.submit, pending))
        return ticket

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        answers: list[tuple[int, Answer]] = []
        while True:
            try:
                item = self._backlog.answers.get(timeout=0 if answers else max(timeout, 0))
            except queue.Empty:
                return answers
            if isinstance(item, StockadeError):
                raise item
            ticket, message = item
            if ticket in self._wanted:
                self._wanted.remove(ticket)
                answers.append((ticket, from_proto(message, Answer)))

    def abandon(self) -> None:
        if self._wanted:
            self._wanted.clear()
            self._dispatcher.broker.call(partial(self._dispatcher.abandon, self._backlog))

    def close(self) -> None:
        self._dispatcher.broker.call(partial(self._dispatcher.abandon, self._backlog, closing=True))
