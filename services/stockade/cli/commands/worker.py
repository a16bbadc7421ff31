"""`stockade worker`: price disruptions for coordinators."""

import argparse
import asyncio
from pathlib import Path

from stockade.cli import serving
from stockade.cli.flags import Flags
from stockade.service.rpc.channel import Tls, parse_addresses
from stockade.service.rpc.settings import DEFAULT_COORDINATOR
from stockade.service.tracing.export import exporting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags = Flags(parser, "fetching problems")
    flags.value("--coordinator", "HOST:PORT", "one, or several with commas", DEFAULT_COORDINATOR)
    flags.switch("--coordinator-tls", "use TLS, trusting the public authorities")
    flags.value("--coordinator-ca", "FILE", "use TLS, trusting this authority", type=Path)
    flags.value("--coordinator-cert", "FILE", "present this certificate to it", type=Path)
    flags.value("--coordinator-key", "FILE", "its key", type=Path)
    serving.add_cache(flags)
    # Any free ports, so that several workers start on one machine.
    serving.add_arguments(parser, listen="127.0.0.1:0", metrics="127.0.0.1:0")


def run(args: argparse.Namespace) -> int:
    from stockade.service.worker.main import serve
    from stockade.service.worker.problems import ProblemSource

    serving.start_logs(args)
    endpoints = serving.read_endpoints(args)
    endpoints.check_worker()
    ca, cert, key = args.coordinator_ca, args.coordinator_cert, args.coordinator_key
    problems = ProblemSource(
        parse_addresses(args.coordinator, "--coordinator"),
        Tls(ca, cert, key, "--coordinator") if args.coordinator_tls or ca or cert or key else None,
        endpoints.worker_tokens,
    )
    with exporting("stockade-worker"):
        asyncio.run(
            serve(
                endpoints=endpoints,
                limits=serving.read_limits(args),
                memory=serving.read_memory(args),
                broker=serving.read_connection(args, "worker"),
                problems=problems,
                cache=serving.read_cache(args),
                drain_seconds=args.drain_seconds,
            )
        )
    return 0
