"""`stockade sweep`: the best plan for each combination of settings."""

import argparse
from itertools import chain

from stockade.cli import asking, options, reading, values
from stockade.model.request import Request, Sweep


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    group = parser.add_argument_group(
        "what to vary",
        "LIST is numbers or FIRST:LAST[:STEP] ranges, separated by commas or spaces. "
        "What is not varied keeps the problem's value.",
    )
    for flag, name, text in (
        ("--budgets", "budget_lists", "protection budgets"),
        ("--attacks", "attack_lists", "attack sizes"),
        ("--normal-weights", "weight_lists", "weights from 0 to 1 of the undisrupted cost"),
    ):
        group.add_argument(
            flag,
            dest=name,
            metavar="LIST",
            type=values.numbers,
            nargs="+",
            action="extend",
            default=[],
            help=text,
        )
    group.add_argument(
        "--congestion",
        metavar="WEIGHT,EXPONENT",
        type=values.congestion,
        nargs="+",
        action="extend",
        default=[],
        help="congestion curves",
    )
    options.add_search(parser)
    asking.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    question = Sweep(
        budgets=tuple(chain(*args.budget_lists)),
        attacks=tuple(chain(*args.attack_lists)),
        normal_weights=tuple(chain(*args.weight_lists)),
        congestion=tuple(args.congestion),
    )
    problem = reading.read_problem(args)
    request = Request(problem=problem, options=options.read_options(args), sweep=question)
    return asking.ask(request, args)
