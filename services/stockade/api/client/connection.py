"""Calls that outlast a restart, moving between the coordinators of one store."""

import math
import time
from collections.abc import Callable, Generator
from typing import Any

import grpc

from stockade.model.errors import InvalidInputError, StockadeError, Violation
from stockade.service.rpc import refusals
from stockade.service.rpc.channel import RETRY_KEY, Tls, bearer, open_channel
from stockade.service.rpc.settings import Address
from stockade.service.tracing.context import TraceContext
from stockade.v1 import planner_pb2_grpc

Code = grpc.StatusCode

# An address that has never answered is more likely wrong than restarting.
_FIRST_CONTACT_SECONDS = 3.0
_PAUSE_SECONDS = 0.1
_GLANCE_SECONDS = 1.0
# gRPC takes a timeout of centuries for one that has passed.
_LONGEST_SECONDS = 1e8
# A stream that breaks off can end in any of these.
_BROKEN = (Code.UNAVAILABLE, Code.CANCELLED, Code.UNKNOWN)


class ServerError(StockadeError):
    """A coordinator refused a call, or cannot be reached. `code` names the gRPC status."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class TooLargeError(ServerError, InvalidInputError):
    """The request is past a coordinator's limit, and is refused like any other bad input."""

    def __init__(self, message: str) -> None:
        StockadeError.__init__(self, message)
        self.code, self.violations = Code.RESOURCE_EXHAUSTED.name, (Violation((), "", message),)


class UnfinishedError(StockadeError, TimeoutError):
    """A wait has timed out. Its job goes on."""


class Connection:
    def __init__(
        self,
        addresses: list[Address],
        tls: Tls | None,
        token: str | None,
        patience: float,
        notify: Callable[[str], None],
    ) -> None:
        self._addresses, self._patience, self._notify = addresses, patience, notify
        self._channels = [open_channel(address, tls) for address in addresses]
        self._stubs = [planner_pb2_grpc.PlannerStub(channel) for channel in self._channels]
        self._metadata = bearer(token)
        self._current = 0
        self._has_answered = False

    def close(self) -> None:
        for channel in self._channels:
            channel.close()

    def call(self, method: str, request: object) -> Any:
        failures: list[float] = []
        metadata = (*self._metadata, *TraceContext.current().headers.items())
        while True:
            index = self._current
            try:
                response = getattr(self._stubs[index], method)(request, metadata=metadata)
            except grpc.RpcError as error:
                self._recover(error, index, failures)
            else:
                self._has_answered = True
                return response

    def glance(self, method: str, request: object) -> Any:
        """The response to one short try, or None."""
        call = getattr(self._stubs[self._current], method)
        try:
            return call(request, metadata=self._metadata, timeout=_GLANCE_SECONDS)
        except grpc.RpcError as error:
            if error.code() not in (*_BROKEN, Code.DEADLINE_EXCEEDED):
                self._recover(error, self._current, [])
            return None

    def stream(
        self, method: str, request: object, subject: str, deadline: float = math.inf
    ) -> Generator[Any]:
        """Starts again after any end, so a response may come twice. Leave it at the last one.

        It ends by itself only at the deadline, which is on the monotonic clock.
        """
        failures: list[float] = []
        while (left := deadline - time.monotonic()) > 0:
            index, timeout = self._current, left if left < _LONGEST_SECONDS else None
            call = getattr(self._stubs[index], method)
            responses = call(request, metadata=self._metadata, timeout=timeout)
            try:
                for response in responses:
                    self._has_answered = True
                    failures.clear()
                    yield response
                self._pause("the stream ended early", False, index, failures, subject)
            except grpc.RpcError as error:
                if timeout and error.code() is Code.DEADLINE_EXCEEDED:
                    return
                self._recover(error, index, failures, subject)
            finally:
                responses.cancel()

    def _recover(
        self, error: grpc.RpcError, index: int, failures: list[float], subject: str = ""
    ) -> None:
        """Returns when the call is worth making again."""
        code, details = error.code(), error.details() or ""
        if code is Code.INVALID_ARGUMENT:
            raise InvalidInputError(refusals.from_error(error)) from None
        trailers = refusals.trailers(error)
        if "larger than max" in details:
            advice = "Make the request smaller, or raise the server's --max-message-mib"
            raise TooLargeError(f"{details}. {advice}") from None
        if "status: 413" in details:
            advice = "Raise its limit, which in nginx is client_max_body_size"
            raise TooLargeError(f"the request is too large for a proxy. {advice}") from None
        if code is Code.RESOURCE_EXHAUSTED and refusals.DETAILS_KEY in trailers:
            raise TooLargeError(details) from None
        # A proxy that has lost its coordinator, or its patience, resets the stream.
        if code not in _BROKEN and "RST_STREAM" not in details:
            raise ServerError(code.name, _advise(code, details)) from None
        self._pause(details, RETRY_KEY in trailers, index, failures, subject)

    def _pause(
        self, details: str, spoke: bool, index: int, failures: list[float], subject: str
    ) -> None:
        """`spoke`: the details are a coordinator's own words."""
        self._has_answered |= spoke
        failures.append(time.monotonic())
        patience = self._patience if self._has_answered else _FIRST_CONTACT_SECONDS
        tried_all = len(failures) >= len(self._stubs)
        if tried_all and failures[-1] - failures[0] >= min(patience, self._patience):
            where = ", ".join(map(str, self._addresses))
            message = (
                f"no coordinator answers at {where}. Check that one runs there, and that both "
                f"ends agree on TLS. The last error: {details}"
            )
            raise ServerError(Code.UNAVAILABLE.name, details if spoke else message) from None
        if self._has_answered and len(failures) == 1:
            cause = details if spoke else "lost the coordinator"
            self._notify(f"{cause}; trying again{subject and f' for {subject}'}")
        self._current = (index + 1) % len(self._stubs)
        time.sleep(min(_PAUSE_SECONDS * len(failures), 1) if tried_all else 0)


def _advise(code: grpc.StatusCode, details: str) -> str:
    if code is Code.UNAUTHENTICATED and "certificate" not in details:
        return f"{details}. Give yours with --token-file, or as `token` in Python"
    if code is Code.UNIMPLEMENTED:
        return "this address is not a Stockade coordinator, or one too old for this call"
    return details
