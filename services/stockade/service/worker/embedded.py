"""Workers inside a coordinator's process, which take its batches without a broker."""

import math
from collections.abc import Callable

from stockade.service.queue.transport import Transport
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.server.status import StatusError, UnavailableError
from stockade.service.worker.batch_thread import BatchThread
from stockade.service.worker.consumer import Consumer
from stockade.service.worker.warm_problems import PRELOADED, CacheLimits, WarmProblems


class EmbeddedWorkers:
    preloaded = PRELOADED

    def __init__(self, count: int, cache: CacheLimits) -> None:
        """They share the cache's bytes, and each may keep its number of problems."""
        self._count, self._cache = count, CacheLimits(cache.problems, cache.bytes // count)
        self._consumers: list[Consumer] = []

    def start(
        self, transport: Transport, processes: ProcessPool, problem: Callable[[str], bytes]
    ) -> None:
        def fetch(problem_hash: str, _: object) -> bytes:
            try:
                return problem(problem_hash)
            except StatusError as error:
                raise UnavailableError(f"a worker cannot read the problem: {error}") from None

        for _ in range(self._count):
            warm = WarmProblems(processes, self._cache)
            start_batch = BatchThread(fetch, warm).start
            self._consumers.append(Consumer(transport, start_batch, warm.release, math.inf))
            self._consumers[-1].start()

    def stop(self) -> None:
        for consumer in self._consumers:
            consumer.drain(0)
