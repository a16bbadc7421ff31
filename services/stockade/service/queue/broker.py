"""A connection to the broker that has its own thread and mends itself.

pika's blocking connection is deprecated, and its thread-safe one adds a thread hop to every
message, so this drives the plain event loop that both are built on.
"""

import copy
import random
from typing import Any

import structlog
from google.protobuf.message import Message
from pika import SelectConnection, exceptions
from pika.channel import Channel as PikaChannel

from stockade.service.queue.bodies import Body, pack
from stockade.service.queue.channel import BrokerChannel
from stockade.service.queue.topology import Topology
from stockade.service.queue.transport import UP, Listener, Transport
from stockade.service.queue.url import Parameters

_RETRY_SECONDS = 0.5
_log = structlog.get_logger()


class Broker(Transport):
    keeps_dead_letters = True

    def __init__(self, parameters: Parameters, topology: Topology, name: str) -> None:
        super().__init__(topology)
        self._parameters = copy.deepcopy(parameters)
        self._parameters.client_properties = {"connection_name": name}
        self._connection: SelectConnection | None = None
        self._reset_reason = ""

    def start(self, listener: Listener) -> None:
        self._listener = listener
        self.call(self._connect)
        self._thread.start()

    def pack(self, message: Message) -> Body:
        return pack(message)

    def reset(self, reason: str) -> None:
        if self._connection and self._connection.is_open:
            self._reset_reason = reason
            self._connection.close()

    def _hang_up(self) -> None:
        if self._connection and self._connection.is_open:
            self._connection.close()
        else:
            self._loop.stop()

    def _connect(self) -> None:
        self._reset_reason = ""
        self._connection = SelectConnection(
            self._parameters, self._on_open, self._on_lost, self._on_lost, custom_ioloop=self._loop
        )

    def _on_open(self, connection: Any) -> None:
        connection.add_on_connection_blocked_callback(
            lambda _, frame: self._set_fault(f"it blocks publishers: {frame.method.reason}")
        )
        connection.add_on_connection_unblocked_callback(lambda *_: self._set_fault(""))
        connection.channel(on_open_callback=self._on_channel)

    def _on_channel(self, channel: PikaChannel) -> None:
        channel.add_on_close_callback(lambda _, error: self.reset(describe_fault(error)))
        channel.add_on_cancel_callback(lambda _: self.reset("a queue was deleted"))
        self._listener.on_channel(BrokerChannel(channel, self.topology))

    def mark_ready(self) -> None:
        self._set_fault("")

    def _on_lost(self, _: Any, error: BaseException) -> None:
        self._connection = None
        self._listener.on_channel_lost()
        if self._closing:
            self._loop.stop()
            return
        self._set_fault(self._reset_reason or describe_fault(error))
        self.later(_RETRY_SECONDS * random.uniform(0.5, 1.5), self._connect)

    def _set_fault(self, fault: str) -> None:
        broker = f"{self._parameters.host}:{self._parameters.port}"
        if fault and fault != self.fault:
            _log.warning("broker unavailable", broker=broker, reason=fault)
        elif self.fault and not fault:
            _log.info("broker connected", broker=broker)
        self.fault = fault
        UP.set(not fault)


def describe_fault(error: BaseException) -> str:
    """The innermost cause, in words that hold no credentials."""
    match error:
        case exceptions.ProbableAuthenticationError() | exceptions.AuthenticationError():
            return "it refused the user name or password"
        case exceptions.ProbableAccessDeniedError():
            return "it refused access to the virtual host"
        case exceptions.IncompatibleProtocolError():
            return "it hung up at once; check amqp:// against amqps://, and the certificate"
        case exceptions.ConnectionClosed() | exceptions.ChannelClosed():
            return str(error.reply_text)
        case exceptions.StreamLostError() | exceptions.AMQPHeartbeatTimeout():
            return "the connection was lost"
        case OSError():
            return error.strerror or str(error)
    inner = [*getattr(error, "exceptions", ()), getattr(error, "exception", None), *error.args]
    causes = [cause for cause in inner if isinstance(cause, BaseException)]
    return (
        describe_fault(causes[-1]) if causes else f"the connection failed ({type(error).__name__})"
    )
