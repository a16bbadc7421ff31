"""`stockade compare`: a given plan beside the best one."""

import argparse

from stockade.cli import asking, options, plans, reading
from stockade.model.request import Compare, Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    plans.add_arguments(parser)
    options.add_overrides(parser)
    options.add_search(parser)
    asking.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    plans.require_plan(args)
    problem = reading.read_problem(args)
    question = Compare(plan=plans.read_plan(args, problem))
    request = Request(problem=problem, options=options.read_options(args), compare=question)
    return asking.ask(request, args)
