"""Ctrl-C, or SIGTERM, as a request to stop with the best plan so far."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType

_STOPS = (signal.SIGINT, signal.SIGTERM)


@contextmanager
def stop_on_interrupt() -> Iterator[Callable[[], str | None]]:
    """Yields a `stop_reason` that the first signal sets. The second raises KeyboardInterrupt."""
    reason: str | None = None

    def note(_signal: int, _frame: FrameType | None) -> None:
        nonlocal reason
        if reason:
            raise KeyboardInterrupt
        reason = "interrupted"

    with handling(_STOPS, note):
        yield lambda: reason


@contextmanager
def handling(
    signals: Iterable[signal.Signals], handler: Callable[[int, FrameType | None], object]
) -> Iterator[None]:
    """A program's own handlers are left alone, and only the main thread receives signals."""
    earlier = {
        number: signal.signal(number, handler)
        for number in signals
        if threading.current_thread() is threading.main_thread() and _is_unclaimed(number)
    }
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous)


def _is_unclaimed(number: signal.Signals) -> bool:
    handler = signal.getsignal(number)
    # Python claims SIGINT itself, so there the default is a program's own choice.
    return handler is signal.default_int_handler or (
        number == signal.SIGTERM and handler == signal.SIG_DFL
    )
