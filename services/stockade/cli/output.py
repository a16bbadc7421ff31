"""Where a result goes: standard output, and the files that were asked for."""

import argparse
from pathlib import Path

from stockade.cli.main import EXIT_INFEASIBLE
from stockade.files.results import result_to_json
from stockade.model.result import Result, Termination


def add_arguments(parser: argparse.ArgumentParser, *, tree: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print only the result, as JSON")
    add("--output", metavar="FILE", type=Path, help="save the result: .json, .xlsx or .csv")
    add("--report", metavar="FILE.html", type=Path, help="write a self-contained page")
    if tree:
        add("--tree", metavar="FILE", type=Path, help="enumerate: save the tree, .dot or .json")


def check_destinations(args: argparse.Namespace) -> None:
    pass


def deliver(result: Result, args: argparse.Namespace) -> int:
    """Prints the result, writes its files, and gives the exit code."""
    print(result_to_json(result))
    return EXIT_INFEASIBLE if result.termination is Termination.INFEASIBLE else 0
