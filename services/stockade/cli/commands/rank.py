"""`stockade rank`: the worst attacks on a plan, and each asset's criticality."""

import argparse

from stockade.cli import asking, options, plans, reading, values
from stockade.model.request import Rank, Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    parser.add_argument("--count", metavar="K", type=values.whole, help="how many attacks (10)")
    plans.add_arguments(parser)
    options.add_overrides(parser)
    options.add_search(parser)
    asking.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    problem = reading.read_problem(args)
    question = Rank(plan=plans.read_plan(args, problem), count=args.count)
    request = Request(problem=problem, options=options.read_options(args), rank=question)
    return asking.ask(request, args)
