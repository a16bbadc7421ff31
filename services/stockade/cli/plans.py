"""A plan given on the command line."""

import argparse
from collections.abc import Collection

from stockade.cli import values
from stockade.files.results import read_result
from stockade.model.assets import assets_of, id_of
from stockade.model.errors import InvalidInputError, Violation
from stockade.model.plan import Plan, Protected, Secured
from stockade.model.problem import Problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the plan (repeat a flag for each id)")
    for flag, metavar, parse, text in (
        ("--open", "ID", str, "open this candidate"),
        ("--protect", "ID[=LEVEL]", str, "protect this asset; LEVEL where it has a choice"),
        ("--secure", "ID=UNITS", _secured, "secure this much of a node's capacity"),
        ("--stock", "SITE:PRODUCT=UNITS", _secured, "buy this much extra stock in a chain"),
    ):
        group.add_argument(
            flag, metavar=metavar, type=parse, action="append", default=[], help=text
        )
    group.add_argument(
        "--plan",
        metavar="RESULT.json",
        help="start from the plan of a saved result; the flags above add to it or change it",
    )


def read_plan(args: argparse.Namespace, problem: Problem) -> Plan:
    saved = read_result(args.plan).plan if args.plan is not None else Plan()
    ids = {id_of(asset) for asset in assets_of(problem)}
    protect = [_protected(text, ids) for text in args.protect]
    secured = [*args.secure, *(_stocked(item, problem) for item in args.stock)]
    replaced, bought = {item.id for item in protect}, {(item.id, item.product) for item in secured}
    return Plan(
        open=(*(id for id in saved.open if id not in args.open), *args.open),
        protect=(*(item for item in saved.protect if item.id not in replaced), *protect),
        secured=(
            *(each for each in saved.secured if (each.id, each.product) not in bought),
            *secured,
        ),
    )


def require_plan(args: argparse.Namespace) -> None:
    if not (args.open or args.protect or args.secure or args.stock or args.plan):
        message = "give the plan to compare, with --protect, --open, --secure, --stock or --plan"
        raise InvalidInputError([Violation((), "", message)])


def _protected(text: str, ids: Collection[str]) -> Protected:
    """Ids and levels may themselves hold "=", so the problem's ids decide where to split."""
    if text in ids or "=" not in text:
        return Protected(id=text)
    cuts = [index for index, character in enumerate(text) if character == "="]
    cut = next((index for index in reversed(cuts) if text[:index] in ids), cuts[-1])
    return Protected(id=text[:cut], level=text[cut + 1 :])


def _stocked(given: Secured, problem: Problem) -> Secured:
    """Sites and products may themselves hold ":", so the problem's stocks decide where to split."""
    stocks = problem.chain.stocks if problem.chain else ()
    known = {f"{each.site}:{each.product}": (each.site, each.product) for each in stocks}
    site, product = known.get(given.id, given.id.partition(":")[::2])
    return Secured(id=site, product=product, units=given.units)


def _secured(text: str) -> Secured:
    id, equals, units = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not ID=UNITS, like Depot=250")
    return Secured(id=id, units=values.number(units))
