"""The stress test of a chain beside a script that builds each LP anew, and plans for chains."""

import math
import sys
from dataclasses import replace

from scripts.bench.measuring import COST_COLUMNS, Bench, Run, shown_seconds
from scripts.markdown import print_heading, print_row
from stockade import Attack, Problem, Protection, Threat
from stockade.examples.chains import synthetic_chain

_BASELINE_SECONDS = 30.0


def chains(bench: Bench) -> None:
    problems = {goods: Problem(chain=synthetic_chain(goods, seed=1)) for goods in (12, 120)}
    print_heading("The stress test", "Failures", *COST_COLUMNS, "Baseline")
    for problem in problems.values():
        ours = bench.run(problem, verb="stress")
        brief = replace(bench, time_limit=min(bench.time_limit, _BASELINE_SECONDS))
        theirs = brief.run_module(problem, ["scripts.baselines"])
        confirm_rows(ours, theirs)
        count = len(ours.result.stress)
        seconds = shown_seconds(theirs.seconds * count / max(1, len(theirs.result.stress)))
        print_row(f"{count:,}", *ours.cost_cells, "about " * (not theirs.finished) + seconds)
    print_heading("Plans for a chain", "Sites", "Question", "Proof", *COST_COLUMNS)
    for goods, problem in problems.items():
        assert problem.chain
        for question, protection, hits in (
            ("Harden 10 against 2", Protection(budget=10.0), 2.0),
            ("Stock against 1", Protection(budget=1000.0 * goods, continuous=True), 1.0),
        ):
            threat = Threat(attack=Attack(budget=hits))
            run = bench.run(replace(problem, protection=protection, threat=threat))
            print_row(f"{len(problem.chain.sites):,}", question, run.proof, *run.cost_cells)


def confirm_rows(ours: Run, theirs: Run) -> None:
    rows = {row.id: row for row in ours.result.stress}
    for row in theirs.result.stress:
        own = rows[row.id]
        pairs = (own.exposure, row.exposure), (own.time_to_survive, row.time_to_survive)
        if not all(math.isclose(a or 0, b or 0, rel_tol=2e-6, abs_tol=1e-3) for a, b in pairs):
            sys.exit(f"{row.id}: Stockade and the baseline disagree: {pairs}")
