"""`stockade stress`: each asset and each group fails alone."""

import argparse

from stockade.cli import asking, options, plans, reading
from stockade.model.request import Request, Stress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    plans.add_arguments(parser)
    options.add_overrides(parser)
    options.add_search(parser)
    asking.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    problem = reading.read_problem(args)
    question = Stress(plan=plans.read_plan(args, problem))
    request = Request(problem=problem, options=options.read_options(args), stress=question)
    return asking.ask(request, args)
