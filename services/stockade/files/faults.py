"""Small helpers for the messages that readers give."""

import json
from pathlib import Path

from stockade.model.errors import InvalidInputError, Violation

_LONGEST_QUOTE = 60


def remark(place: str | Path, message: str) -> Violation:
    """A fault or a notice about a place in a file, and not about a field."""
    return Violation((), "", message, printable(str(place)))


def refusal(place: str | Path, message: str) -> InvalidInputError:
    """For a fault that ends the reading of a file."""
    return InvalidInputError([remark(place, message)])


def and_more(count: int) -> str:
    """Follows the first of `count` like things."""
    return f" (and {count - 1:,} more)" if count > 1 else ""


def printable(text: str) -> str:
    """The text with its control characters escaped, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quoted(value: object) -> str:
    """A short form of a value from a file."""
    if isinstance(value, dict):
        return "an object"
    if isinstance(value, list):
        return "a list"
    text = printable(value) if isinstance(value, str) else json.dumps(value, default=str)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "..."
    return f'"{text}"' if isinstance(value, str) else text
