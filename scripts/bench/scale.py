"""Large problems, and how time follows size, spare capacity, the time limit and workers."""

from dataclasses import replace
from itertools import product

from scripts.bench.measuring import COST_COLUMNS, Bench, confirm
from scripts.bench.problems import KNOWN_OPTIMA, bench_problem, table_10_problem, with_seasons
from scripts.markdown import print_heading, print_row
from stockade.examples.scattered import scattered_problem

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


def workers(bench: Bench) -> None:
    title = "One worker against two (seconds)"
    print_heading(title, "Problem", "Method", "One", "Two", "Speed-up")
    for name, problem, method in (
        ("scattered-500x100-r5", bench_problem("scattered-500x100-r5"), "exact"),
        ("200 × 40, capacity 1.6", scattered_problem(capacity_ratio=1.6, seed=1), "exact"),
        ("cities 50 × 20, 3 attacks", table_10_problem(50, 20, 2680, 3), "enumerate"),
    ):
        if bench.only in name:
            one, two = (replace(bench, workers=n).run(problem, "--method", method) for n in (1, 2))
            both = one.finished and two.finished
            speed_up = f"{one.seconds / two.seconds:.2f}×" if both else "unknown"
            print_row(name, method, one.time, two.time, speed_up)
