"""What a dispatcher and a consumer need of whatever carries their messages."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

import structlog
from google.protobuf.message import Message
from pika.adapters.select_connection import IOLoop
from prometheus_client import Gauge

from stockade.service.queue.bodies import Body
from stockade.service.queue.topology import Topology

Callback = Callable[[], None] | None

UP = Gauge("stockade_broker_up", "1 while the broker takes this process's messages.")
_log = structlog.get_logger()


class Delivery(Protocol):
    """A message from a shared queue. Only the first of its three verdicts counts."""

    body: Body
    reply_to: str
    redelivered: bool

    def ack(self) -> None: ...

    def requeue(self) -> None: ...

    def dead_letter(self) -> None: ...


class Channel(Protocol):
    """Call it on the transport's thread."""

    def open_inbox(
        self, exchange: str, on_message: Callable[[Body], None], on_ready: Callable[[], None]
    ) -> None:
        """Receive replies, and what is sent to the exchange. Publish only after `on_ready`."""

    def consume(self, queue: str, on_delivery: Callable[[Delivery], None]) -> Callable[[], None]:
        """Take one message at a time. Returns the function that stops it."""

    def on_missing_queue(self, callback: Callable[[str], None]) -> None:
        """Learn the name of any queue that `send` did not find."""

    def send(
        self,
        queue: str,
        body: Body,
        *,
        persistent: bool = False,
        on_confirm: Callback = None,
        on_refusal: Callback = None,
    ) -> None: ...

    def broadcast(self, exchange: str, body: Body) -> None: ...


class Listener(Protocol):
    """Called on the transport's thread."""

    def on_channel(self, channel: Channel) -> None: ...

    def on_channel_lost(self) -> None: ...


class Transport(ABC):
    """It has its own thread."""

    keeps_dead_letters: bool

    def __init__(self, topology: Topology) -> None:
        self.topology = topology
        # Why it cannot be used, or empty. Any thread may read it.
        self.fault = "not connected yet"
        self._loop = IOLoop()
        self._thread = threading.Thread(target=self._run, name="broker", daemon=True)
        self._closing = False

    @property
    def outage(self) -> str:
        """The fault as a sentence, or empty."""
        return self.fault and f"the broker is unavailable: {self.fault}"

    @abstractmethod
    def start(self, listener: Listener) -> None: ...

    @abstractmethod
    def mark_ready(self) -> None:
        """The listener has finished setting up its channel."""

    @abstractmethod
    def pack(self, message: Message) -> Body:
        """Raises StockadeError if it is too large to carry."""

    @abstractmethod
    def reset(self, reason: str) -> None:
        """Drop the connection. The next one declares everything again."""

    def call(self, function: Callable[[], None]) -> None:
        """Run a function on its thread, connected or not. Any thread may call this."""
        self._loop.add_callback_threadsafe(function)

    def later(self, seconds: float, function: Callable[[], None]) -> None:
        self._loop.call_later(seconds, function)

    def every(self, seconds: float, function: Callable[[], None]) -> None:
        def repeat() -> None:
            self.later(seconds, repeat)
            function()

        self.call(repeat)

    def close(self) -> None:
        """Send what is buffered, and end the thread. Any other thread may call this."""

        def close() -> None:
            self._closing = True
            self._hang_up()

        self.call(close)
        self._thread.join(2)

    def _hang_up(self) -> None:
        self._loop.stop()

    def _run(self) -> None:
        while not self._closing:
            try:
                self._loop.start()
            except Exception:
                # A dead thread would leave every job waiting for ever.
                _log.exception("broker thread failed")
                self.reset("internal error")
        self._loop.close()
