"""Runs a request on this machine: on one thread at first, and on processes if it takes long."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import count
from queue import Empty, SimpleQueue

from stockade.execution.helper import Helper, HelperLostError, attempt
from stockade.execution.runner import Runner
from stockade.jobs.messages import Answer, Task
from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.result import Result
from stockade.search.control import Control
from stockade.search.run import run

# A solve whose tasks take less than this pays nothing for processes.
POOL_AFTER_SECONDS = 1.0
_MOST_DEFAULT_WORKERS = 8


def run_embedded(request: Request, control: Control, workers: int | None = None) -> Result:
    with closing(EmbeddedExecutor(request.problem, workers or _default_workers())) as executor:
        return run(request, executor, control)


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


class EmbeddedExecutor:
    def __init__(self, problem: Problem, workers: int) -> None:
        self._problem, self._workers = problem, workers
        self._busy = 0.0
        self._pool_in = POOL_AFTER_SECONDS if workers > 1 else float("inf")
        self._running_since = float("inf")
        self._tasks: SimpleQueue[tuple[int, int, Task] | None] = SimpleQueue()
        self._answers: SimpleQueue[tuple[int, int, Answer | Exception]] = SimpleQueue()
        self._tickets, self._generation = count(), 0
        self._helpers: list[Helper] = []
        self._ready: list[Helper] = []
        self._threads: list[threading.Thread] = []
        self._start(self._serve_here)

    @property
    def slots(self) -> int:
        """One task waits behind each running one, so that no process idles."""
        return 2 * len(self._ready) or 1

    def submit(self, task: Task) -> int:
        ticket = next(self._tickets)
        self._tasks.put((self._generation, ticket, task))
        return ticket

    def collect(self, timeout: float) -> list[tuple[int, Answer]]:
        if self._pool_in <= self._busy + max(0.0, time.monotonic() - self._running_since):
            self._start_pool()
        answers: list[tuple[int, Answer]] = []
        with suppress(Empty):
            while True:
                generation, ticket, answer = self._answers.get(not answers, timeout)
                if generation == self._generation:
                    if isinstance(answer, Exception):
                        raise answer
                    answers.append((ticket, answer))
        return answers

    def abandon(self) -> None:
        self._generation += 1
        for helper in self._ready.copy():
            helper.cancel(self._generation)

    def close(self) -> None:
        self._generation += 1
        for helper in self._helpers:
            helper.close()
        for _ in range(2 * len(self._threads)):
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def _start(self, serve: Callable[..., None], *arguments: Helper) -> None:
        self._threads.append(threading.Thread(target=serve, args=arguments, daemon=True))
        self._threads[-1].start()

    def _start_pool(self) -> None:
        self._pool_in = float("inf")
        # Where no process can be started, the thread goes on alone.
        with suppress(OSError):
            for _ in range(self._workers):
                self._helpers.append(Helper())
                self._start(self._serve_through, self._helpers[-1])

    def _serve_here(self) -> None:
        runner = Runner()
        while entry := self._tasks.get():
            generation, ticket, task = entry
            if self._ready:
                self._tasks.put(entry)
                return
            stale = lambda: generation != self._generation  # noqa: B023, E731
            self._running_since = began = time.monotonic()
            answer = attempt(runner, self._problem, task, stale)
            self._running_since, self._busy = float("inf"), self._busy + time.monotonic() - began
            self._answers.put((generation, ticket, answer))

    def _serve_through(self, helper: Helper) -> None:
        entry = None
        try:
            helper.load(self._problem)
            self._ready.append(helper)
            while entry := self._tasks.get():
                generation, ticket, task = entry
                if generation == self._generation:
                    self._answers.put((generation, ticket, helper.run(generation, task)))
        except HelperLostError:
            if entry:
                self._ready.remove(helper)
                self._tasks.put(entry)
                self._serve_here()
        finally:
            helper.release()
