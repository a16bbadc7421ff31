"""What a company would run to hear completion events: a web server, and a queue."""

import base64
import contextlib
import os
import ssl
import threading
import warnings
from collections.abc import Callable, Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any, NamedTuple, Self

import pika


class Post(NamedTuple):
    path: str
    headers: dict[str, str]
    body: bytes


class WebReceiver:
    """`answer` gives the status and headers for a post, and may take its time."""

    def __init__(self, tls: ssl.SSLContext | None = None) -> None:
        self.secret = f"whsec_{base64.b64encode(os.urandom(32)).decode()}"
        self.posts: list[Post] = []
        self.answer: Callable[[Post], tuple[int, dict[str, str]]] = lambda _: (204, {})
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self) -> None:
                size = int(self.headers["content-length"])
                if len(body := self.rfile.read(size)) < size:
                    return
                headers = {name.lower(): value for name, value in self.headers.items()}
                receiver.posts.append(post := Post(self.path, headers, body))
                status, headers = receiver.answer(post)
                with contextlib.suppress(OSError):
                    self.send_response(status)
                    for name, value in (headers | {"content-length": "0"}).items():
                        self.send_header(name, value)
                    self.end_headers()

            def log_message(self, format: str, *args: Any) -> None:
                """`posts` is the log."""

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self) -> Self:
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.shutdown()
        self._server.server_close()

    def entry(self, name: str, callers: str = '"*"', more: str = "") -> str:
        """A table of a webhooks file, for a hook that posts to /NAME here."""
        url = f"{self.url}/{name}"
        return f'[{name}]\nurl = "{url}"\nsecret = "{self.secret}"\ncallers = {callers}\n{more}\n'


@contextlib.contextmanager
def amqp(url: str) -> Iterator[Any]:
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        connection = pika.BlockingConnection(pika.URLParameters(url))
    with connection:
        yield connection.channel()


class QueueReceiver:
    """A durable queue that is bound to a topic exchange."""

    def __init__(self, url: str, exchange: str, pattern: str = "#") -> None:
        self._url, self.name = url, f"{exchange}:{pattern}"
        self._messages: list[tuple[str, Any, bytes]] = []
        with amqp(url) as channel:
            channel.exchange_declare(exchange, "topic", durable=True)
            channel.queue_declare(self.name, durable=True)
            channel.queue_bind(self.name, exchange, pattern)

    def messages(self) -> list[tuple[str, Any, bytes]]:
        """The routing key, properties and body of each so far."""
        with amqp(self._url) as channel:
            while (message := channel.basic_get(self.name, auto_ack=True))[0]:
                self._messages.append((message[0].routing_key, *message[1:]))
        return self._messages
