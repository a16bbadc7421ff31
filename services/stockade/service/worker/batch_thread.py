"""A thread with its own runner and warm models, on which batches run one at a time."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from stockade.model.problem import Problem
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.service.worker import metrics
from stockade.service.worker.problems import ProblemSource
from stockade.solver.batches.messages import Batch
from stockade.solver.workers.runner import Runner
from stockade.v1 import batch_pb2


class BatchThread:
    def __init__(self, problems: ProblemSource, cached_problems: int) -> None:
        self._problems = problems
        self._runner = Runner(max_problems=cached_problems)
        self._thread = ThreadPoolExecutor(1, "batches")

    def start(
        self,
        problem_hash: str,
        task: batch_pb2.Task,
        stop: threading.Event,
        problem: Problem | None = None,
    ) -> Future[batch_pb2.Answer]:
        """The future raises AbandonedError soon after `stop` is set."""

        def load() -> Problem:
            return problem or self._problems.fetch(problem_hash, stop.is_set)

        return self._thread.submit(self._run, problem_hash, load, task, stop)

    def _run(
        self, key: str, load: Callable[[], Problem], task: batch_pb2.Task, stop: threading.Event
    ) -> batch_pb2.Answer:
        with metrics.BUSY.track_inprogress(), metrics.BATCH_SECONDS.time():
            answer = self._runner.run(key, load, from_proto(task, Batch), stop.is_set)
        metrics.LP_SOLVES.inc(answer.lp_solves)
        metrics.CACHE_HITS.inc(answer.cache_hits)
        return to_proto(answer, batch_pb2.Answer)
