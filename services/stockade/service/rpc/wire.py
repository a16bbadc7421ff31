"""Nesting a serialized message in another, without parsing it."""

_LENGTH_DELIMITED = 2


def as_field(number: int, message: bytes) -> bytes:
    """A serialized message whose only field, of this number, is `message`."""
    return _varint(number << 3 | _LENGTH_DELIMITED) + _varint(len(message)) + message


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    return bytes([*digits, value])
