"""`stockade serve`: a coordinator, its workers and the page in one command, with no broker."""

import argparse
import ipaddress
import os
from collections.abc import Mapping
from functools import partial

from stockade.cli import coordinating, serving, values
from stockade.cli.flags import Flags
from stockade.service.queue.in_process import InProcess
from stockade.service.rpc.settings import Address


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags = Flags(parser, "workers")
    flags.value("--workers", "N", "how many (one for each core)", type=values.positive_whole)
    serving.add_cache(flags)
    coordinating.add_arguments(parser, alone=True)


def run(args: argparse.Namespace) -> int:
    from stockade.service.worker.embedded import EmbeddedWorkers

    workers = EmbeddedWorkers(args.workers or _cores(), serving.read_cache(args))
    return coordinating.run(args, InProcess(), workers, partial(_announce, args))


def _cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def _announce(args: argparse.Namespace, addresses: Mapping[str, Address]) -> None:
    if http := addresses.get("http"):
        print(f"Stockade is at {'https' if args.tls_cert else 'http'}://{_reachable(http)}/")
    print(f"Commands reach it with --server {_reachable(addresses['grpc'])}")
    print("Ctrl-C stops it. Unfinished jobs go on at its next start.", flush=True)


def _reachable(address: Address) -> Address:
    """Browsers refuse the address that stands for all of a machine's."""
    try:
        everywhere = ipaddress.ip_address(address.host).is_unspecified
    except ValueError:
        return address
    return Address("localhost", address.port) if everywhere else address
