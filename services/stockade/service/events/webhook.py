"""Posts events to one URL, signed as the Standard Webhooks specification describes."""

import base64
import hmac
import os
import ssl
import time
from dataclasses import dataclass, field

import httpx

from stockade.model.version import VERSION
from stockade.service.events.event import CONTENT_TYPE, Event
from stockade.service.events.sink import DeliveryError
from stockade.service.rpc.settings import Address
from stockade.service.tracing.context import TraceContext


@dataclass(kw_only=True, repr=False)
class Webhook:
    name: str
    url: httpx.URL
    # Several while one replaces another.
    keys: list[bytes]
    # None: everyone's jobs.
    callers: frozenset[str] | None
    states: frozenset[str]
    headers: dict[str, str]
    tls: ssl.SSLContext
    _client: httpx.AsyncClient | None = field(default=None, init=False)

    @property
    def is_loopback(self) -> bool:
        return Address(self.url.host, 0).is_loopback

    def wants(self, event: Event) -> bool:
        return event.state in self.states and (self.callers is None or event.caller in self.callers)

    async def open(self) -> None:
        """A receiver hears nothing before the first event."""

    async def send(self, event: Event, trace: TraceContext) -> None:
        headers = httpx.Headers({"user-agent": f"Stockade/{VERSION}"})
        headers.update(self.headers)
        headers.update(trace.headers | self._signature(event) | {"content-type": CONTENT_TYPE})
        try:
            # As a stream, so that the answer's body is never read, however long it is.
            request = self._connect().stream("POST", self.url, content=event.body, headers=headers)
            async with request as response:
                status, wait = response.status_code, response.headers.get("retry-after", "")
        except (httpx.HTTPError, OSError) as error:
            raise DeliveryError(_describe(error)) from None
        if 300 <= status < 400:
            raise DeliveryError(f"it answered {status}, and redirects are not followed")
        if not 200 <= status < 300:
            raise DeliveryError(f"it answered {status}", float(wait) if wait.isdecimal() else 0)

    async def close(self) -> None:
        if self._client:
            await self._client.aclose()

    def _connect(self) -> httpx.AsyncClient:
        # The courier limits the whole attempt. A proxy cannot reach this machine's loopback.
        self._client = self._client or httpx.AsyncClient(
            verify=self.tls, timeout=None, follow_redirects=False, trust_env=not self.is_loopback
        )
        return self._client

    def _signature(self, event: Event) -> dict[str, str]:
        now = str(int(time.time()))
        signed = f"{event.id}.{now}.".encode() + event.body
        digests = (base64.b64encode(hmac.digest(key, signed, "sha256")) for key in self.keys)
        signature = " ".join(f"v1,{digest.decode()}" for digest in digests)
        return {"webhook-id": event.id, "webhook-timestamp": now, "webhook-signature": signature}


def _describe(error: BaseException) -> str:
    """The innermost cause. The libraries' own messages may quote the URL or a header."""
    causes = [error]
    while (inner := causes[-1].__cause__ or causes[-1].__context__) and inner not in causes:
        causes.append(inner)
    for cause in reversed(causes):
        if isinstance(cause, OSError) and cause.strerror:
            return (
                os.strerror(cause.errno or 0)
                if isinstance(cause, ConnectionError)
                else cause.strerror
            )
    return f"the connection failed ({type(error).__name__})"
