"""All of one server's processes, and the thread that holds them to their time and memory."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from prometheus_client import Gauge

from stockade.model.errors import StockadeError
from stockade.service.server.limits import LimitError
from stockade.service.server.processes import child
from stockade.service.server.processes.forking import ForkServer, spawn
from stockade.service.server.processes.memory import MIB, MemoryLimits, held_bytes
from stockade.service.server.processes.process import Process

_GUARD_SECONDS = 0.1
# Shares of the total. The rest is for what is allocated between two looks.
_TIGHT, _FULL = 0.75, 0.9
# A process that has stayed small serves the next job, which then pays nothing for a cold start.
_SPARES, _SPARE_BYTES = 4, 48 * MIB
# About what a process copies of the pages that it inherits, which no cheap figure shows.
_COPIED_BYTES = 12 * MIB
_T = TypeVar("_T")

_PROCESSES = Gauge("stockade_job_processes", "Processes that hold a job's search or models.")
_BYTES = Gauge("stockade_job_memory_bytes", "What those processes have allocated.")


class ProcessPool:
    """Any thread may call it."""

    def __init__(
        self,
        role: str,
        memory: MemoryLimits,
        modules: Sequence[str],
        *,
        forks: bool = hasattr(os, "fork"),
    ) -> None:
        """`role` names the server in messages. Processes start with `modules` imported."""
        self._role, self.memory = role, memory
        self._forks = ForkServer(modules, memory.job) if forks else None
        self._lock = threading.Lock()
        self._working: set[Process] = set()
        self._spares: list[Process] = []
        self._closed = threading.Event()
        # Whether more work would soon need memory that is not there.
        self.tight = False
        threading.Thread(target=self._guard, name="guard", daemon=True).start()

    def warm_up(self) -> None:
        """Returns once a process can start without delay."""
        self.call(os.getpid, caller="", seconds=60)

    def start(self, function: str, *arguments: object, caller: str = "") -> Process:
        """Calls `module:name` with a connection and the arguments. `release` must follow."""
        process = self._spare() or Process(
            self._forks.fork() if self._forks else spawn(self.memory.job),
            self._role,
            self.memory.job,
        )
        with self._lock:
            self._working.add(process)
        process.begin(child.Call(function, arguments), caller)
        return process

    def release(self, process: Process) -> None:
        """Ends the process, unless its call has ended and left it small."""
        reusable = not (process.busy or process.killed) and process.measure() < _SPARE_BYTES
        with self._lock:
            self._working.discard(process)
            if reusable and len(self._spares) < _SPARES:
                self._spares.append(process)
                return
        process.close()

    def call(self, function: Callable[..., _T], *arguments: Any, caller: str, seconds: float) -> _T:
        """The value of a module's function. Raises LimitError past the time or the memory."""
        process = self.start(f"{child.__name__}:apply", function, *arguments, caller=caller)
        try:
            late = f"the {self._role} gave up on this after {seconds:g} s; make it smaller"
            process.end_within(seconds, LimitError(late))
            value: _T = process.receive().value
            return value
        finally:
            self.release(process)

    def close(self) -> None:
        self._closed.set()
        with self._lock:
            spares, working, self._spares = self._spares, list(self._working), []
        for process in working:
            process.kill(StockadeError(f"the {self._role} has stopped"))
        for process in spares:
            process.close()
        if self._forks:
            self._forks.close()

    def _spare(self) -> Process | None:
        while True:
            with self._lock:
                spare = self._spares.pop() if self._spares else None
            if spare is None or spare.quiet:
                return spare
            spare.close()

    def _guard(self) -> None:
        while not self._closed.wait(_GUARD_SECONDS):
            with self._lock:
                working, spares = [one for one in self._working if not one.killed], self._spares[:]
            for process in working:
                process.enforce_deadline()
            sizes = {process: process.measure() for process in working}
            _PROCESSES.set(len(sizes))
            _BYTES.set(sum(sizes.values()))
            used = held_bytes(os.getpid()) + (self._forks.held_bytes if self._forks else 0)
            used += sum(sizes.values()) + sum(spare.peak_bytes for spare in spares)
            used += _COPIED_BYTES * (len(sizes) + len(spares))
            self.tight = used > _TIGHT * self.memory.total
            if used > _FULL * self.memory.total and sizes:
                self._shed(sizes)

    def _shed(self, sizes: dict[Process, int]) -> None:
        by_caller: Counter[str] = Counter()
        for process, size in sizes.items():
            by_caller[process.caller] += size + _COPIED_BYTES
        victim = max(sizes, key=lambda process: (by_caller[process.caller], sizes[process]))
        # Ending a small one would free nothing, and its job is not the cause.
        if sizes[victim] > _SPARE_BYTES:
            victim.kill(
                LimitError(
                    f"out of memory: the {self._role}'s {self.memory.total // MIB:,} MiB ran out "
                    f"while this job held {sizes[victim] // MIB:,}. Run fewer large jobs at once, "
                    f"or give the {self._role} more memory"
                )
            )
