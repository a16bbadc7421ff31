"""`stockade check`: how a problem was read, every fault in it, and its likely mistakes."""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from stockade.cli import reading
from stockade.cli.main import EXIT_BAD_INPUT
from stockade.cli.terminal import say
from stockade.files.faults import printable
from stockade.files.loading import Reading
from stockade.files.mistakes import likely_mistakes
from stockade.files.sizes import size_of
from stockade.model.request import Request
from stockade.model.validation.sizes import too_large_to_search
from stockade.report.totals import totals
from stockade.report.words import counted

_WIDEST_LABEL, _MOST_ROWS = 40, 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    reading.add_arguments(parser)
    parser.add_argument("--strict", action="store_true", help="exit 2 on a warning too")


def run(args: argparse.Namespace) -> int:
    found = reading.read_unchecked(args)
    if not found.violations:
        unsolved = too_large_to_search(Request(problem=found.problem))
        found = replace(found, violations=found.placed(unsolved))
    warnings = () if found.violations else found.placed(likely_mistakes(found.problem))
    warnings = (*found.warnings, *warnings)
    for line in _overview(found):
        print(printable(line), flush=True)
    kinds = {"notice": found.notices, "error": found.violations, "warning": warnings}
    for kind, remarks in kinds.items():
        for remark in remarks:
            say(f"{kind}: {remark}")
    tally = ", ".join(counted(len(remarks), kind) for kind, remarks in kinds.items() if remarks)
    verdict = "cannot be solved yet" if found.violations else f"is valid: {size_of(found.problem)}"
    print(f"{printable(args.problem)} {verdict}{f' ({tally})' if tally else ''}.")
    return EXIT_BAD_INPUT if found.violations or (warnings and args.strict) else 0


def _overview(found: Reading) -> Iterator[str]:
    for account in found.accounts:
        yield f"{account.place}: {account.summary}"
        yield from _aligned([(title, f"-> {use}") for title, use in account.columns])
    if not found.violations:
        yield "Totals"
        yield from _aligned(list(totals(found.problem)))


def _aligned(rows: list[tuple[str, str]]) -> Iterator[str]:
    width = min(max((len(label) for label, _ in rows), default=0), _WIDEST_LABEL)
    yield from (f"  {label:{width}}  {text}" for label, text in rows[:_MOST_ROWS])
    if rows[_MOST_ROWS:]:
        yield f"  and {len(rows) - _MOST_ROWS:,} more"
