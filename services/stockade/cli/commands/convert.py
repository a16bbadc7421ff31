"""`stockade convert`: the same problem in another form."""

import argparse
from pathlib import Path

from stockade.cli import reading
from stockade.cli.terminal import say
from stockade.files.writing import claim, write_problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    parser.add_argument(
        "destination",
        metavar="DESTINATION",
        type=Path,
        help="a .json, .yaml or .xlsx file, or a folder for CSV files",
    )
    parser.add_argument("--force", action="store_true", help="replace what is there")


def run(args: argparse.Namespace) -> int:
    claim(args.destination, overwrite=args.force)
    write_problem(reading.read_problem(args), args.destination, overwrite=args.force)
    say(f"Wrote {args.destination}.")
    return 0
