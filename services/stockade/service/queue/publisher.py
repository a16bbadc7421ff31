"""Confirmed, persistent messages to a topic exchange, from an asyncio loop."""

import asyncio
import copy
from typing import Any

from pika import exceptions
from pika.adapters.asyncio_connection import AsyncioConnection
from pika.channel import Channel
from pika.spec import PERSISTENT_DELIVERY_MODE, Basic, BasicProperties

from stockade.service.queue.broker import describe_fault
from stockade.service.queue.url import Parameters

_NOT_FOUND = 404


class PublishError(Exception):
    """The broker may or may not have the message."""


class Publisher:
    """It connects when it is used, and again after any fault."""

    def __init__(self, parameters: Parameters, exchange: str) -> None:
        self._parameters, self._exchange = copy.deepcopy(parameters), exchange
        self._parameters.client_properties = {"connection_name": f"{exchange} events"}
        self._link: _Link | None = None

    async def connect(self) -> None:
        await self._ready_link()

    async def publish(
        self, key: str, body: bytes, content_type: str, message_id: str, headers: dict[str, Any]
    ) -> None:
        properties = BasicProperties(
            content_type=content_type,
            message_id=message_id,
            headers=headers or None,
            delivery_mode=PERSISTENT_DELIVERY_MODE,
        )
        await (await self._ready_link()).publish(key, body, properties)

    def close(self) -> None:
        if self._link:
            self._link.end("the coordinator is stopping")

    async def _ready_link(self) -> "_Link":
        if not self._link or self._link.fault:
            self._link = _Link(self._parameters, self._exchange)
        link = self._link
        await link.settled.wait()
        if link.fault:
            raise PublishError(link.fault)
        return link


class _Link:
    """One connection and its channel."""

    def __init__(self, parameters: Parameters, exchange: str) -> None:
        self._exchange = exchange
        # Set once it is ready, or has a fault.
        self.settled, self.fault = asyncio.Event(), ""
        self._published = 0
        # Each gets why its message was not taken, or an empty text.
        self._unconfirmed: dict[int, asyncio.Future[str]] = {}
        self._connection = AsyncioConnection(
            parameters, self._on_open, self._on_lost, self._on_lost
        )

    async def publish(self, key: str, body: bytes, properties: BasicProperties) -> None:
        if not self._channel.is_open:
            raise PublishError("the connection was lost")
        self._channel.basic_publish(self._exchange, key, body, properties)
        self._published += 1
        tag = self._published
        self._unconfirmed[tag] = asyncio.get_running_loop().create_future()
        try:
            if fault := await self._unconfirmed[tag]:
                raise PublishError(fault)
        finally:
            del self._unconfirmed[tag]

    def end(self, fault: str) -> None:
        self.fault = self.fault or fault
        self.settled.set()
        self._answer(list(self._unconfirmed), self.fault)
        if self._connection.is_open:
            self._connection.close()

    def _on_open(self, _: object) -> None:
        # First only looking, as a user may have the right to publish and not to declare.
        self._open_channel(passive=True)

    def _on_lost(self, _: object, error: BaseException) -> None:
        self.end(describe_fault(error))

    def _open_channel(self, *, passive: bool) -> None:
        def opened(channel: Channel) -> None:
            self._channel = channel
            channel.confirm_delivery(self._on_confirm, callback=lambda _: None)
            channel.exchange_declare(
                self._exchange, "topic", passive, True, callback=lambda _: self.settled.set()
            )

        def closed(_: Channel, error: BaseException) -> None:
            missing = isinstance(error, exceptions.ChannelClosed) and error.reply_code == _NOT_FOUND
            if missing and passive and not self.settled.is_set() and self._connection.is_open:
                self._open_channel(passive=False)
            else:
                self.end(describe_fault(error))

        self._connection.channel(on_open_callback=opened).add_on_close_callback(closed)

    def _on_confirm(self, frame: Any) -> None:
        last, multiple = frame.method.delivery_tag, frame.method.multiple
        tags = [tag for tag in self._unconfirmed if tag == last or (multiple and tag < last)]
        self._answer(tags, "" if isinstance(frame.method, Basic.Ack) else "a queue refused it")

    def _answer(self, tags: list[int], fault: str) -> None:
        for tag in tags:
            if not self._unconfirmed[tag].done():
                self._unconfirmed[tag].set_result(fault)
