"""The stress test of a chain, with a sample of its rows confirmed by the test oracle."""

import math
import sys
from random import Random

from scripts.bench.measuring import COST_COLUMNS, Bench
from scripts.markdown import print_heading, print_row
from stockade import Plan, Problem, Result
from stockade.examples.chains import synthetic_chain
from tests.oracle.exhaustive import Oracle


def chains(bench: Bench) -> None:
    print_heading("The stress test", "Failures", *COST_COLUMNS)
    # The oracle needs seconds for each row of the large chain.
    for goods, sample in (12, 20), (120, 1):
        problem = Problem(chain=synthetic_chain(goods, seed=1))
        run = bench.run(problem, verb="stress")
        _confirm(problem, run.result, sample)
        print_row(f"{len(run.result.stress):,}", *run.cost_cells)


def _confirm(problem: Problem, result: Result, sample: int) -> None:
    oracle = Oracle(problem)
    usual = oracle.operating_loss(Plan(), {})
    for row in Random(0).sample(result.stress, sample):
        cost = oracle.operating_loss(Plan(), {row.id: 1.0})
        survives = oracle.time_to_survive(Plan(), row.id)
        pairs = (cost, usual + row.exposure), (survives, row.time_to_survive or 0.0)
        if not all(math.isclose(*pair, rel_tol=2e-6, abs_tol=1e-9) for pair in pairs):
            sys.exit(f"{row.id}: Stockade and the oracle disagree: {pairs}")
