"""A gRPC server with health, reflection, metrics and an orderly end."""

import asyncio
import contextlib
import errno
import gc
import signal
import socket
import sys
from collections.abc import Callable, Mapping

import grpc
import structlog
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import Gauge

from stockade.model.errors import StockadeError
from stockade.model.version import VERSION
from stockade.service.rpc.settings import Address
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.interceptor import CallInterceptor
from stockade.service.server.limits import Limits
from stockade.service.server.monitor import start_monitor
from stockade.service.server.tokens import TokenFile

_HEALTH_SECONDS = 0.1
_PORT_FAULTS = {errno.EADDRINUSE: "the port is taken", errno.EACCES: "the port needs privileges"}
_READY = Gauge("stockade_ready", "1 while this process can do its work.")
_log = structlog.get_logger()


class Server:
    """Add servicers to `grpc`, then call `start`, `serve_until` and `stop`."""

    def __init__(
        self, endpoints: Endpoints, limits: Limits, services: Mapping[str, TokenFile | None]
    ) -> None:
        self._endpoints, self._services = endpoints, list(services)
        self._signalled = asyncio.Event()
        self._health = health.aio.HealthServicer()
        self.grpc = grpc.aio.server(
            interceptors=[CallInterceptor(services)],
            options=[
                # Otherwise a second server on the same port would silently take half the calls.
                ("grpc.so_reuseport", 0),
                ("grpc.max_receive_message_length", limits.message_mib * 2**20),
                ("grpc.http2.min_ping_interval_without_data_ms", 5000),
                ("grpc.keepalive_time_ms", 60_000),
            ],
        )
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self.grpc)
        reflection.enable_server_reflection(
            [*services, health.SERVICE_NAME, reflection.SERVICE_NAME], self.grpc
        )
        self._port = self._bind()

    async def start(
        self,
        fault: Callable[[], str],
        hindrance: Callable[[], str] = str,
        http: Address | None = None,
    ) -> None:
        """`fault` says why the process is not ready, and `hindrance` what else is wrong."""
        self._fault: Callable[[], str] = lambda: "stopping" if self._signalled.is_set() else fault()
        endpoints, loop = self._endpoints, asyncio.get_running_loop()
        listen = Address(endpoints.listen.host, self._port)
        metrics = start_monitor(endpoints.metrics, self._fault, hindrance)
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(self._signalled.set))
        # Each hop of a batch waits for the interpreter's lock, by default for up to 5 ms.
        sys.setswitchinterval(0.0005)
        gc.freeze()
        # A server makes few objects, but one in a cycle can hold a large message.
        gc.set_threshold(2000, 10, 10)
        await self._publish_health()
        await self.grpc.start()
        if (endpoints.user_tokens or endpoints.worker_tokens) and not (
            endpoints.cert or listen.is_loopback
        ):
            _log.warning("tokens will cross the network unencrypted; give --tls-cert and --tls-key")
        self.addresses = {"grpc": listen, "metrics": metrics} | ({"http": http} if http else {})
        _log.info("listening", **{k: str(v) for k, v in self.addresses.items()}, version=VERSION)

    async def serve_until(self, given_up: Callable[[], bool] = bool) -> None:
        """Or until a signal."""
        while not (self._signalled.is_set() or given_up()):
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._signalled.wait(), _HEALTH_SECONDS)
            await self._publish_health()
        _log.info("draining")

    async def stop(self, grace: float) -> None:
        await self.grpc.stop(grace)

    def _bind(self) -> int:
        address, credentials = str(self._endpoints.listen), self._endpoints.credentials()
        _try_port(self._endpoints.listen)
        try:
            if credentials:
                return self.grpc.add_secure_port(address, credentials)
            return self.grpc.add_insecure_port(address)
        except RuntimeError:
            raise StockadeError(
                f"cannot listen on {address}: the port is taken, or the address is not this "
                "machine's. Choose another --listen"
            ) from None

    async def _publish_health(self) -> None:
        states = health_pb2.HealthCheckResponse
        status = states.NOT_SERVING if self._fault() else states.SERVING
        _READY.set(status == states.SERVING)
        for service in ("", *self._services):
            await self._health.set(service, status)


def _try_port(address: Address) -> None:
    """gRPC would print a screenful about the usual faults, and not say which it was."""
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        socket.create_server(address, family=family).close()
    except OSError as error:
        if cause := _PORT_FAULTS.get(error.errno or 0):
            message = f"cannot listen on {address}: {cause}. Choose another --listen"
            raise StockadeError(message) from None
