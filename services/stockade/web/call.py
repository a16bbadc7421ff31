"""One HTTP call: its caller, its parameters, its body and its turn."""

import asyncio
import contextlib
from collections.abc import Collection
from dataclasses import dataclass
from http import HTTPStatus

from starlette.requests import ClientDisconnect, Request

from stockade.files.faults import printable, quoted
from stockade.files.scalars import UnfitValueError, to_scalar
from stockade.service.coordinator.jobs import Jobs, Turn
from stockade.service.server.limits import Limits, TooLargeError
from stockade.service.server.requests import refusal
from stockade.web.connection import Connection
from stockade.web.errors import HttpError

# A body that comes or goes more slowly would hold its caller's turn for hours.
SLOWEST_BYTES_PER_SECOND = 8 * 1024


@dataclass(frozen=True)
class Settings:
    limits: Limits
    unzipped_mib: int
    patience: float

    @property
    def upload_bytes(self) -> int:
        return self.limits.message_mib * 2**20


@dataclass
class Call:
    request: Request
    connection: Connection
    jobs: Jobs
    settings: Settings
    # What it holds until its answer has been sent.
    held: contextlib.AsyncExitStack
    caller: str = ""

    @property
    def job_id(self) -> str:
        return str(self.request.path_params["id"])

    async def turn(self) -> Turn:
        """It lasts until the answer has been sent, so unread answers cannot pile up."""
        turn = await self.held.enter_async_context(self.jobs.turn(self.caller))
        if self.connection.closed:
            raise ClientDisconnect
        return turn

    def check_parameters(self, known: Collection[str]) -> None:
        """A misspelt filter must not pass for none."""
        query = self.request.query_params
        for name in query:
            if name not in known:
                fix = f"give {', '.join(known)}" if known else "it takes none"
                raise refusal(printable(name[:60]), f"is not a parameter of this route; {fix}")
            if name != "label" and len(query.getlist(name)) > 1:
                raise refusal(name, "is given twice; keep one")

    def text(self, name: str) -> str:
        return self.request.query_params.get(name, "")

    def truth(self, name: str, default: bool = False) -> bool:
        return bool(self._scalar(name, bool)) if self.text(name) else default

    def whole(self, name: str) -> int:
        return self._scalar(name, int) if self.text(name) else 0

    def _scalar(self, name: str, kind: type[int]) -> int:
        try:
            value = to_scalar(self.text(name), kind, lenient=False)
        except UnfitValueError as error:
            raise refusal(name, str(error)) from None
        assert isinstance(value, int)
        return value

    def check_body(self) -> None:
        """What its headers already rule out."""
        headers = self.request.headers
        if (coding := headers.get("content-encoding", "identity")).lower() != "identity":
            message = (
                f"the Content-Encoding {quoted(coding)} is not read; send it plain, or as a zip"
            )
            raise HttpError(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, message)
        self._check_size(int(headers.get("content-length", 0)))

    async def body(self) -> bytes:
        """Read it within a turn."""
        clock, patience, body = asyncio.get_running_loop().time, self.settings.patience, bytearray()
        try:
            async with asyncio.timeout(patience) as wait:
                async for chunk in self.request.stream():
                    body += chunk
                    self._check_size(len(body))
                    earned = (wait.when() or 0) + len(chunk) / SLOWEST_BYTES_PER_SECOND
                    wait.reschedule(min(earned, clock() + patience))
        except TimeoutError:
            message = "the body came too slowly; send it again"
            raise HttpError(HTTPStatus.REQUEST_TIMEOUT, message) from None
        return bytes(body)

    def _check_size(self, size: int) -> None:
        if size > self.settings.upload_bytes:
            raise TooLargeError(
                f"the body is over this server's limit of {self.settings.limits.message_mib:,} "
                "MiB. Make it smaller, or raise the server's --max-message-mib"
            )
