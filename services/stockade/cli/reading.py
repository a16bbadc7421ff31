"""The PROBLEM argument and the options that say how to read it."""

import argparse
import sys
from pathlib import Path

from stockade.files.loading import Reading, read
from stockade.files.options import ReadOptions
from stockade.model.errors import InvalidInputError
from stockade.model.problem import Problem

_EXAMPLE = "example:"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem",
        metavar="PROBLEM",
        help="a JSON, YAML, .xlsx, DIMACS or TNTP file, a folder of CSV files, or example:NAME",
    )
    group = parser.add_argument_group("reading the problem")
    group.add_argument(
        "--decimal",
        choices=("point", "comma"),
        help="the decimal mark in tables, where a number such as 1,234 could mean two things",
    )
    group.add_argument(
        "--encoding", metavar="NAME", help="the encoding of text that is not Unicode, as cp1250"
    )
    group.add_argument(
        "--two-way", action="store_true", help="every arc also runs from its head to its tail"
    )
    for end, verb in (("source", "starts"), ("sink", "ends")):
        group.add_argument(
            f"--{end}",
            action="append",
            default=[],
            metavar="NODE",
            help=f"where a network's path or flow {verb}; repeat it for a flow",
        )
    group.add_argument("--trips", type=Path, metavar="FILE", help="a TNTP network's trips file")
    group.add_argument(
        "--lost-sale-cost",
        type=float,
        metavar="COST",
        help="the cost of a trip or unit not delivered, for TNTP and DIMACS files",
    )


def read_problem(args: argparse.Namespace) -> Problem:
    """The validated problem. What the reader skipped or assumed goes to standard error."""
    reading = read_unchecked(args)
    for notice in reading.notices:
        print(f"notice: {notice}", file=sys.stderr)
    if reading.violations:
        raise InvalidInputError(reading.violations)
    return reading.problem


def read_unchecked(args: argparse.Namespace) -> Reading:
    options = ReadOptions(
        encoding=args.encoding,
        decimal=args.decimal,
        two_way=args.two_way,
        sources=tuple(args.source),
        sinks=tuple(args.sink),
        trips=args.trips,
        lost_sale_cost=args.lost_sale_cost,
    )
    if args.problem.startswith(_EXAMPLE):
        from stockade.examples import load_example

        problem = load_example(args.problem.removeprefix(_EXAMPLE))
        return Reading(problem, (), (), lambda _: args.problem)
    return read(Path(args.problem), options)
