"""`stockade report`: a saved result as an HTML page."""

import argparse
from pathlib import Path

from stockade.cli import output
from stockade.cli.terminal import say
from stockade.files.results import read_result
from stockade.report.page import write_report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "result", metavar="RESULT.json", type=Path, help="saved with --output or --json"
    )
    parser.add_argument(
        "--report",
        "--output",
        dest="report",
        metavar="FILE.html",
        type=Path,
        help="the page (default: the result's name, ending in .html)",
    )


def run(args: argparse.Namespace) -> int:
    result = read_result(args.result)
    args.report = args.report or args.result.with_suffix(".html")
    output.check_destinations(args)
    write_report(result, args.report)
    say(f"Wrote {args.report}")
    return 0
