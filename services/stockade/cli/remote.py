"""The flags that send a question to a coordinator. Nothing here imports gRPC until it is used."""

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from stockade.cli import values
from stockade.cli.flags import Flags
from stockade.cli.terminal import say
from stockade.model.request import Request
from stockade.service.rpc.settings import bad_setting, read_token

if TYPE_CHECKING:
    from stockade.api.client import Client


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_connection(parser, None)
    add = parser.add_argument_group("as a job in the background").add_argument
    add("--detach", action="store_true", help="print the job's id and return at once")
    add("--request-id", metavar="ID", default="", help="the same ID again gives the same job")
    add("--priority", metavar="N", type=values.whole, default=0, help="among your jobs (0)")
    add_labels(add, "mark the job, to find it by; may be repeated")


def add_labels(add: Callable[..., object], help: str) -> None:
    add("--label", metavar="KEY=VALUE", type=values.label, action="append", default=[], help=help)


def read_labels(args: argparse.Namespace) -> dict[str, str]:
    labels: dict[str, str] = {}
    for key, value in getattr(args, "label", ()):
        if labels.setdefault(key, value) != value:
            raise bad_setting("--label", f"{key!r} is given twice, and a key has one value")
    return labels


def add_connection(parser: argparse.ArgumentParser, default: str | None) -> None:
    flags = Flags(parser, "on a coordinator")
    flags.value("--server", "HOST:PORT", "a coordinator, or several with commas", default)
    flags.value("--token-file", "FILE", "your token; or set STOCKADE_TOKEN", type=Path)
    flags.switch("--tls", "use TLS, trusting the public authorities")
    flags.value("--tls-ca", "FILE", "use TLS, trusting this authority", type=Path)
    flags.value("--tls-cert", "FILE", "your certificate, for mutual TLS", type=Path)
    flags.value("--tls-key", "FILE", "its key", type=Path)


def connect(args: argparse.Namespace) -> "Client":
    from stockade.api.client import Client

    if getattr(args, "request_id", "") and not args.detach:
        raise bad_setting(
            "--request-id", "needs --detach; follow the job with: stockade jobs watch"
        )
    token = args.token_file and read_token(args.token_file, "--token-file")
    return Client(
        args.server,
        token=token or os.environ.get("STOCKADE_TOKEN"),
        tls=args.tls,
        ca=args.tls_ca,
        cert=args.tls_cert,
        key=args.tls_key,
        priority=getattr(args, "priority", 0),
        labels=read_labels(args),
        on_notice=lambda notice: say(f"note: {notice}"),
    )


def detach(request: Request, args: argparse.Namespace) -> int:
    if not args.server:
        raise bad_setting("--detach", "needs --server HOST:PORT")
    if name := next(
        (name for name in ("output", "report", "tree") if getattr(args, name, None)), ""
    ):
        advice = "has no result to write with --detach; give it to: stockade jobs watch ID"
        raise bad_setting(f"--{name}", advice)
    with connect(args) as client:
        job = client.submit(request, request_id=args.request_id)
    print(json.dumps({"id": job.id}) if args.json else job.id)
    say(f"Follow it with: stockade jobs watch {job.id} --server {args.server}")
    return 0
