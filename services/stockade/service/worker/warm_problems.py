"""The problems whose models a worker keeps, each in a process of its own."""

import contextlib
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from stockade.model.errors import StockadeError
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.server.processes.process import Process
from stockade.service.worker.signals import Signal

_ANSWERING = "stockade.service.worker.answering"
# Systems import their engines only when they need them, which every process would repeat.
PRELOADED = (_ANSWERING, "stockade.solver.systems")
# Unloading large models takes longer than a new process.
_END_SECONDS = 0.2


@dataclass(frozen=True)
class CacheLimits:
    problems: int
    bytes: int


class WarmProblems:
    """The least recently used go first. Any thread may call it."""

    def __init__(self, processes: ProcessPool, limits: CacheLimits) -> None:
        self._processes, self._limits = processes, limits
        self._lock = threading.Lock()
        # By hash, with the bytes that each holds. One that is lent is not among them.
        self._idle: OrderedDict[str, tuple[Process, int]] = OrderedDict()
        # Each one's hash, and the stop of the task that it is lent for.
        self._lent: dict[Process, tuple[str, threading.Event]] = {}

    @contextlib.contextmanager
    def lend(
        self, key: str, fetch: Callable[[], bytes], stop: threading.Event
    ) -> Iterator[Process]:
        with self._lock:
            process, _ = self._idle.pop(key, (None, 0))
        if process and not process.quiet:
            self._processes.release(process)
            process = None
        self._trim(self._limits.problems - 1)
        process = process or self._processes.start(f"{_ANSWERING}:answer", fetch())
        with self._lock:
            self._lent[process] = key, stop
        try:
            yield process
        finally:
            size = process.measure()
            with self._lock:
                del self._lent[process]
                if keep := process.busy and not process.killed and key not in self._idle:
                    self._idle[key] = process, size
            if not keep:
                self._processes.release(process)

    def release(self, key: str, unless_it_fits: bool) -> None:
        """Free the problem's time and memory now, unless another job is using it."""
        with self._lock:
            if unless_it_fits and self._fits():
                return
            for process, (lent, stop) in self._lent.items():
                if lent == key and stop.is_set():
                    process.kill(StockadeError("its job has ended"))
            idle, _ = self._idle.pop(key, (None, 0))
        if idle:
            # The caller is the broker's thread, which must not wait.
            threading.Thread(target=self._end, args=(idle,), name="release", daemon=True).start()

    def _trim(self, most: int) -> None:
        """The problem in use does not count, or one above the limit would be built every time."""
        while True:
            with self._lock:
                if len(self._idle) <= most and self._fits():
                    return
                _, (process, _) = self._idle.popitem(last=False)
            self._end(process)

    def _fits(self) -> bool:
        return sum(size for _, size in self._idle.values()) <= self._limits.bytes

    def _end(self, process: Process) -> None:
        process.send(Signal.END)
        with contextlib.suppress(StockadeError):
            process.receive(_END_SECONDS)
        self._processes.release(process)
