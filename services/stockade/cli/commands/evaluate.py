"""`stockade evaluate`: a given plan under the threat, or under one disruption."""

import argparse

from stockade.cli import asking, options, plans, reading
from stockade.model.request import Evaluate, Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    plans.add_arguments(parser)
    add = parser.add_argument_group("one disruption in place of the threat").add_argument
    add(
        "--fail",
        metavar="ID",
        action="append",
        default=[],
        help="hit this asset or group; repeatable",
    )
    add("--reroute-only", action="store_true", help="move only the flows that were disrupted")
    options.add_congestion_value(parser)
    options.add_overrides(parser)
    options.add_search(parser)
    asking.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    problem = reading.read_problem(args)
    question = Evaluate(
        plan=plans.read_plan(args, problem), failed=tuple(args.fail), reroute_only=args.reroute_only
    )
    request = Request(problem=problem, options=options.read_options(args), evaluate=question)
    return asking.ask(request, args)
