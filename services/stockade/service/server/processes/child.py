"""What a job's process does: one call after another, until its server hangs up.

Both ends are the same program, and nothing else can reach the pipe, so pickles are safe on it.
"""

import copyreg
import os
import pickle
import pkgutil
import signal
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, NoReturn

from google.protobuf.message import DecodeError

from stockade.model.errors import InvalidInputError
from stockade.service.server.processes.memory import cap_this_process, give_back

OUT_OF_MEMORY = 12

copyreg.pickle(InvalidInputError, lambda error: (InvalidInputError, (error.violations,)))


class Call(NamedTuple):
    # As `module:name`, so that the server need not import it. It gets the connection first.
    function: str
    arguments: tuple[Any, ...]


class Returned(NamedTuple):
    value: Any


class Raised(NamedTuple):
    error: Exception


def ignore_signals() -> None:
    """Ctrl-C and init systems signal a whole group, but the server must drain first."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)


def serve(connection: Connection, cap: int) -> NoReturn:
    code = 1
    try:
        ignore_signals()
        cap_this_process(cap)
        while True:
            _answer(connection)
            give_back()
    except MemoryError:
        # There may be no room left for a message.
        code = OUT_OF_MEMORY
    finally:
        os._exit(code)


def apply(_: Connection, function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


def _answer(connection: Connection) -> None:
    while not isinstance(call := connection.recv(), Call):
        pass  # It was meant for the call before.
    try:
        connection.send(Returned(pkgutil.resolve_name(call.function)(connection, *call.arguments)))
    except (MemoryError, DecodeError):
        # The second is how protobuf says so, of a message that this program wrote.
        raise MemoryError from None
    except Exception as error:
        connection.send(Raised(_portable(error)))


def _portable(error: Exception) -> Exception:
    story = "".join(traceback.format_exception(error))
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(type(error).__name__)
    error.add_note(story)
    return error
