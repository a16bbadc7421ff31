"""Refusing a generator's arguments."""

from stockade.model.errors import InvalidInputError, Violation


def require(holds: bool, argument: str, message: str) -> None:
    if not holds:
        raise InvalidInputError([Violation((argument,), "", message)])
