"""A server's end of one job's process."""

import contextlib
import signal
import threading
import time
from typing import Any

from stockade.service.server.limits import LimitError
from stockade.service.server.processes.child import OUT_OF_MEMORY, Call, Raised, Returned
from stockade.service.server.processes.forking import Started
from stockade.service.server.processes.memory import MIB, held_bytes, starved_seconds


class ProcessDiedError(LimitError):
    """It crashed, or something other than its server killed it."""


class Process:
    """One thread may send while another receives. Any may call `kill` and `end_within`."""

    def __init__(self, started: Started, role: str, cap: int) -> None:
        self._started, self._role, self._cap = started, role, cap
        self._lock = threading.Lock()
        self._closed = False
        self._code: int | None = None
        self._verdict: Exception | None = None
        self._deadline: tuple[float, Exception] | None = None
        # Whose work it does.
        self.caller = ""
        self.busy = False
        self.peak_bytes = 0

    @property
    def killed(self) -> bool:
        return self._closed or self._verdict is not None

    @property
    def quiet(self) -> bool:
        """Whether it lives and has nothing to say."""
        with contextlib.suppress(OSError):
            return not (self.killed or self._started.connection.poll())
        return False

    def measure(self) -> int:
        """The bytes that it has allocated and still holds."""
        held = max(0, held_bytes(self._started.pid) - self._started.inherited_bytes)
        self.peak_bytes = max(self.peak_bytes, held)
        return held

    def begin(self, call: Call, caller: str) -> None:
        self.caller, self.busy, self.peak_bytes = caller, True, 0
        self.send(call)

    def send(self, message: object) -> None:
        # `receive` says why it has gone.
        with contextlib.suppress(OSError):
            self._started.connection.send(message)

    def receive(self, seconds: float | None = None) -> Any:
        """Its next message, or None after so long. Raises what the call raises, or why it died."""
        connection = self._started.connection
        try:
            message = connection.recv() if connection.poll(seconds) else None
        except (EOFError, OSError):
            raise self._cause_of_death() from None
        if isinstance(message, Returned | Raised):
            self.busy, self._deadline = False, None
            self.measure()
        if isinstance(message, Raised):
            raise message.error
        return message

    def end_within(self, seconds: float, verdict: Exception) -> None:
        """Have it killed if the call goes on for longer. The first deadline stands."""
        self._deadline = self._deadline or (self._clock() + seconds, verdict)

    def enforce_deadline(self) -> None:
        if (deadline := self._deadline) and self._clock() > deadline[0]:
            self.kill(deadline[1])

    def _clock(self) -> float:
        """It stands still while other jobs keep this one from running."""
        return time.monotonic() - starved_seconds(self._started.pid)

    def kill(self, verdict: Exception) -> None:
        """`receive` then raises the verdict."""
        with self._lock:
            if not self.killed:
                self._verdict = verdict
                self._started.kill()

    def close(self) -> None:
        self._reap()
        self._started.connection.close()

    def _reap(self) -> None:
        with self._lock:
            if self._closed:
                return
            self._closed = True
            self._started.kill()
        self._code = self._started.wait()

    def _cause_of_death(self) -> Exception:
        self._reap()
        if self._verdict:
            return self._verdict
        if self._code == OUT_OF_MEMORY:
            return LimitError(
                f"out of memory: a job may use {self._cap // MIB:,} MiB on a {self._role}. "
                f"Make the problem smaller, or raise the {self._role}'s --max-job-mib"
            )
        code = self._code or 0
        how = signal.strsignal(-code) if code < 0 else f"exit code {code or 'unknown'}"
        return ProcessDiedError(
            f"its process on a {self._role} died ({how}), perhaps for lack of memory"
        )
