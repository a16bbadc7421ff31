"""The HTTP server, on the coordinator's event loop."""

import asyncio
import contextlib
import logging
import socket
import ssl
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import structlog
import uvicorn

from stockade.model.errors import StockadeError
from stockade.service.coordinator.jobs import Jobs
from stockade.service.rpc.settings import Address
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits
from stockade.web.access import Access
from stockade.web.app import App
from stockade.web.call import Settings
from stockade.web.connection import Connection

# Longer than the minute after which load balancers drop an idle connection themselves.
_IDLE_SECONDS = 75


class WebEdge:
    preloaded = ("stockade.web.work", "stockade.files")

    def __init__(
        self, *, allowed_hosts: Sequence[str] = (), unzipped_mib: int = 512, patience: float = 30
    ) -> None:
        """`patience` is for how many seconds a caller may stall while it sends or reads."""
        self._allowed_hosts, self._unzipped_mib = allowed_hosts, unzipped_mib
        self._patience = patience

    async def start(self, jobs: Jobs, endpoints: Endpoints, limits: Limits) -> Address:
        assert endpoints.http
        access = Access(endpoints, self._allowed_hosts)
        protocol: Any = partial(Connection, patience=self._patience)
        config = uvicorn.Config(
            App(jobs, access, Settings(limits, self._unzipped_mib, self._patience)),
            http=protocol,
            ws="none",
            lifespan="off",
            interface="asgi3",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=_IDLE_SECONDS,
            # Otherwise uvicorn reads WEB_CONCURRENCY.
            workers=1,
        )
        config.load()
        config.ssl = _tls(endpoints)
        # Its warnings are about what strangers send, and would let them fill the log.
        logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
        listener = _listener(endpoints.http)
        self._server = _Server(config)
        self._serving = asyncio.create_task(self._server.serve([listener]))
        while not self._server.started:
            if (await asyncio.wait([self._serving], timeout=0.005))[0]:
                self._serving.result()
        if endpoints.user_tokens and not (endpoints.cert or endpoints.http.is_loopback):
            text = "HTTP will carry tokens unencrypted; give --tls-cert and --tls-key"
            structlog.get_logger().warning(text)
        return Address(endpoints.http.host, listener.getsockname()[1])

    async def stop(self, grace: float) -> None:
        self._server.should_exit = True
        await asyncio.wait([self._serving], timeout=grace)
        self._server.force_exit = True
        for connection in list(self._server.server_state.connections):
            connection.transport.abort()
        await self._serving


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The coordinator must drain its jobs first."""
        yield


def _listener(address: Address) -> socket.socket:
    try:
        listener = socket.create_server(
            address,
            family=socket.AF_INET6 if ":" in address.host else socket.AF_INET,
            dualstack_ipv6=address.host == "::" and socket.has_dualstack_ipv6(),
        )
    except OSError:
        raise StockadeError(
            f"cannot serve HTTP on {address}: the port is taken, or the address is not this "
            "machine's. Choose another --http"
        ) from None
    # Connections inherit it. Without it, a body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _tls(endpoints: Endpoints) -> ssl.SSLContext | None:
    if not endpoints.cert:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(endpoints.cert, endpoints.key, "")
    if endpoints.client_ca:
        context.load_verify_locations(endpoints.client_ca)
        context.verify_mode = ssl.CERT_REQUIRED
    return context
