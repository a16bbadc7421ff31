"""`stockade solve`: the best plan."""

import argparse

from stockade.cli import asking, options, reading, values
from stockade.model.request import Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    parser.add_argument(
        "--alternatives", metavar="K", type=values.whole, help="list the K best distinct plans"
    )
    parser.add_argument(
        "--target", metavar="T", type=values.number, help="find the least spend that reaches T"
    )
    options.add_congestion_value(parser)
    options.add_overrides(parser)
    options.add_search(parser, methods=True)
    asking.add_arguments(parser, tree=True)


def run(args: argparse.Namespace) -> int:
    request = Request(problem=reading.read_problem(args), options=options.read_options(args))
    return asking.ask(request, args)
