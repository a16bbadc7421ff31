"""`stockade init`: a filled template to start from."""

import argparse
import shlex
from pathlib import Path

from stockade.cli.terminal import say
from stockade.files.templates.writing import SYSTEMS, write_template


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        metavar="PATH",
        type=Path,
        nargs="?",
        default=Path("problem.xlsx"),
        help="a .xlsx, .yaml or .json file, or a folder for CSV files (default: %(default)s)",
    )
    parser.add_argument(
        "--system",
        choices=SYSTEMS,
        default="supply",
        help="facilities and customers, nodes and arcs, or a supply chain (default: %(default)s)",
    )
    parser.add_argument("--force", action="store_true", help="replace what is there")


def run(args: argparse.Namespace) -> int:
    write_template(args.system, args.path, overwrite=args.force)
    say(f"Wrote {args.path}. Edit it, then run: stockade check {shlex.quote(str(args.path))}")
    return 0
