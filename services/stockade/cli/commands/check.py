"""`stockade check`: every fault in a problem, and its likely mistakes."""

import argparse
from dataclasses import replace

from stockade.cli import reading
from stockade.cli.main import EXIT_BAD_INPUT
from stockade.cli.terminal import say
from stockade.files.faults import printable
from stockade.files.mistakes import likely_mistakes
from stockade.model.problem import Problem
from stockade.model.request import Request
from stockade.model.validation.sizes import too_large_to_search
from stockade.report.words import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    parser.add_argument("--strict", action="store_true", help="exit 2 on a warning too")


def run(args: argparse.Namespace) -> int:
    found = reading.read_unchecked(args)
    if not found.violations:
        unsolved = too_large_to_search(Request(problem=found.problem))
        found = replace(found, violations=found.placed(unsolved))
    warnings = () if found.violations else found.placed(likely_mistakes(found.problem))
    kinds = {"notice": found.notices, "error": found.violations, "warning": warnings}
    for kind, remarks in kinds.items():
        for remark in remarks:
            say(f"{kind}: {remark}")
    tally = ", ".join(counted(len(remarks), kind) for kind, remarks in kinds.items() if remarks)
    verdict = "cannot be solved yet" if found.violations else f"is valid: {_size(found.problem)}"
    print(f"{printable(args.problem)} {verdict}{f' ({tally})' if tally else ''}.")
    return EXIT_BAD_INPUT if found.violations or (warnings and args.strict) else 0


def _size(problem: Problem) -> str:
    counts = {}
    if supply := problem.supply:
        counts = {
            "facility": len(supply.facilities),
            "customer": len(supply.customers),
            "period": supply.periods or 1,
        }
    if network := problem.network:
        counts = {"node": len(network.nodes), "arc": len(network.arcs)}
    if chain := problem.chain:
        counts = {"site": len(chain.sites), "recipe": len(chain.recipes), "lane": len(chain.lanes)}
    return ", ".join(counted(n, noun) for noun, n in counts.items()).replace(
        "facilitys", "facilities"
    )
