"""Starts a job's process in milliseconds, as a copy of one that has imported the solver.

A server cannot fork itself, as it has threads. The standard library's fork server needs a
writable temporary folder, cannot be used from several threads, and leaves its children running
when the server is killed.
"""

import contextlib
import gc
import importlib
import multiprocessing
import os
import pkgutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle, send_handle
from typing import NamedTuple

from stockade.service.server.limits import LimitError
from stockade.service.server.processes import child
from stockade.service.server.processes.memory import held_bytes

_FORK = 0


class Started(NamedTuple):
    pid: int
    connection: Connection
    kill: Callable[[], None]
    # Call it once, after `kill`. It returns the exit code, if that is known.
    wait: Callable[[], int | None]
    # What it holds without having allocated it.
    inherited_bytes: int = 0


def spawn(cap: int) -> Started:
    """From nothing, where the system cannot fork."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=child.serve, args=(theirs, cap), daemon=True)
    process.start()
    theirs.close()

    def wait() -> int | None:
        process.join()
        return process.exitcode

    return Started(process.pid or 0, ours, process.kill, wait)


class ForkServer:
    """Any thread may call it. It takes its children with it when this process ends."""

    def __init__(self, modules: Sequence[str], cap: int) -> None:
        """It imports the modules, and all below them, while this process goes on."""
        self._command = [sys.executable, "-P", "-m", __name__, str(cap), *modules]
        self._lock = threading.Lock()
        self._start()

    def _start(self) -> None:
        self._control, theirs = multiprocessing.Pipe()
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        }
        with theirs:
            self._process = subprocess.Popen(self._command, stdin=theirs.fileno(), env=environment)

    def fork(self) -> Started:
        with self._lock:
            if self._process.poll() is not None:
                self._start()
            control = self._control
            try:
                control.send(_FORK)
                if isinstance(pid := control.recv(), OSError):
                    raise pid
                connection = Connection(recv_handle(control))
            except (EOFError, OSError) as error:
                cause = getattr(error, "strerror", "") or "its log has the details"
                raise LimitError(f"the server cannot start a process: {cause}") from None

        def kill() -> None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

        def wait() -> int | None:
            with self._lock, contextlib.suppress(EOFError, OSError):
                control.send(pid)
                return int(control.recv())
            return None

        return Started(pid, connection, kill, wait, self.held_bytes)

    @property
    def held_bytes(self) -> int:
        return held_bytes(self._process.pid)

    def close(self) -> None:
        with self._lock:
            self._control.close()
        self._process.wait()


def _import_all(name: str) -> None:
    module = importlib.import_module(name)
    for below in pkgutil.walk_packages(getattr(module, "__path__", ()), f"{name}."):
        importlib.import_module(below.name)


def _serve(cap: int, modules: Sequence[str]) -> None:
    child.ignore_signals()
    gc.disable()
    for name in modules:
        _import_all(name)
    # A collection would write to every object, and so copy the pages that children share.
    gc.freeze()
    gc.set_threshold(200_000, 50)
    gc.enable()
    control, children = Connection(0), set[int]()
    with contextlib.suppress(EOFError, OSError):
        while True:
            if (pid := control.recv()) == _FORK:
                _fork(control, cap, children)
            else:
                # Not before it is asked for, so that the id cannot pass to another process.
                children.remove(pid)
                control.send(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
    for pid in children:
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def _fork(control: Connection, cap: int, children: set[int]) -> None:
    try:
        ours, theirs = multiprocessing.Pipe()
        pid = os.fork()
    except OSError as error:
        control.send(error)
        return
    if not pid:
        control.close()
        ours.close()
        child.serve(theirs, cap)
    children.add(pid)
    with ours, theirs:
        control.send(pid)
        send_handle(control, ours.fileno(), pid)


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2:])
    os._exit(0)
