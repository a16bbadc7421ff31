"""`stockade coordinator`: serve the planner API and hand out work."""

import argparse
import asyncio
from dataclasses import replace
from pathlib import Path

from stockade.cli import serving, values
from stockade.cli.flags import Flags
from stockade.service.rpc.settings import DEFAULT_COORDINATOR, bad_setting
from stockade.service.server.limits import Limits


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags, count = Flags(parser, "jobs"), values.positive_whole
    flags.value("--store", "DATABASE_URL", "SQLite or PostgreSQL", "sqlite:///stockade.db")
    flags.value("--tokens-file", "FILE", "callers' tokens, as lines of NAME TOKEN", type=Path)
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
    serving.add_arguments(parser, listen=DEFAULT_COORDINATOR, metrics="127.0.0.1:9464")


def run(args: argparse.Namespace) -> int:
    from stockade.service.coordinator.main import serve
    from stockade.service.coordinator.store.database import Database
    from stockade.service.coordinator.supervisor import Policy

    if args.lease_seconds < 1:
        raise bad_setting("--lease-seconds", "must be at least 1")
    if args.keep_hours <= 0:
        raise bad_setting("--keep-hours", "must be above 0, or no result could be fetched")
    serving.start_logs(args)
    endpoints = serving.read_doors(args, args.tokens_file)
    endpoints.check_coordinator()
    asyncio.run(
        serve(
            endpoints=endpoints,
            limits=replace(serving.read_limits(args), queued_jobs=args.max_queued_jobs),
            broker=serving.read_connection(args, "coordinator"),
            database=Database(args.store),
            policy=Policy(
                max_running=args.max_running_jobs,
                lease_seconds=args.lease_seconds,
                keep_seconds=args.keep_hours * 3600,
            ),
            max_attempts=args.max_attempts,
            drain_seconds=args.drain_seconds,
        )
    )
    return 0
