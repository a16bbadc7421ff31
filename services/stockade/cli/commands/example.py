"""`stockade example`: list the bundled problems, write one, or generate one of any size."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from stockade.cli import values
from stockade.cli.terminal import say
from stockade.examples import EXAMPLES, load_example
from stockade.examples.cities import cities_problem
from stockade.examples.scattered import scattered_problem
from stockade.files.writing import problem_to_json, write_problem
from stockade.model.errors import InvalidInputError, Violation
from stockade.model.problem import Problem
from stockade.model.validation import validate_problem
from stockade.report.tables import Table
from stockade.report.text import table_lines

_Flags = dict[str, tuple[str, Callable[[str], Any], str]]

_SHARED: _Flags = {
    "budget": ("B", values.number, "the protection budget (2680)"),
    "attacks": ("R", values.number, "how many hits (cities: 3; scattered: 4)"),
}
_CITIES: _Flags = {
    "zones": ("I", values.whole, "how many cities have demand, up to 50 (50)"),
    "sites": ("J", values.whole, "how many have a facility, up to 20 (20)"),
    "capacities": ("even|uneven", str, "equal, or each site's own demand and a share (uneven)"),
    "slack": ("S", values.number, "total capacity is 1 + S times demand (0.05)"),
    "lost_sale_cost": ("COST", values.number, "default: 1.02 times the longest distance"),
}
_SCATTERED: _Flags = {
    "customers": ("N", values.whole, "how many customers (200)"),
    "facilities": ("N", values.whole, "how many facilities (40)"),
    "capacity_ratio": ("X", values.number, "total capacity over total demand (1.08)"),
    "periods": ("T", values.whole, "how many periods (4)"),
    "seed": ("N", values.whole, "seeds the draw (0)"),
}
_GENERATORS: dict[str, tuple[Callable[..., Problem], _Flags, str]] = {
    "cities": (cities_problem, _CITIES, "The US cities study, by zones, sites and capacity rule"),
    "scattered": (scattered_problem, _SCATTERED, "Random points on a plane, of any size"),
}
_ALL_FLAGS = _SHARED | _CITIES | _SCATTERED


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", nargs="?", help="without one, list the names")
    parser.add_argument(
        "--output",
        metavar="FILE",
        type=Path,
        help="a .json, .yaml or .xlsx file, or a folder for CSV files (default: print JSON)",
    )
    parser.add_argument("--force", action="store_true", help="replace what is there")
    groups = {"both generators": _SHARED, "cities": _CITIES, "scattered": _SCATTERED}
    for title, flags in groups.items():
        group = parser.add_argument_group(f"for {title}")
        for name, (metavar, parse, text) in flags.items():
            group.add_argument(_flag(name), metavar=metavar, type=parse, help=text)


def run(args: argparse.Namespace) -> int:
    given = {name: value for name in _ALL_FLAGS if (value := getattr(args, name)) is not None}
    if args.name is None:
        if given or args.output:
            raise InvalidInputError(
                [Violation((), "", "give a NAME; `stockade example` lists them")]
            )
        _list()
        return 0
    problem = _build(args.name.removeprefix("example:"), given)
    if args.output:
        write_problem(problem, args.output, overwrite=args.force)
        say(f"Wrote {args.output}")
    else:
        print(problem_to_json(problem))
    return 0


def _list() -> None:
    sections = {
        "Bundled problems. Solve one with: stockade solve example:NAME": [
            (name, example.summary) for name, example in EXAMPLES.items()
        ],
        "\nGenerators. Write one with: stockade example NAME --output FILE": [
            (name, summary) for name, (_, _, summary) in _GENERATORS.items()
        ],
    }
    for title, rows in sections.items():
        print(title, *table_lines(Table(title, ("", ""), "<<", rows)), sep="\n")


def _build(name: str, given: dict[str, Any]) -> Problem:
    bundled = None if name in _GENERATORS else load_example(name)
    allowed = () if bundled else _SHARED | _GENERATORS[name][1]
    if stray := [flag for flag in given if flag not in allowed]:
        message = f"{name} does not take this; `stockade example --help` says which generator does"
        raise InvalidInputError(Violation((), "", message, _flag(flag)) for flag in stray)
    try:
        problem = bundled or _GENERATORS[name][0](**given)
    except InvalidInputError as error:
        raise InvalidInputError(
            replace(fault, path=(), place=_flag(fault.field)) for fault in error.violations
        ) from None
    if violations := validate_problem(problem):
        raise InvalidInputError(violations)
    return problem


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
