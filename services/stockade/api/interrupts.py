"""Ctrl-C as a request to stop with the best plan so far."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], str | None]]:
    """Yields a `stop_reason` that the first Ctrl-C sets. The second raises KeyboardInterrupt.

    A program's own handler is left alone, and only the main thread receives signals.
    """
    reason: str | None = None

    def note(_signal: int, _frame: FrameType | None) -> None:
        nonlocal reason
        reason = "interrupted"
        signal.signal(signal.SIGINT, signal.default_int_handler)

    available = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if available:
        signal.signal(signal.SIGINT, note)
    try:
        yield lambda: reason
    finally:
        if available:
            signal.signal(signal.SIGINT, signal.default_int_handler)
