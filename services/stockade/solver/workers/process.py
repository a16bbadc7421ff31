"""A process that answers one problem's batches for its parent, over its standard streams.

It is started as a module, so the user's script is never imported again, and it never forks,
which hangs once HiGHS has run. Only the parent writes to the pipe, so pickles are safe there.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

from stockade.model.problem import Problem
from stockade.solver.batches.messages import Answer, Batch
from stockade.solver.core.tuning import Tuning
from stockade.solver.workers.runner import Runner


class ProcessLostError(Exception):
    """The process did not start, or has ended."""


class WorkerProcess:
    """The parent's side. `cancel` and `close` may be called from any thread."""

    def __init__(self) -> None:
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        }
        self._lock = threading.Lock()
        # Its own session keeps Ctrl-C for the parent. It ends when its input does.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,
        )

    def load(self, problem: Problem, tuning: Tuning) -> None:
        self._send((problem, tuning))
        self._receive()

    def run(self, generation: int, batch: Batch) -> Answer | Exception:
        self._send((generation, batch))
        answer: Answer | Exception = self._receive()
        return answer

    def cancel(self, before: int) -> None:
        """Abandon batches of earlier generations."""
        with suppress(ProcessLostError):
            self._send((before, None))

    def close(self) -> None:
        self._process.kill()
        self._process.wait()

    def release(self) -> None:
        for stream in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                _present(stream).close()

    def _send(self, message: object) -> None:
        try:
            with self._lock:
                _write(_present(self._process.stdin), message)
        except (OSError, ValueError) as error:
            raise ProcessLostError from error

    def _receive(self) -> Any:
        try:
            return pickle.load(_present(self._process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise ProcessLostError from error


def _present(stream: IO[bytes] | None) -> IO[bytes]:
    assert stream is not None
    return stream


def _write(stream: IO[bytes], message: object) -> None:
    stream.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    stream.flush()


def _serve() -> None:
    # Anything that a library prints must not land among the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    problem, tuning = pickle.load(sys.stdin.buffer)
    batches: SimpleQueue[tuple[int, Batch]] = SimpleQueue()
    current = 0

    def listen() -> None:
        nonlocal current
        with suppress(EOFError, OSError):
            while True:
                generation, batch = pickle.load(sys.stdin.buffer)
                current = max(current, generation)
                if batch:
                    batches.put((generation, batch))
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    runner = Runner(tuning)
    _write(answers, None)
    while True:
        generation, batch = batches.get()
        _write(answers, attempt(runner, problem, batch, lambda: generation < current))  # noqa: B023


def attempt(
    runner: Runner, problem: Problem, batch: Batch, should_stop: Callable[[], bool]
) -> Answer | Exception:
    try:
        return runner.run("", lambda: problem, batch, should_stop)
    except Exception as error:  # The search's thread raises it again.
        return error


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):
        _serve()
