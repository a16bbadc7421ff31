"""The entry point: picks a command, and turns its errors into messages and exit codes."""

import argparse
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from stockade.api.interrupts import handling
from stockade.cli.terminal import say
from stockade.model.errors import InvalidInputError, StockadeError
from stockade.model.version import VERSION

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INFEASIBLE = 3

# Only the chosen command's module is imported, so that none pays for another's libraries.
COMMANDS = {
    "solve": "Find the best plan",
    "evaluate": "Price a given plan under the threat, or under one disruption",
    "sweep": "Find the best plan for each budget and attack size",
    "rank": "List the worst attacks on a plan, and each asset's criticality",
    "compare": "Set a given plan beside the best one",
    "stress": "Fail each asset alone, and list what hurts most",
    "report": "Write a saved result as an HTML page",
    "example": "List, write or generate example problems",
    "init": "Write a filled template to start from",
    "convert": "Rewrite a problem in another file format",
    "check": "List a problem's faults and likely mistakes",
    "serve": "Run the web page, the APIs and workers on this machine",
    "jobs": "List, watch, fetch, cancel or delete a coordinator's jobs",
    "coordinator": "Serve the planner API and hand out work",
    "worker": "Price disruptions for a coordinator",
}


def main(argv: Sequence[str] | None = None) -> int:
    # Arrays here are small: BLAS threads cost start-up time and fight the worker processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A large problem is a million objects with no cycles, which the collector would keep visiting.
    gc.set_threshold(200_000, 50)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with handling([signal.SIGTERM], signal.default_int_handler):
            code = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return code
    except InvalidInputError as error:
        for violation in error.violations:
            say(f"error: {violation}")
        return EXIT_BAD_INPUT
    except StockadeError as error:
        for line in f"error: {error}".split("\n"):
            say(line)
    except BrokenPipeError:
        # The reader left, as `head` does. This keeps Python's last flush quiet.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        say(f"error: {place}{error.strerror or error}")
    except MemoryError:
        say("error: out of memory")
    except KeyboardInterrupt:
        say("Interrupted.")
    return EXIT_FAILED


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """The parser, with the arguments of the chosen command only."""
    parser = argparse.ArgumentParser(
        prog="stockade",
        description="Provably optimal protection of supply systems and networks.",
        epilog="Start with: stockade solve example:us-cities",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"stockade {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=f"{summary}.", allow_abbrev=False
        )
        if name == chosen:
            module = import_module(f"stockade.cli.commands.{name}")
            module.add_arguments(command)
            command.set_defaults(run_command=module.run, command_parser=command)
    return parser


def _dispatch(argv: list[str]) -> int:
    parser = build_parser(argv[0] if argv else None)
    args, unknown = parser.parse_known_args(argv)
    if unknown:
        # The command's own usage helps more than the list of commands.
        getattr(args, "command_parser", parser).error(f"unknown arguments: {' '.join(unknown)}")
    if not hasattr(args, "run_command"):
        parser.print_help(sys.stderr)
        return EXIT_BAD_INPUT
    code: int = args.run_command(args)
    return code
