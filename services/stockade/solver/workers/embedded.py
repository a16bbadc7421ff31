"""Runs a request on this machine: on one thread, which processes join if it takes long."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress
from itertools import count
from queue import Empty, SimpleQueue

from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.result import Result
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Answer, Batch
from stockade.solver.core.tuning import Tuning
from stockade.solver.questions.run import run
from stockade.solver.systems.base import System
from stockade.solver.workers.batch_queue import BatchQueue
from stockade.solver.workers.process import ProcessLostError, WorkerProcess, attempt
from stockade.solver.workers.runner import Runner

_MOST_DEFAULT_WORKERS = 8
# Sending and building this many takes about as long as starting a process.
_ELEMENTS_PER_START = 40_000


def run_embedded(request: Request, control: Control, workers: int | None = None) -> Result:
    with closing(
        EmbeddedExecutor(request.problem, workers or _default_workers(), control.tuning)
    ) as executor:
        return run(request, executor, control, executor.adopt)


def _default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_DEFAULT_WORKERS)


class EmbeddedExecutor:
    def __init__(self, problem: Problem, workers: int, tuning: Tuning) -> None:
        self._problem, self._workers, self._tuning = problem, workers, tuning
        self._busy = 0.0
        self._runner = Runner(tuning)
        self._pool_in = tuning.seconds_before_processes if workers > 1 else float("inf")
        self._running_since = float("inf")
        self._batches: BatchQueue[tuple[int, int, Batch]] = BatchQueue()
        self._answers: SimpleQueue[tuple[int, int, Answer | Exception]] = SimpleQueue()
        self._tickets, self._generation = count(), 0
        self._processes: list[WorkerProcess] = []
        self._ready: list[WorkerProcess] = []
        self._threads: list[threading.Thread] = []
        self._start(self._serve_here, self._runner)

    def adopt(self, system: System) -> None:
        """Spares the thread building the system again, as each process must."""
        self._runner.like = system
        self._pool_in *= 1 + system.modes.size / _ELEMENTS_PER_START

    @property
    def slots(self) -> int:
        """One batch waits behind each running one, so that no worker idles."""
        return 2 * (1 + len(self._ready)) if self._ready else 1

    def submit(self, batch: Batch) -> int:
        ticket = next(self._tickets)
        self._batches.put((self._generation, ticket, batch))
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
        for process in self._ready.copy():
            process.cancel(self._generation)

    def close(self) -> None:
        self._generation += 1
        for process in self._processes:
            process.close()
        self._batches.close()
        for thread in self._threads:
            thread.join()

    def _start(self, serve: Callable[..., None], *arguments: object) -> None:
        self._threads.append(threading.Thread(target=serve, args=arguments, daemon=True))
        self._threads[-1].start()

    def _start_pool(self) -> None:
        self._pool_in = float("inf")
        # Where no process can be started, the thread goes on alone.
        with suppress(OSError):
            for _ in range(self._workers - 1):
                self._processes.append(WorkerProcess())
                self._start(self._serve_through, self._processes[-1])

    def _serve_here(self, runner: Runner) -> None:
        def answer(generation: int, batch: Batch) -> Answer | Exception:
            self._running_since = began = time.monotonic()
            found = attempt(runner, self._problem, batch, lambda: generation != self._generation)
            self._running_since, self._busy = float("inf"), self._busy + time.monotonic() - began
            return found

        self._serve(answer)

    def _serve_through(self, process: WorkerProcess) -> None:
        try:
            process.load(self._problem, self._tuning)
            self._ready.append(process)
            self._serve(process.run)
        except ProcessLostError:
            with suppress(ValueError):
                self._ready.remove(process)
        finally:
            process.release()

    def _serve(self, answer: Callable[[int, Batch], Answer | Exception]) -> None:
        turn = self._batches.ask(warm=False)
        while entry := turn.get():
            generation, ticket, batch = entry
            try:
                found = answer(generation, batch) if generation == self._generation else None
            except ProcessLostError:
                self._batches.put(entry)
                raise
            # Before the answer is out, so that what follows from it finds this worker free.
            turn = self._batches.ask(warm=True)
            if found is not None:
                self._answers.put((generation, ticket, found))
