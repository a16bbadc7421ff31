"""The executor that a search is given in its process on a coordinator."""

import itertools
import math
import time
from multiprocessing.connection import Connection

from stockade.model.errors import StockadeError
from stockade.service.coordinator.search.messages import Abandon, Steer, Submit
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.solver.batches.messages import Answer, Batch
from stockade.v1 import batch_pb2

_LISTEN_SECONDS = 0.01


class RelayedExecutor:
    """Converts messages here, which leaves the coordinator's threads free."""

    def __init__(self, connection: Connection, steer: Steer) -> None:
        self._connection, self._steer = connection, steer
        self._tickets = itertools.count()
        self._wanted: set[int] = set()
        self._arrived: list[tuple[int, bytes]] = []
        self._failure: StockadeError | None = None
        self._listened_at = -math.inf

    @property
    def slots(self) -> int:
        return max(self._steer.workers, 1)

    def stop_reason(self) -> str | None:
        if time.monotonic() - self._listened_at > _LISTEN_SECONDS:
            self._listen(0)
        return self._steer.stop_reason

    def submit(self, batch: Batch) -> int:
        ticket = next(self._tickets)
        self._wanted.add(ticket)
        self._connection.send(Submit(ticket, to_proto(batch, batch_pb2.Task).SerializeToString()))
        return ticket

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        self._listen(0 if self._arrived else max(timeout, 0))
        if self._failure:
            raise self._failure
        arrived, self._arrived = self._arrived, []
        return [
            (ticket, from_proto(batch_pb2.Answer.FromString(data), Answer))
            for ticket, data in arrived
        ]

    def abandon(self) -> None:
        self._arrived.clear()
        if self._wanted:
            self._wanted.clear()
            self._connection.send(Abandon())

    def _listen(self, seconds: float) -> None:
        while self._connection.poll(seconds):
            seconds = 0
            match message := self._connection.recv():
                case Steer():
                    self._steer = message
                case StockadeError():
                    self._failure = message
                case (ticket, _) if ticket in self._wanted:
                    self._wanted.remove(ticket)
                    self._arrived.append(message)
        self._listened_at = time.monotonic()
