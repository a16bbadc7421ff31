"""Large problems, and how time follows size, spare capacity, the time limit and a restart."""

import time
from dataclasses import replace
from itertools import product

from scripts.bench.designs import attacked, location
from scripts.bench.measuring import COST_COLUMNS, Bench, confirm, shown_seconds
from scripts.bench.problems import KNOWN_OPTIMA, bench_problem, with_seasons
from scripts.markdown import print_heading, print_row
from stockade import Problem
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Request
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Checkpoint
from stockade.solver.workers.embedded import run_embedded

_CAPACITY_RATIOS = (0.9, 1.08, 1.3, 1.6, 2.0)
_SEEDS = (1, 2, 3)
_ANYTIME_SECONDS = (10.0, 30.0, 120.0)


def large(bench: Bench) -> None:
    print_heading("Large problems", "Problem", "Objective", "Proof", *COST_COLUMNS)
    for name in (name for name in KNOWN_OPTIMA if bench.only in name):
        run = bench.run(bench_problem(name))
        confirm(run.result, KNOWN_OPTIMA[name], name)
        print_row(name, f"{run.result.objective:,.0f}", run.proof, *run.cost_cells)


def variety(bench: Bench) -> None:
    title = "Other seeds and capacities (200 customers, 40 sites, 4 attacks)"
    print_heading(title, "Capacity over demand", "Seed", "Proof", *COST_COLUMNS)
    for ratio, seed in product(_CAPACITY_RATIOS, _SEEDS):
        run = bench.run(scattered_problem(200, 40, capacity_ratio=ratio, seed=seed))
        print_row(ratio, seed, run.proof, *run.cost_cells)


def anytime(bench: Bench) -> None:
    name = "scattered-500x100-r5"
    print_heading(f"Stopping {name} early", "Limit", "Objective", "Bound", "Proof", "Seconds")
    for limit in sorted({min(seconds, bench.time_limit) for seconds in _ANYTIME_SECONDS}):
        run = replace(bench, time_limit=limit).run(bench_problem(name))
        values = (f"{value:,.0f}" for value in (run.result.objective, run.result.bound))
        print_row(f"{limit:g} s", *values, run.proof, run.time)


def growth(bench: Bench) -> None:
    title = "Growth (40 sites, 4 attacks)"
    print_heading(title, "Customers", "Periods", "Demand", "Proof", *COST_COLUMNS, "ms per LP")
    sizes = [(200, 4, False), (2000, 4, False), (200, 40, False), (200, 4, True), (200, 40, True)]
    for customers, periods, seasonal in sizes:
        problem = scattered_problem(customers, 40, periods=periods)
        run = bench.run(with_seasons(problem, periods) if seasonal else problem)
        pace = 1000 * run.seconds / max(1, run.result.stats.lp_solves)
        demand = "seasonal" if seasonal else "steady"
        print_row(f"{customers:,}", periods, demand, run.proof, *run.cost_cells, f"{pace:.2f}")


def restart(bench: Bench) -> None:
    title = "A restart at 70%, on one worker (seconds)"
    print_heading(title, "Problem", "Whole", "From the checkpoint", "Share")
    for name, problem in (
        (
            "One attack search",
            scattered_problem(300, 60, budget=0, capacity_ratio=1.6, attacks=5, seed=1),
        ),
        ("What to open", attacked(location(60, 30, 1, None), 3)),
    ):
        whole, checkpoints = _timed(problem, None)
        saved = min(checkpoints, key=lambda each: abs(each.seconds - 0.7 * whole))
        rest = _timed(problem, saved)[0]
        print_row(name, shown_seconds(whole), shown_seconds(rest), f"{rest / whole:.0%}")


def _timed(problem: Problem, resume: Checkpoint | None) -> tuple[float, list[Checkpoint]]:
    began, saved = time.perf_counter(), list[Checkpoint]()
    control = Control(on_checkpoint=saved.append, checkpoint_seconds=0.2, resume=resume)
    run_embedded(Request(problem=problem), control, workers=1)
    return time.perf_counter() - began, saved
