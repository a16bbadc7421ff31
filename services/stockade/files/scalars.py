"""Single values of a JSON or YAML document as the types of their fields."""

import re
from enum import StrEnum
from typing import Any

from stockade.files.faults import quoted

_NUMBER = re.compile(
    r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|\.?inf|infinity)|\.?nan", re.IGNORECASE | re.ASCII
)
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_LARGEST_INT32 = 2**31 - 1


class UnfitValueError(ValueError):
    """The message says what the value should have been."""


def to_scalar(value: object, kind: type[Any], *, lenient: bool) -> object:
    if kind is float:
        return to_float(value)
    if kind is str:
        return _to_text(value)
    if kind is int:
        return _to_integer(value, bounded=not lenient)
    if kind is bool:
        return _to_truth(value)
    return _to_member(value, kind) if lenient else _to_known_member(value, kind)


def to_float(value: object) -> float:
    if type(value) is float:
        return value
    if type(value) is int:
        try:
            return float(value)
        except OverflowError:
            raise UnfitValueError(f"{quoted(value)} is too large") from None
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        # YAML spells them .inf and .nan.
        return float(value.replace(".", "") if value.strip()[-1].isalpha() else value)
    raise UnfitValueError(f"must be a number such as 1234.5, not {quoted(value)}")


def _to_integer(value: object, *, bounded: bool) -> int:
    number = to_float(value)
    if not number.is_integer():
        raise UnfitValueError(f"must be a whole number, not {quoted(value)}")
    if bounded and abs(number) > _LARGEST_INT32:
        raise UnfitValueError(f"{quoted(value)} is too large; the limit is {_LARGEST_INT32}")
    return int(number)


def _to_text(value: object) -> str:
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        raise UnfitValueError(f"must be text in quotes, not {quoted(value)}")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise UnfitValueError(f"{quoted(value)} holds half of a Unicode character; retype it")
    return value


def _to_truth(value: object) -> bool:
    if isinstance(value, bool):
        return value
    if isinstance(value, str) and value.strip().lower() in _TRUTHS:
        return _TRUTHS[value.strip().lower()]
    raise UnfitValueError(f"must be true or false, not {quoted(value)}")


def _to_known_member(value: object, kind: type[StrEnum]) -> StrEnum:
    members = list(kind)
    if type(value) is int and 0 <= value < len(members):
        return members[value]
    if isinstance(value, str) and value in members:
        return kind(value)
    raise UnfitValueError(f"must be one of {', '.join(members)}, not {quoted(value)}")


def _to_member(value: object, kind: type[StrEnum]) -> StrEnum:
    """A value from a later version reads as unspecified."""
    members = list(kind)
    if type(value) is int:
        return members[value] if 0 <= value < len(members) else members[0]
    if not isinstance(value, str):
        raise UnfitValueError(f"must be a name such as {members[1]}, not {quoted(value)}")
    return kind(value) if value in members else members[0]
