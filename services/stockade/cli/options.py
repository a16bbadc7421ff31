"""The flags that fill a request's `Options`."""

import argparse
from dataclasses import fields

from stockade.cli import values
from stockade.model.request import Method, Options


def add_overrides(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("changes to the problem")
    group.add_argument("--budget", metavar="B", type=values.number, help="the protection budget")
    group.add_argument(
        "--attacks", metavar="R", type=values.number, help="the attacker's budget: how many hits"
    )


def add_search(parser: argparse.ArgumentParser, *, methods: bool = False) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", metavar="S", type=values.number, help="stop with the best plan so far")
    add("--gap", metavar="G", type=values.number, help="relative gap that is optimal (1e-6)")
    add(
        "--workers",
        metavar="N",
        type=values.positive_whole,
        help="processes on this machine (default: chosen by the problem's size)",
    )
    add("--tangents", metavar="K", type=values.whole, help="congestion: use K fixed tangents")
    add("--samples", metavar="N", type=values.whole, help="random failures: sample N scenarios")
    add("--seed", metavar="N", type=values.whole, help="seeds the sampling (0)")
    if methods:
        add(
            "--method",
            choices=("exact", "enumerate"),
            help="enumerate is the protection tree of Parajuli et al. (2017), a heuristic",
        )
        add("--normalize", action="store_true", help="enumerate: pick by normalized costs")


def add_congestion_value(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--congestion-value", action="store_true", help="also price ignoring congestion"
    )


def read_options(args: argparse.Namespace) -> Options:
    given = {field.name: getattr(args, field.name, None) for field in fields(Options)}
    given["method"] = Method[(given["method"] or "unspecified").upper()]
    given["keep_tree"] = getattr(args, "tree", None) is not None
    return Options(**{name: value for name, value in given.items() if value is not None})
