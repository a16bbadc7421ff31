"""Types for argparse. Ranges that depend on the problem are left to validation."""

import math
from argparse import ArgumentTypeError
from decimal import Decimal

from stockade.model.supply import Congestion

MOST_STEPS = 1000


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ArgumentTypeError(f"{text!r} is not a number; write it like 2680 or 0.5")
    return value


def whole(text: str) -> int:
    value = number(text)
    if not value.is_integer() or abs(value) >= 2**31:
        raise ArgumentTypeError(f"{text!r} is not a whole number of at most 9 digits")
    return int(value)


def positive_whole(text: str) -> int:
    if (value := whole(text)) < 1:
        raise ArgumentTypeError(f"{text!r} is too small; give 1 or more")
    return value


def numbers(text: str) -> list[float]:
    """Numbers and inclusive FIRST:LAST[:STEP] ranges, separated by commas."""
    parts = text.removesuffix(",").split(",")
    # A whole number with a leading zero can only be the tail of 1,000 or 2,010.
    if any(len(part) > 1 and part[0] == "0" and part[1].isdigit() for part in parts[1:]):
        raise ArgumentTypeError(f"commas separate values in {text!r}; write 1000, not 1,000")
    return [value for part in parts for value in _steps(part)]


def _steps(text: str) -> list[float]:
    # Decimals, so that 0:1:0.1 passes through 0.3 and ends at 1.
    first, *rest = (Decimal(repr(number(part))) for part in text.split(":"))
    if not rest:
        return [float(first)]
    last, step, *extra = rest if len(rest) > 1 else (rest[0], Decimal(1))
    if extra or step <= 0 or last < first:
        raise ArgumentTypeError(f"{text!r} is not a rising range FIRST:LAST[:STEP], like 0:100:25")
    if (last - first) / step >= MOST_STEPS:
        raise ArgumentTypeError(
            f"{text!r} has over {MOST_STEPS:,} values; give a larger step, as FIRST:LAST:STEP"
        )
    return [float(first + index * step) for index in range(int((last - first) / step) + 1)]


def label(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not KEY=VALUE, like team=north")
    return key, value


def congestion(text: str) -> Congestion:
    weight, comma, exponent = text.partition(",")
    if not comma:
        raise ArgumentTypeError(f"{text!r} is not WEIGHT,EXPONENT, like 0.1,1.5")
    return Congestion(weight=number(weight), exponent=number(exponent))
