"""Publishes events to a RabbitMQ topic exchange."""

import hashlib
import re

from stockade.service.events.event import CONTENT_TYPE, Event
from stockade.service.events.sink import DeliveryError
from stockade.service.queue.publisher import Publisher, PublishError
from stockade.service.queue.url import Parameters
from stockade.service.rpc.settings import bad_setting
from stockade.service.tracing.context import TraceContext

# A routing key has at most 255 bytes.
_CALLER_LENGTH = 200


class Exchange:
    def __init__(self, parameters: Parameters, exchange: str) -> None:
        if not re.fullmatch(r"[\w.:-]{1,200}", exchange, re.ASCII):
            raise bad_setting("--events-exchange", "must be 1 to 200 letters, digits and . : - _")
        self.name, self._publisher = f"exchange:{exchange}", Publisher(parameters, exchange)

    def wants(self, event: Event) -> bool:
        return True

    async def open(self) -> None:
        try:
            await self._publisher.connect()
        except PublishError as error:
            raise DeliveryError(str(error)) from None

    async def send(self, event: Event, trace: TraceContext) -> None:
        key = f"job.{event.state}.{routing_word(event.caller)}"
        try:
            await self._publisher.publish(key, event.body, CONTENT_TYPE, event.id, trace.headers)
        except PublishError as error:
            raise DeliveryError(str(error)) from None

    async def close(self) -> None:
        self._publisher.close()


def routing_word(caller: str) -> str:
    """One word for each caller, with no dot to split it and no wildcard."""
    word = re.sub(rb"[^\w-]", lambda found: b"%%%02X" % ord(found[0]), caller.encode()).decode()
    if len(word) > _CALLER_LENGTH:
        return hashlib.sha256(caller.encode()).hexdigest()
    return word or "anonymous"
