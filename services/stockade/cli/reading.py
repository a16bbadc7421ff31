"""The PROBLEM argument and the options that say how to read it."""

import argparse
from pathlib import Path

from stockade.cli.terminal import say
from stockade.files.draft import Draft
from stockade.files.encoding import to_document
from stockade.files.formats import with_fit_options
from stockade.files.loading import Reading, complete, read
from stockade.files.options import DECIMAL_MARKS, GOALS, ReadOptions
from stockade.model.errors import InvalidInputError
from stockade.model.problem import Problem

_EXAMPLE = "example:"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "problem",
        metavar="PROBLEM",
        help="a JSON, YAML, .xlsx, DIMACS or TNTP file, a folder or zip of CSV files, "
        "or example:NAME",
    )
    group = parser.add_argument_group("reading the problem")
    for flag, metavar, text in (
        ("--column", "TITLE=FIELD", "read a column as this field, or with =ignore not at all"),
        ("--sheet", "NAME=KIND", "read a sheet or CSV file as this kind, or =ignore it"),
    ):
        group.add_argument(
            flag,
            action="append",
            default=[],
            type=_pair,
            metavar=metavar,
            help=f"{text}; repeatable",
        )
    group.add_argument(
        "--decimal",
        choices=DECIMAL_MARKS,
        help="the decimal mark in tables, where a number such as 1,234 could mean two things",
    )
    group.add_argument(
        "--encoding", metavar="NAME", help="the encoding of text that is not Unicode, as cp1250"
    )
    group.add_argument(
        "--two-way", action="store_true", help="every arc also runs backwards, as a second asset"
    )
    group.add_argument(
        "--undirected",
        action="store_true",
        help="every arc runs both ways, as one asset with one capacity",
    )
    group.add_argument(
        "--goal", choices=GOALS, help="a shortest path or a maximum flow from source to sink"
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
        help="the cost of a trip or unit not delivered, for a network that does not say",
    )


def _pair(text: str) -> tuple[str, str]:
    name, _, target = text.rpartition("=")
    if not name.strip():
        raise argparse.ArgumentTypeError(f"{text!r} needs an =, as in Qty=demand or Notes=ignore")
    return name, target


def read_problem(args: argparse.Namespace) -> Problem:
    """The validated problem. What the reader skipped or assumed goes to standard error."""
    reading = read_unchecked(args)
    for notice in reading.notices:
        say(f"notice: {notice}")
    for warning in reading.warnings:
        say(f"warning: {warning}")
    if reading.violations:
        raise InvalidInputError(reading.violations)
    return reading.problem


def read_unchecked(args: argparse.Namespace) -> Reading:
    options = ReadOptions(
        encoding=args.encoding,
        decimal=args.decimal,
        two_way=args.two_way,
        undirected=args.undirected,
        goal=args.goal,
        sources=tuple(args.source),
        sinks=tuple(args.sink),
        trips=args.trips,
        lost_sale_cost=args.lost_sale_cost,
        columns=tuple(args.column),
        sheets=tuple(args.sheet),
    )
    if args.problem.startswith(_EXAMPLE):
        from stockade.examples import load_example

        problem = load_example(args.problem.removeprefix(_EXAMPLE))
        if options == ReadOptions():
            return Reading(problem, (), (), lambda _: args.problem)
        draft = Draft(to_document(problem), lambda _: args.problem)
        return complete(with_fit_options(draft, "an example", options), options)
    return read(Path(args.problem), options)
