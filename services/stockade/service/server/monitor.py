"""The HTTP port: /metrics for Prometheus, and /healthz and /readyz for probes."""

import socket
import threading
from collections.abc import Callable, Iterable
from socketserver import ThreadingMixIn
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer

from prometheus_client import disable_created_metrics, make_wsgi_app

from stockade.model.errors import StockadeError
from stockade.service.rpc.settings import Address


class _Handler(WSGIRequestHandler):
    timeout = 10

    def log_message(self, format: str, *args: Any) -> None:
        """Scrapes and probes are not worth a log line."""


def start_monitor(
    address: Address, fault: Callable[[], str], hindrance: Callable[[], str]
) -> Address:
    """Serve until the process ends. `fault` says why it is not ready, and `hindrance` what else."""
    disable_created_metrics()  # type: ignore[no-untyped-call]
    metrics = make_wsgi_app()

    def application(environ: dict[str, Any], respond: Any) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        if path in ("/", "/metrics"):
            body: Iterable[bytes] = metrics(environ, respond)
            return body
        status, text = "200 OK", "ok"
        if path not in ("/healthz", "/readyz"):
            status, text = "404 Not Found", "try /metrics, /healthz or /readyz"
        elif path == "/readyz" and (reason := fault()):
            status, text = "503 Service Unavailable", reason
        elif path == "/readyz" and (reason := hindrance()):
            text = f"ready, but {reason}"
        respond(status, [("Content-Type", "text/plain; charset=utf-8")])
        return [f"{text}\n".encode()]

    class Server(ThreadingMixIn, WSGIServer):
        daemon_threads = True
        address_family = socket.AF_INET6 if ":" in address.host else socket.AF_INET

        def handle_error(self, request: Any, client_address: Any) -> None:
            """A caller that hangs up or stalls is not worth a traceback."""

    try:
        server = Server(address, _Handler)
    except OSError as error:
        raise StockadeError(
            f"cannot serve metrics on {address}: {error.strerror}. Choose another --metrics"
        ) from None
    server.set_app(application)
    threading.Thread(target=server.serve_forever, name="monitor", daemon=True).start()
    return Address(address.host, server.server_port)
