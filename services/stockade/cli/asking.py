"""What the commands that ask a question share: where it runs, and how it is watched."""

import argparse

from stockade.cli import output
from stockade.cli.progress import progress_line
from stockade.interrupts import stop_on_interrupt
from stockade.local import Local
from stockade.model.request import Request


def add_arguments(parser: argparse.ArgumentParser, *, tree: bool = False) -> None:
    output.add_arguments(parser, tree=tree)


def ask(request: Request, args: argparse.Namespace) -> int:
    output.check_destinations(args)
    with stop_on_interrupt() as stop_reason, progress_line() as on_progress:
        result = Local(args.workers).run(request, on_progress, stop_reason)
    return output.deliver(result, args)
