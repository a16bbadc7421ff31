"""In place of a broker, for a dispatcher and consumers that share one process."""

import uuid
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from google.protobuf.message import Message

from stockade.service.queue.bodies import Body
from stockade.service.queue.topology import Topology
from stockade.service.queue.transport import UP, Callback, Delivery, Listener, Transport


class InProcess(Transport):
    """Any number of listeners may start on it. It loses no message, and has no connection."""

    keeps_dead_letters = False

    def __init__(self) -> None:
        super().__init__(Topology("stockade"))
        self.inboxes: dict[str, Callable[[Body], None]] = {}
        self.bindings: defaultdict[str, list[str]] = defaultdict(list)
        self.batches = _Queue(self.call)

    def start(self, listener: Listener) -> None:
        self.call(partial(listener.on_channel, _Channel(self)))
        if not self._thread.is_alive():
            self._thread.start()

    def mark_ready(self) -> None:
        self.fault = ""
        UP.set(1)

    def pack(self, message: Message) -> Body:
        return Body(message.SerializeToString())

    def reset(self, reason: str) -> None:
        """There is nothing to drop."""


@dataclass(eq=False)
class _Consumer:
    receive: Callable[[Delivery], None]
    stopped: bool = False


class _Queue:
    def __init__(self, call: Callable[[Callable[[], None]], None]) -> None:
        self._call = call
        # Each body, with the inbox of its sender.
        self.waiting: deque[tuple[Body, str]] = deque()
        self._idle: list[_Consumer] = []

    def offer(self, consumer: _Consumer) -> None:
        self._idle.append(consumer)
        self.stir()

    def stir(self) -> None:
        # Not at once: a consumer acknowledges a message before it is ready for the next.
        self._call(self._deliver)

    def _deliver(self) -> None:
        while self.waiting and self._idle:
            # The last to finish has warm models, so a small job builds them only once.
            if not (consumer := self._idle.pop()).stopped:
                consumer.receive(_Delivery(*self.waiting.popleft(), self, consumer))


@dataclass
class _Delivery:
    body: Body
    reply_to: str
    _queue: _Queue
    _consumer: _Consumer | None
    redelivered: bool = False

    def ack(self) -> None:
        if consumer := self._consumer:
            self._consumer = None
            self._queue.offer(consumer)

    def requeue(self) -> None:
        if self._consumer:
            self._queue.waiting.appendleft((self.body, self.reply_to))
        self.ack()

    def dead_letter(self) -> None:
        self.ack()


class _Channel:
    def __init__(self, transport: InProcess) -> None:
        self._transport, self._inbox = transport, uuid.uuid4().hex

    def open_inbox(
        self, exchange: str, on_message: Callable[[Body], None], on_ready: Callable[[], None]
    ) -> None:
        self._transport.inboxes[self._inbox] = on_message
        self._transport.bindings[exchange].append(self._inbox)
        on_ready()

    def consume(self, queue: str, on_delivery: Callable[[Delivery], None]) -> Callable[[], None]:
        consumer = _Consumer(on_delivery)
        self._transport.batches.offer(consumer)
        return partial(setattr, consumer, "stopped", True)

    def on_missing_queue(self, callback: Callable[[str], None]) -> None:
        """None goes missing."""

    def send(
        self,
        queue: str,
        body: Body,
        *,
        persistent: bool = False,
        on_confirm: Callback = None,
        on_refusal: Callback = None,
    ) -> None:
        transport = self._transport
        if on_confirm:
            # First, so that what follows from a reply finds its worker free.
            transport.call(on_confirm)
        if queue == transport.topology.batches:
            transport.batches.waiting.append((body, self._inbox))
            transport.batches.stir()
        else:
            transport.call(partial(transport.inboxes[queue], body))

    def broadcast(self, exchange: str, body: Body) -> None:
        for inbox in self._transport.bindings[exchange]:
            self.send(inbox, body)
