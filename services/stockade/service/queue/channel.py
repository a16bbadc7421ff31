"""One open channel to the broker. All of it runs on the broker's thread."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pika.channel import Channel as PikaChannel
from pika.spec import Basic, BasicProperties

from stockade.service.queue.bodies import Body
from stockade.service.queue.topology import Topology
from stockade.service.queue.transport import Callback, Delivery

_PERSISTENT = 2


@dataclass
class _Delivery:
    body: Body
    reply_to: str
    redelivered: bool
    _channel: PikaChannel
    _tag: int
    _settled: bool = False

    def ack(self) -> None:
        if self._settle():
            self._channel.basic_ack(self._tag)

    def requeue(self) -> None:
        if self._settle():
            self._channel.basic_reject(self._tag, requeue=True)

    def dead_letter(self) -> None:
        if self._settle():
            self._channel.basic_reject(self._tag, requeue=False)

    def _settle(self) -> bool:
        # A tag works once, and only on its own channel. If that closed, the broker has requeued.
        usable, self._settled = self._channel.is_open and not self._settled, True
        return usable


class BrokerChannel:
    """Ends with its connection, and its inbox and unconfirmed messages end with it."""

    def __init__(self, channel: PikaChannel, topology: Topology) -> None:
        self._channel = channel
        self._published = 0
        self._unconfirmed: dict[int, tuple[Callback, Callback]] = {}
        self.inbox = f"{topology.namespace}.inbox.{uuid.uuid4().hex}"
        # pika sends each of these once the one before is answered.
        channel.confirm_delivery(self._on_confirm, callback=lambda _: None)
        topology.declare(channel)

    def open_inbox(
        self, exchange: str, on_message: Callable[[Body], None], on_ready: Callable[[], None]
    ) -> None:
        def receive(_: PikaChannel, __: Any, properties: BasicProperties, data: bytes) -> None:
            on_message(Body(data, properties.content_encoding))

        self._channel.queue_declare(self.inbox, exclusive=True)
        self._channel.queue_bind(self.inbox, exchange)
        self._channel.basic_consume(
            self.inbox, receive, auto_ack=True, callback=lambda _: on_ready()
        )

    def consume(self, queue: str, on_delivery: Callable[[Delivery], None]) -> Callable[[], None]:
        def receive(
            channel: PikaChannel, method: Any, properties: BasicProperties, data: bytes
        ) -> None:
            body = Body(data, properties.content_encoding)
            reply_to = properties.reply_to if isinstance(properties.reply_to, str) else ""
            on_delivery(_Delivery(body, reply_to, method.redelivered, channel, method.delivery_tag))

        def stop() -> None:
            if self._channel.is_open:
                self._channel.basic_cancel(tag)

        # With more, a batch could wait behind a long one while another worker idles.
        self._channel.basic_qos(prefetch_count=1)
        tag = self._channel.basic_consume(queue, receive)
        return stop

    def on_missing_queue(self, callback: Callable[[str], None]) -> None:
        self._channel.add_on_return_callback(lambda _, method, *__: callback(method.routing_key))

    def send(
        self,
        queue: str,
        body: Body,
        *,
        persistent: bool = False,
        on_confirm: Callback = None,
        on_refusal: Callback = None,
    ) -> None:
        properties = BasicProperties(
            content_encoding=body.encoding,
            delivery_mode=_PERSISTENT if persistent else None,
            reply_to=self.inbox,
        )
        if self._publish("", queue, body, properties):
            self._unconfirmed[self._published] = (on_confirm, on_refusal)

    def broadcast(self, exchange: str, body: Body) -> None:
        self._publish(exchange, "", body, BasicProperties(content_encoding=body.encoding))

    def _publish(self, exchange: str, key: str, body: Body, properties: BasicProperties) -> bool:
        if not self._channel.is_open:
            return False
        self._channel.basic_publish(exchange, key, body.data, properties, mandatory=not exchange)
        self._published += 1
        return True

    def _on_confirm(self, frame: Any) -> None:
        last = frame.method.delivery_tag
        tags = (
            [tag for tag in self._unconfirmed if tag <= last] if frame.method.multiple else [last]
        )
        for tag in tags:
            on_confirm, on_refusal = self._unconfirmed.pop(tag, (None, None))
            if callback := on_confirm if isinstance(frame.method, Basic.Ack) else on_refusal:
                callback()
