"""What the commands that ask a question share: where it runs, and how it is watched."""

import argparse

from stockade.api.interrupts import stop_on_interrupt
from stockade.api.local import Local
from stockade.api.solver import Solver
from stockade.cli import output, remote
from stockade.cli.progress import progress_line
from stockade.cli.terminal import say
from stockade.model.request import Request
from stockade.model.result import Result
from stockade.service.rpc.settings import bad_setting


def add_arguments(parser: argparse.ArgumentParser, *, tree: bool = False) -> None:
    output.add_arguments(parser, tree=tree)
    remote.add_arguments(parser)


def ask(request: Request, args: argparse.Namespace) -> int:
    if args.server and args.workers:
        say("notice: --workers has no effect with --server; the coordinator's workers do the work")
    if args.label and not args.server:
        raise bad_setting("--label", "marks a job, and so needs --server HOST:PORT")
    if args.detach:
        return remote.detach(request, args)
    output.check_destinations(args)
    if not args.server:
        return output.deliver(_watch(Local(args.workers), request), args)
    with remote.connect(args) as client:
        result = _watch(client, request)
    return output.deliver(result, args)


def _watch(questions: Solver, request: Request) -> Result:
    with stop_on_interrupt() as stop_reason, progress_line() as on_progress:
        return questions.run(request, on_progress, stop_reason)
