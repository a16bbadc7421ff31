"""Errors that say how a call ends."""

import grpc

Code = grpc.StatusCode


class StatusError(Exception):
    """Ends a call with this code and message."""

    def __init__(self, code: grpc.StatusCode, message: str) -> None:
        super().__init__(message)
        self.code = code


class UnavailableError(StatusError):
    """The same call may work later."""

    def __init__(self, message: str) -> None:
        super().__init__(Code.UNAVAILABLE, message)
