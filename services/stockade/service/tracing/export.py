"""Sends a server's spans where the standard `OTEL_*` variables say."""

import contextlib
import os
import threading
from collections.abc import Iterator
from importlib.metadata import entry_points
from typing import Any

import structlog

from stockade.model.errors import InvalidInputError, Violation
from stockade.model.version import VERSION
from stockade.service.tracing.spans import record_with

_OTLP = {"http/protobuf": "otlp_proto_http", "grpc": "otlp_proto_grpc"}
_FLUSH_SECONDS = 2.0


@contextlib.contextmanager
def exporting(service: str) -> Iterator[None]:
    provider = _provider(service, names) if (names := _exporter_names()) else None
    try:
        yield
    finally:
        if provider:
            # A collector that is away must not keep a server from ending.
            flush = threading.Thread(target=provider.shutdown, name="flush", daemon=True)
            flush.start()
            flush.join(_FLUSH_SECONDS)


def _exporter_names() -> list[str]:
    if os.environ.get("OTEL_SDK_DISABLED", "").strip().lower() == "true":
        return []
    chosen = os.environ.get("OTEL_TRACES_EXPORTER") or ("otlp" if _otlp("ENDPOINT") else "")
    return [name for name in map(str.strip, chosen.split(",")) if name not in ("", "none")]


def _otlp(setting: str) -> str:
    own, shared = (f"OTEL_EXPORTER_OTLP_{signal}{setting}" for signal in ("TRACES_", ""))
    return (os.environ.get(own) or os.environ.get(shared, "")).strip()


def _provider(service: str, names: list[str]) -> Any:
    try:
        from opentelemetry.sdk.resources import OTELResourceDetector, Resource
        from opentelemetry.sdk.trace import TracerProvider
        from opentelemetry.sdk.trace.export import BatchSpanProcessor
    except ImportError:
        # No fault: a platform may set the variables for everything that it runs.
        structlog.get_logger().info("not tracing", reason="the otel extra is not installed")
        return None
    resource = Resource.create({"service.name": service, "service.version": VERSION})
    provider = TracerProvider(
        resource=resource.merge(OTELResourceDetector().detect()), shutdown_on_exit=False
    )
    for name in names:
        provider.add_span_processor(BatchSpanProcessor(_exporter(name)))
    record_with(provider.get_tracer("stockade", VERSION))
    return provider


def _exporter(name: str) -> Any:
    if name == "otlp":
        if (protocol := _otlp("PROTOCOL") or "http/protobuf") not in _OTLP:
            raise _refusal("OTEL_EXPORTER_OTLP_PROTOCOL", f"must be {' or '.join(_OTLP)}")
        name = _OTLP[protocol]
    installed = entry_points(group="opentelemetry_traces_exporter")
    if name not in installed.names:
        known = ", ".join(sorted(installed.names))
        raise _refusal("OTEL_TRACES_EXPORTER", f"{name!r} is not installed; there are {known}")
    try:
        return installed[name].load()()
    except (ValueError, OSError) as error:
        raise _refusal("OTEL_EXPORTER_*", f"{name} cannot start: {error}") from None


def _refusal(variable: str, message: str) -> InvalidInputError:
    return InvalidInputError([Violation((), variable, message)])
