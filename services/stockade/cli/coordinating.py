"""The flags of a coordinator, and its start from them."""

import argparse
import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from stockade.cli import events, serving, values
from stockade.cli.flags import Flags
from stockade.service.queue.transport import Transport
from stockade.service.rpc.settings import DEFAULT_COORDINATOR, Address, bad_setting
from stockade.service.server.limits import Limits
from stockade.service.tracing.export import exporting

if TYPE_CHECKING:
    from stockade.service.coordinator.edge import Edge
    from stockade.service.coordinator.main import Workers


def add_arguments(parser: argparse.ArgumentParser, *, alone: bool = False) -> None:
    flags, count = Flags(parser, "jobs"), values.positive_whole
    flags.value("--store", "DATABASE_URL", "SQLite or PostgreSQL", "sqlite:///stockade.db")
    flags.value("--tokens-file", "FILE", "callers' tokens, as lines of NAME TOKEN", type=Path)
    flags.value("--operators", "NAMES", "callers who see and cancel all jobs, with commas")
    for flag, text, default in (
        ("--max-queued-jobs", "unfinished jobs of one caller", Limits.queued_jobs),
        ("--max-running-jobs", "jobs searched at once, at most half for one caller", 64),
        ("--max-attempts", "workers that may die on one batch before its job fails", 3),
    ):
        flags.value(flag, "N", text, default, type=count)
    flags.value("--keep-hours", "H", "how long finished jobs are kept", 168, type=values.number)
    flags.value(
        "--lease-seconds", "S", "silence after which a job is taken over", 10, type=values.number
    )
    for flag, text, seconds in (
        ("--default-time-limit", "for a job that names none (the largest)", None),
        ("--max-time-limit", "the largest that a job may name (any)", None),
        ("--stop-seconds", "for a search to end after a cancel or its limit, or be killed", 5),
        ("--keepalive-seconds", "the longest that a watch stays quiet", 15),
    ):
        flags.value(flag, "S", text, seconds, type=serving.positive_seconds)
    flags = serving.add_arguments(parser, DEFAULT_COORDINATOR, "127.0.0.1:9464", alone=alone)
    http = "127.0.0.1:8080" if alone else None
    flags.value("--http", "HOST:PORT", "serve the HTTP API and the page here", http)
    flags = Flags(parser, "HTTP")
    flags.value("--http-hosts", "NAMES", "further Host names to answer to without tokens, or *")
    flags.value("--max-unzipped-mib", "N", "what an upload may unpack to", 512, type=count)
    events.add_arguments(parser, alone=alone)


def run(
    args: argparse.Namespace,
    broker: Transport,
    workers: "Workers | None" = None,
    on_listening: Callable[[Mapping[str, Address]], None] = lambda _: None,
) -> int:
    from stockade.service.coordinator.main import serve
    from stockade.service.coordinator.store.database import Database
    from stockade.service.coordinator.supervisor import Policy

    if args.lease_seconds < 1:
        raise bad_setting("--lease-seconds", "must be at least 1")
    if args.keep_hours <= 0:
        raise bad_setting("--keep-hours", "must be above 0, or no result could be fetched")
    if args.max_time_limit and (args.default_time_limit or 0) > args.max_time_limit:
        raise bad_setting("--default-time-limit", "must not be above --max-time-limit")
    serving.start_logs(args)
    endpoints = serving.read_endpoints(args, args.tokens_file)
    endpoints.check_coordinator(serves_workers=workers is None)
    operators = frozenset(_names(args.operators))
    callers_known = bool(endpoints.user_tokens or endpoints.client_ca)
    if operators and not callers_known:
        raise bad_setting("--operators", "needs --tokens-file or --tls-client-ca to know callers")
    limits = replace(
        serving.read_limits(args),
        queued_jobs=args.max_queued_jobs,
        default_seconds=args.default_time_limit,
        max_seconds=args.max_time_limit,
    )
    completions = events.read_events(args, callers_known=callers_known)
    database = Database(args.store)
    if limits.message_mib > database.most_mib:
        message = f"can be at most {database.most_mib}, or this store could not read a job back"
        raise bad_setting("--max-message-mib", message)
    with exporting("stockade" if workers else "stockade-coordinator"):
        asyncio.run(
            serve(
                endpoints=endpoints,
                limits=limits,
                memory=serving.read_memory(args),
                broker=broker,
                database=database,
                policy=Policy(
                    max_running=args.max_running_jobs,
                    lease_seconds=args.lease_seconds,
                    keep_seconds=args.keep_hours * 3600,
                    stop_seconds=args.stop_seconds,
                    keepalive_seconds=args.keepalive_seconds,
                    max_attempts=args.max_attempts,
                    operators=operators,
                ),
                drain_seconds=args.drain_seconds,
                events=completions,
                edge=_edge(args) if endpoints.http else None,
                workers=workers,
                on_listening=on_listening,
            )
        )
    return 0


def _names(text: str | None) -> list[str]:
    return list(filter(None, map(str.strip, (text or "").split(","))))


def _edge(args: argparse.Namespace) -> "Edge":
    from stockade.web.edge import WebEdge

    return WebEdge(allowed_hosts=_names(args.http_hosts), unzipped_mib=args.max_unzipped_mib)
