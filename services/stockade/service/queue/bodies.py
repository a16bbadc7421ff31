"""Protobuf messages as AMQP bodies."""

import zlib
from typing import NamedTuple, TypeVar

from google.protobuf.message import DecodeError, Message

from stockade.model.errors import StockadeError

# RabbitMQ 4 refuses more by default.
MAX_BODY_BYTES = 16 * 2**20
_MAX_INFLATED_BYTES = 512 * 2**20
_M = TypeVar("_M", bound=Message)


class Body(NamedTuple):
    data: bytes
    encoding: str | bytes | None = None


def pack(message: Message) -> Body:
    data = message.SerializeToString()
    if len(data) <= MAX_BODY_BYTES:
        return Body(data)
    deflated = zlib.compress(data, 1)
    if len(deflated) > MAX_BODY_BYTES or len(data) > _MAX_INFLATED_BYTES:
        raise StockadeError(
            f"a message of {len(data) / 2**20:.0f} MiB does not fit the broker's "
            f"{MAX_BODY_BYTES // 2**20} MiB even when compressed; solve this problem embedded"
        )
    return Body(deflated, "deflate")


def unpack(body: Body, message_class: type[_M]) -> _M | None:
    """None if the body is not such a message."""
    try:
        if body.encoding != "deflate":
            return message_class.FromString(body.data)
        inflater = zlib.decompressobj()
        data = inflater.decompress(body.data, _MAX_INFLATED_BYTES)
        return message_class.FromString(data) if inflater.eof else None
    except (DecodeError, zlib.error):
        return None
