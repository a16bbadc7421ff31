"""Carries a search's batches to the dispatcher, and their answers back."""

import threading
import uuid
from functools import partial
from typing import Any, Self

from stockade.model.errors import StockadeError
from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.dispatch.fair_queue import Backlog, PendingBatch
from stockade.service.coordinator.search.messages import Abandon, Steer, Submit
from stockade.service.rpc.identity import ENGINE
from stockade.service.server.processes.pool import ProcessPool
from stockade.v1 import queue_pb2

_STEER_SECONDS = 0.05
_CLOSE_SECONDS = 1.0
# After these, only every power of two gets a span: 78 for a million batches.
_TRACED_BATCHES = 64


class Relay:
    def __init__(
        self,
        dispatcher: Dispatcher,
        processes: ProcessPool,
        backlog: Backlog,
        function: str,
        *arguments: object,
    ) -> None:
        """Starts a process on the function, with a `Steer` and the arguments."""
        self._dispatcher, self._processes, self._backlog = dispatcher, processes, backlog
        self._prefix = uuid.uuid4().hex
        self._steer = Steer(dispatcher.fleet.size)
        self.process = processes.start(function, self._steer, *arguments, caller=backlog.caller)
        # A search that is busy reads nothing, and the broker's thread must never wait for it.
        self._sender = threading.Thread(target=self._send_all, name="relay", daemon=True)
        self._sender.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> None:
        # After a job that succeeded, the next question on the same problem finds warm models.
        release = bool(kind or self._steer.stop_reason)
        if self.process.busy:
            self.process.kill(StockadeError("its job has ended"))
        closed, broker = threading.Event(), self._dispatcher.broker
        broker.call(partial(self._dispatcher.close, self._backlog, release=release))
        broker.call(closed.set)
        self._backlog.outbox.put(None)
        self._sender.join()
        self._processes.release(self.process)
        # The backlog's totals are then final.
        closed.wait(_CLOSE_SECONDS)

    def receive(self, stop_reason: str | None = None) -> Any:
        """What the search says next, or None if that is a batch or nothing for a moment."""
        if (steer := Steer(self._dispatcher.fleet.size, stop_reason)) != self._steer:
            self._steer = steer
            self._backlog.outbox.put(steer)
        match message := self.process.receive(_STEER_SECONDS):
            case Submit(ticket, task):
                self._submit(ticket, task)
            case Abandon():
                self._dispatcher.broker.call(partial(self._dispatcher.abandon, self._backlog))
            case _:
                return message
        return None

    def _submit(self, ticket: int, task: bytes) -> None:
        backlog = self._backlog
        batch = queue_pb2.Batch(
            id=f"{self._prefix}-{ticket}",
            job_id=backlog.job_id,
            problem_hash=backlog.problem_hash,
            engine=ENGINE,
        )
        if ticket < _TRACED_BATCHES or ticket.bit_count() == 1:
            batch.traceparent, batch.tracestate = backlog.trace
        batch.task.ParseFromString(task)
        pending = PendingBatch(backlog, ticket, batch)
        self._dispatcher.broker.call(partial(self._dispatcher.submit, pending))

    def _send_all(self) -> None:
        while (message := self._backlog.outbox.get()) is not None:
            self.process.send(message)
