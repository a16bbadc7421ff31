"""One HTTP connection. It adds what uvicorn leaves out: its certificate, and a wait for headers."""

import asyncio
import contextlib
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from uvicorn.protocols.http.h11_impl import H11Protocol

from stockade.web.errors import HttpError, problem_response


class Connection(H11Protocol):
    """A call finds it in `scope["state"]["connection"]`."""

    def __init__(self, *, patience: float, app_state: dict[str, Any], **rest: Any) -> None:
        super().__init__(app_state=app_state | {"connection": self}, **rest)
        self._patience, self._calls = patience, 0
        self._timer: asyncio.TimerHandle | None = None

    @property
    def certificate(self) -> dict[str, Any]:
        """The client's, if it was asked for one."""
        return self.transport.get_extra_info("peercert") or {}

    @property
    def closed(self) -> bool:
        return self.transport.is_closing()

    def abort(self) -> None:
        self.transport.abort()

    @contextlib.contextmanager
    def answering(self) -> Iterator[None]:
        self._calls += 1
        self._close_in(None)
        try:
            yield
        finally:
            self._calls -= 1
            if not self._calls and self in self.connections:
                self._close_in(self.timeout_keep_alive + self._patience)

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._close_in(self._patience)

    def connection_lost(self, exc: Exception | None) -> None:
        self._close_in(None)
        super().connection_lost(exc)

    def send_400_response(self, msg: str) -> None:
        """For what is not HTTP at all."""
        if not (self._calls and self.cycle.response_started):
            error = HttpError(HTTPStatus.BAD_REQUEST, "this is not a valid HTTP/1.1 request")
            response = problem_response(error)
            lines = [b"%s: %s" % pair for pair in response.raw_headers]
            head = b"\r\n".join([b"HTTP/1.1 400 Bad Request", *lines, b"connection: close"])
            self.transport.write(head + b"\r\n\r\n" + response.body)
        self.transport.close()

    def _close_in(self, seconds: float | None) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = None if seconds is None else self.loop.call_later(seconds, self.abort)
