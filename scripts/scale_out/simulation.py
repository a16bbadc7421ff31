"""The real search and real batches, run one after another against the clock of a large cluster.

Each simulated worker has its own runner, so cold models, lost cache hits and wasted work all count.
So does converting each message, at both ends.
"""

import itertools
import time
from dataclasses import dataclass

from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.result import Result
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Answer, Batch
from stockade.solver.questions.run import run
from stockade.solver.workers.runner import Runner
from stockade.v1 import batch_pb2

_MOST_RECORDED = 1000


@dataclass(frozen=True)
class Overheads:
    """In seconds for each batch."""

    coordinator: float = 0.0
    round_trip: float = 0.0


@dataclass(frozen=True)
class Recorded:
    batch: Batch
    answer: Answer
    seconds: float


@dataclass
class _Worker:
    runner: Runner
    free_at: float = 0.0


class SimulatedCluster:
    """An executor. Its clock counts the search's processor time, and its waits."""

    def __init__(self, problem: Problem, workers: int, overheads: Overheads) -> None:
        self.slots, self._problem, self._overheads = workers, problem, overheads
        # The first batches, since all those of a long search would fill the memory.
        self.recording: list[Recorded] = []
        self.waited = self.worked = 0.0
        self._workers = [_Worker(Runner()) for _ in range(workers)]
        self._due: dict[int, tuple[float, bytes]] = {}
        self._tickets = itertools.count()
        self._offset = -time.thread_time()

    def monotonic(self) -> float:
        return time.thread_time() + self._offset + self.waited

    def submit(self, batch: Batch) -> int:
        # As in the broker, the worker that has waited longest is next.
        worker = min(self._workers, key=lambda worker: worker.free_at)
        task = to_proto(batch, batch_pb2.Task).SerializeToString()
        began = time.thread_time()
        asked = from_proto(batch_pb2.Task.FromString(task), Batch)
        answer = worker.runner.run("", lambda: self._problem, asked, lambda: False)
        data = to_proto(answer, batch_pb2.Answer).SerializeToString()
        seconds = time.thread_time() - began
        self._offset += self._overheads.coordinator - seconds
        one_way, ticket = self._overheads.round_trip / 2, next(self._tickets)
        worker.free_at = max(worker.free_at, self.monotonic() + one_way) + seconds
        self._due[ticket] = (worker.free_at + one_way, data)
        self.worked += seconds
        if ticket < _MOST_RECORDED:
            self.recording.append(Recorded(batch, answer, seconds))
        return ticket

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        first = min((due for due, _ in self._due.values()), default=float("inf"))
        self.waited += min(max(first - self.monotonic(), 0), timeout)
        now = self.monotonic()
        ready = sorted((due, ticket) for ticket, (due, _) in self._due.items() if due <= now)
        return [
            (ticket, from_proto(batch_pb2.Answer.FromString(self._due.pop(ticket)[1]), Answer))
            for _, ticket in ready
        ]

    def abandon(self) -> None:
        self._due.clear()
        for worker in self._workers:
            worker.free_at = min(worker.free_at, self.monotonic() + self._overheads.round_trip)


def simulate(
    request: Request, workers: int, overheads: Overheads
) -> tuple[Result, SimulatedCluster]:
    cluster = SimulatedCluster(request.problem, workers, overheads)
    return run(request, cluster, Control(clock=cluster.monotonic)), cluster
