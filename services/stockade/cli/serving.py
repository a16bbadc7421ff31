"""The flags that the coordinator and the worker share."""

import argparse
from pathlib import Path

from stockade.cli import values
from stockade.cli.flags import Flags
from stockade.service.queue.broker import Broker
from stockade.service.queue.topology import Topology
from stockade.service.queue.url import parse_broker
from stockade.service.rpc.settings import Address, bad_setting
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits
from stockade.service.server.logs import configure_logs
from stockade.service.server.processes.memory import MIB, MemoryLimits
from stockade.service.server.tokens import TokenFile
from stockade.service.worker.warm_problems import CacheLimits

_LEVELS = ("debug", "info", "warning", "error")
_FORMATS = ("auto", "json", "text")
# gRPC counts a message's bytes in 31 bits, and no store takes 1 GB in a value.
_MOST_MESSAGE_MIB = 900
_TLS_FILES = (
    ("--tls-cert", "serve TLS with this certificate"),
    ("--tls-key", "its key"),
    ("--tls-client-ca", "admit only callers with a certificate from this authority"),
)
_PEER_FILES = (
    ("--worker-token-file", "the credential for calls by and to workers"),
    ("--broker-ca", "amqps: trust this authority"),
    ("--broker-cert", "amqps: present this certificate"),
    ("--broker-key", "its key"),
)


def add_arguments(
    parser: argparse.ArgumentParser, listen: str, metrics: str, *, alone: bool = False
) -> Flags:
    """Returns the group of addresses. A server that runs `alone` has no broker and no peers."""
    flags = addresses = Flags(parser, "addresses")
    flags.value("--listen", "HOST:PORT", "serve gRPC here; port 0 is any free one", listen)
    flags.value("--metrics", "HOST:PORT", "serve /metrics, /healthz and /readyz here", metrics)
    if not alone:
        flags.value("--broker", "AMQP_URL", "RabbitMQ", "amqp://127.0.0.1:5672")
        flags.value("--namespace", "NAME", "keeps deployments on one broker apart", "stockade")

    flags = Flags(parser, "security")
    for flag, text in _TLS_FILES if alone else (*_TLS_FILES, *_PEER_FILES):
        flags.value(flag, "FILE", text, type=Path)
    flags.switch("--allow-unauthenticated", "listen beyond loopback without authentication")
    flags.switch("--allow-open-metrics", "serve metrics beyond loopback")

    flags = Flags(parser, "limits")
    for flag, text, default in (
        ("--max-message-mib", "the largest request", Limits.message_mib),
        ("--max-cells", "customers × facilities × periods", Limits.cells),
        ("--max-scenarios", "scenarios or samples", Limits.scenarios),
        ("--max-memory-mib", "for it and all its jobs (the container's, or the machine's)", None),
        ("--max-job-mib", "memory for one job (two thirds of that)", None),
    ):
        flags.value(flag, "N", text, default, type=values.positive_whole)

    flags = Flags(parser, "running")
    drain = 0 if alone else 5
    flags.value("--drain-seconds", "S", "time to finish work after SIGTERM", drain, type=seconds)
    flags.value("--log-level", "LEVEL", ", ".join(_LEVELS), "info", type=str.lower)
    flags.value("--log-format", "FORMAT", "json, text, or auto: text on a terminal", "auto")
    return addresses


def add_cache(flags: Flags) -> None:
    flags.value("--cached-problems", "N", "problems kept warm", 8, type=values.positive_whole)
    flags.value("--cache-mib", "N", "their memory (a fifth of all)", type=values.positive_whole)


def seconds(text: str) -> float:
    if (value := values.number(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text!r} is negative")
    return value


def positive_seconds(text: str) -> float:
    if not (value := seconds(text)):
        raise argparse.ArgumentTypeError("give more than 0")
    return value


def start_logs(args: argparse.Namespace) -> None:
    # argparse would not check a value from the environment against `choices`.
    for flag, value, allowed in (
        ("--log-level", args.log_level, _LEVELS),
        ("--log-format", args.log_format, _FORMATS),
    ):
        if value not in allowed:
            raise bad_setting(flag, f"must be one of {', '.join(allowed)}")
    configure_logs(args.log_level, args.log_format)


def read_endpoints(args: argparse.Namespace, user_tokens: Path | None = None) -> Endpoints:
    workers, http = getattr(args, "worker_token_file", None), getattr(args, "http", None)
    return Endpoints(
        listen=Address.parse(args.listen, "--listen"),
        metrics=Address.parse(args.metrics, "--metrics"),
        http=Address.parse(http, "--http") if http else None,
        cert=args.tls_cert,
        key=args.tls_key,
        client_ca=args.tls_client_ca,
        user_tokens=TokenFile(user_tokens, "--tokens-file") if user_tokens else None,
        worker_tokens=TokenFile(workers, "--worker-token-file") if workers else None,
        allow_unauthenticated=args.allow_unauthenticated,
        allow_open_metrics=args.allow_open_metrics,
    )


def read_limits(args: argparse.Namespace) -> Limits:
    if args.max_message_mib > _MOST_MESSAGE_MIB:
        raise bad_setting("--max-message-mib", f"can be at most {_MOST_MESSAGE_MIB}")
    return Limits(
        message_mib=args.max_message_mib, cells=args.max_cells, scenarios=args.max_scenarios
    )


def read_memory(args: argparse.Namespace) -> MemoryLimits:
    return MemoryLimits.of(args.max_memory_mib, args.max_job_mib)


def read_cache(args: argparse.Namespace) -> CacheLimits:
    size = args.cache_mib * MIB if args.cache_mib else read_memory(args).total // 5
    return CacheLimits(args.cached_problems, size)


def read_connection(args: argparse.Namespace, role: str) -> Broker:
    parameters = parse_broker(args.broker, args.broker_ca, args.broker_cert, args.broker_key)
    return Broker(parameters, Topology(args.namespace), f"{args.namespace} {role}")
