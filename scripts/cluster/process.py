"""A child process that can be killed and started again."""

import atexit
import contextlib
import os
import random
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

_T = TypeVar("_T")
_given_out: set[int] = set()


class MissingToolError(Exception):
    """Says what to install."""


class Terminated(SystemExit, KeyboardInterrupt):
    """Ends a script without a traceback, and pytest as Ctrl-C does."""


def _unwind_on_termination() -> None:
    """By default SIGTERM ends Python on the spot, which would leave its children running."""

    def unwind(number: int, _: object) -> None:
        raise Terminated(128 + number)

    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) is signal.SIG_DFL:
                signal.signal(number, unwind)


def is_listening(port: int, host: str = "127.0.0.1") -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True


def free_port(preferred: int | None = None) -> int:
    """From below the range of outgoing connections, so that it is still free for a restart."""
    port = preferred
    while True:
        if port and port not in _given_out:
            with contextlib.suppress(OSError), socket.create_server(("127.0.0.1", port)):
                _given_out.add(port)
                return port
        port = random.SystemRandom().randrange(10_000, 32_000)


def wait_for(condition: Callable[[], _T | None], what: str, seconds: float = 60) -> _T:
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {seconds:g} s for {what}")
        time.sleep(0.03)
    return value


class Process:
    def __init__(self, command: Sequence[str | Path], log: Path, **options: Any) -> None:
        self.command, self.log, self._options = list(map(str, command)), log, options
        _unwind_on_termination()
        self.start()
        # For one that no `with` block had taken over yet.
        atexit.register(self.kill)

    def start(self) -> None:
        with self.log.open("ab") as log:
            # In its own group, Ctrl-C passes it by, and a signal reaches its children too.
            self.popen = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._options,
            )

    @property
    def alive(self) -> bool:
        return self.popen.poll() is None

    def send(self, number: int) -> None:
        if self.alive:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.popen.pid, number)

    def kill(self) -> None:
        self.send(signal.SIGKILL)
        self.popen.wait()

    def stop(self, number: int = signal.SIGTERM, seconds: float = 20) -> int:
        """Ask it to end, and kill it if it will not. Returns its exit code."""
        self.popen.send_signal(number)
        try:
            self.popen.wait(seconds)
        except subprocess.TimeoutExpired:
            self.kill()
        return self.popen.returncode

    def wait_until(self, condition: Callable[[], object], what: str) -> None:
        wait_for(lambda: not self.alive or condition(), f"{what}; see {self.log}", 90)
        if not self.alive:
            raise RuntimeError(f"ended before {what}:\n{self.log.read_text()[-2000:]}")
