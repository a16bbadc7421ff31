"""Channels to coordinators."""

from dataclasses import dataclass
from pathlib import Path

import grpc

from stockade.service.rpc.settings import Address, bad_setting, read_pem

# Marks an UNAVAILABLE that a coordinator sent itself, as opposed to a failure to reach one.
RETRY_KEY = "stockade-retry"

_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 1000),
    # Finds a frozen or vanished peer while a stream is quiet.
    ("grpc.keepalive_time_ms", 10_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.http2.ping_timeout_ms", 10_000),
    ("grpc.http2.max_pings_without_data", 0),
    # Otherwise a new channel inherits the backoff of an old one to the same address.
    ("grpc.use_local_subchannel_pool", 1),
)


@dataclass(frozen=True)
class Tls:
    """Paths of PEM files. Without `ca`, the public authorities are trusted."""

    ca: str | Path | None = None
    cert: str | Path | None = None
    key: str | Path | None = None
    # How the flags that name these files begin, for refusals.
    flags: str = "--tls"


def parse_addresses(text: str, setting: str) -> list[Address]:
    return [Address.parse(part, setting) for part in text.split(",")]


def open_channel(address: Address, tls: Tls | None) -> grpc.Channel:
    options = [*_OPTIONS, ("grpc.enable_http_proxy", int(not address.is_loopback))]
    if tls is None:
        return grpc.insecure_channel(str(address), options)
    if (tls.cert is None) != (tls.key is None):
        raise bad_setting(f"{tls.flags}-cert", "a certificate and its key must be given together")
    credentials = grpc.ssl_channel_credentials(
        read_pem(tls.ca, f"{tls.flags}-ca"),
        read_pem(tls.key, f"{tls.flags}-key"),
        read_pem(tls.cert, f"{tls.flags}-cert"),
    )
    return grpc.secure_channel(str(address), credentials, options)


def bearer(token: str | None) -> tuple[tuple[str, str], ...]:
    return (("authorization", f"Bearer {token}"),) if token else ()
