"""Small helpers for the messages that readers give."""

import json

from stockade.model.errors import InvalidInputError, Violation

_LONGEST_QUOTE = 60


def refusal(place: str, message: str) -> InvalidInputError:
    """For a fault that ends the reading of a file."""
    return InvalidInputError([Violation((), "", message, place)])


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
