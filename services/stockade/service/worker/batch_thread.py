"""A thread that has batches run, one at a time, each in the process of its problem."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from stockade.model.errors import StockadeError
from stockade.service.server.processes.process import Process
from stockade.service.worker import metrics
from stockade.service.worker.signals import Signal
from stockade.service.worker.warm_problems import WarmProblems
from stockade.solver.batches.errors import AbandonedError
from stockade.v1 import batch_pb2

# A serialized problem from its hash. The function says when to give up.
Fetch = Callable[[str, Callable[[], bool]], bytes]

_POLL_SECONDS = 0.02
# What a batch gets to stop by itself, which keeps its job's models.
_STOP_SECONDS = 2.0


class BatchThread:
    def __init__(self, fetch: Fetch, warm: WarmProblems) -> None:
        self._fetch, self._warm = fetch, warm
        self._thread = ThreadPoolExecutor(1, "batches")

    def start(
        self,
        problem_hash: str,
        task: batch_pb2.Task,
        stop: threading.Event,
        problem: bytes | None = None,
    ) -> Future[batch_pb2.Answer]:
        """The future raises AbandonedError soon after `stop` is set."""
        return self._thread.submit(self._run, problem_hash, task, stop, problem)

    def _run(
        self, key: str, task: batch_pb2.Task, stop: threading.Event, problem: bytes | None
    ) -> batch_pb2.Answer:
        def fetch() -> bytes:
            return problem or self._fetch(key, stop.is_set)

        if stop.is_set():
            raise AbandonedError
        with (
            metrics.BUSY.track_inprogress(),
            metrics.BATCH_SECONDS.time(),
            self._warm.lend(key, fetch, stop) as process,
        ):
            answer = batch_pb2.Answer.FromString(_ask(process, task.SerializeToString(), stop))
        metrics.LP_SOLVES.inc(answer.lp_solves)
        metrics.CACHE_HITS.inc(answer.cache_hits)
        return answer


def _ask(process: Process, task: bytes, stop: threading.Event) -> bytes:
    process.send(task)
    while not stop.is_set():
        if (answer := process.receive(_POLL_SECONDS)) is not None:
            return bytes(answer)
    process.send(Signal.STOP)
    try:
        if process.receive(_STOP_SECONDS) is None:
            process.kill(AbandonedError())
    except StockadeError:
        pass  # It has failed or been released meanwhile, and nobody wants to know.
    raise AbandonedError
