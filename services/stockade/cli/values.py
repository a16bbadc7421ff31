"""Types for argparse. Ranges that depend on the problem are left to validation."""

from argparse import ArgumentTypeError

from stockade.files.number_lists import parse_number, parse_numbers
from stockade.model.supply import Congestion


def number(text: str) -> float:
    try:
        return parse_number(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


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
    try:
        return parse_numbers(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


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
