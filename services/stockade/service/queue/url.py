"""Connection parameters from an AMQP URL, without ever repeating the URL."""

import ssl
from pathlib import Path
from urllib.parse import urlsplit

import pika

from stockade.service.rpc.settings import bad_setting

# The broker requeues a frozen worker's batch after two or three of these.
_HEARTBEAT_SECONDS = 15
_BLOCKED_SECONDS = 60

Parameters = pika.URLParameters


def parse_broker(
    url: str,
    ca: Path | None = None,
    cert: Path | None = None,
    key: Path | None = None,
    flag: str = "--broker",
) -> Parameters:
    try:
        parts = urlsplit(url)
        if parts.scheme not in ("amqp", "amqps") or url.count("@") != parts.netloc.count("@"):
            raise ValueError
        parameters = pika.URLParameters(url)
    except (ValueError, TypeError, SyntaxError, OSError):
        raise bad_setting(
            flag,
            "must look like amqp://USER:PASSWORD@HOST:5672/VHOST or amqps://..., "
            "with any / ? # @ in the password percent-encoded",
        ) from None
    if parameters.heartbeat is None:
        parameters.heartbeat = _HEARTBEAT_SECONDS
    if parameters.blocked_connection_timeout is None:
        parameters.blocked_connection_timeout = _BLOCKED_SECONDS
    if ca or cert or key:
        if parts.scheme != "amqps":
            raise bad_setting(flag, "must start with amqps:// to use certificates")
        parameters.ssl_options = pika.SSLOptions(_context(ca, cert, key, flag), parameters.host)
    return parameters


def _context(ca: Path | None, cert: Path | None, key: Path | None, flag: str) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError as error:
        raise bad_setting(f"{flag}-ca", f"cannot load {ca}: {error.strerror}") from None
    if key and not cert:
        raise bad_setting(f"{flag}-key", f"needs {flag}-cert")
    if cert:
        try:
            context.load_cert_chain(cert, key)
        except OSError as error:
            message = f"cannot load {cert} and its key: {error.strerror}"
            raise bad_setting(f"{flag}-cert", message) from None
    return context
