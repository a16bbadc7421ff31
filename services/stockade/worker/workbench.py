"""A thread with its own runner and warm models, on which tasks run one at a time."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from stockade.execution.runner import Runner
from stockade.jobs.messages import Task
from stockade.model.problem import Problem
from stockade.v1 import batch_pb2
from stockade.wire.codec import from_proto, to_proto
from stockade.worker import metrics
from stockade.worker.problems import ProblemSource


class Workbench:
    def __init__(self, problems: ProblemSource, cached_problems: int) -> None:
        self._problems = problems
        self._runner = Runner(max_problems=cached_problems)
        self._thread = ThreadPoolExecutor(1, "tasks")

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
            answer = self._runner.run(key, load, from_proto(task, Task), stop.is_set)
        metrics.LP_SOLVES.inc(answer.lp_solves)
        metrics.CACHE_HITS.inc(answer.cache_hits)
        return to_proto(answer, batch_pb2.Answer)
