"""Families of related problems: a sweep, the papers' grids, and sampled intervals."""

import time
from dataclasses import replace
from statistics import fmean

from scripts.bench.measuring import COST_COLUMNS, Bench, confirm, shown_seconds
from scripts.bench.problems import (
    TABLE_10_SETTINGS,
    TABLE_10_SIZES,
    bench_problem,
    table_10_problem,
)
from scripts.markdown import print_heading, print_row
from stockade import Local, Termination, load_example
from tests.solver.properties.coverage import SITES, Truth, Verdict, failing_sites_problem

_COVERAGE_SEEDS = 200


def sweep(bench: Bench) -> None:
    problem = bench_problem("cities-50x20-r5")
    run = bench.run(
        problem, "--budgets", "0,670,1340,2010,2680", "--attacks", "1,2,3,4,5", verb="sweep"
    )
    solver, equal = Local(bench.workers), 0
    for point in run.result.frontier:
        alone = solver.solve(
            problem, budget=point.budget, attacks=point.attacks, time_limit=bench.time_limit
        )
        if point.best.termination == alone.termination == Termination.OPTIMAL:
            confirm(alone, point.best.objective, f"budget {point.budget}, attacks {point.attacks}")
            equal += 1
    title = "A sweep of 5 budgets × 5 attack sizes on cities-50x20-r5"
    print_heading(title, "Points proved, and equal to a separate solve", *COST_COLUMNS)
    print_row(f"{equal} of {len(run.result.frontier)}", *run.cost_cells)


def grid(bench: Bench) -> None:
    title = "The 2017 paper's Table 10 grid, in one process"
    print_heading(title, "Zones", "Sites", "Proved optimal", "Seconds", "Slowest", "LPs")
    solver, everything = Local(bench.workers), []
    for zones, sites in TABLE_10_SIZES:
        runs = []
        for budget, attacks in TABLE_10_SETTINGS:
            began = time.perf_counter()
            problem = table_10_problem(zones, sites, budget, attacks)
            result = solver.solve(problem, time_limit=bench.time_limit)
            proved = result.termination == Termination.OPTIMAL
            runs.append((proved, time.perf_counter() - began, result.stats.lp_solves))
        print_row(zones, sites, *_totals(runs))
        everything += runs
    print_row("All", "", *_totals(everything))


def _totals(runs: list[tuple[bool, float, int]]) -> tuple[str, ...]:
    proved, seconds, solves = zip(*runs, strict=True)
    times = map(shown_seconds, (sum(seconds), max(seconds)))
    return f"{sum(proved)} of {len(runs)}", *times, f"{sum(solves):,}"


def hospitals(bench: Bench) -> None:
    problem, attacks = load_example("hospitals"), range(2, 7)
    assert problem.protection
    title = "The hospitals example (seconds to a proof)"
    print_heading(title, "Protections", *(f"{size} attacks" for size in attacks))
    for count in range(3, 7):
        limited = replace(problem, protection=replace(problem.protection, max_count=count))
        runs = [bench.run(limited, "--attacks", str(size)) for size in attacks]
        print_row(count, *(r.time if r.finished else f"{r.time}, {r.proof}" for r in runs))


def coverage(bench: Bench) -> None:
    truth = Truth(failing_sites_problem(customers=30))
    print_heading(
        f"Sampled intervals on {SITES} capacitated sites",
        *("Samples", "Seeds", "Stated", "Cost covered", "Gap covered", "Plan optimal", "Width"),
    )
    for samples in (30, 200):
        verdicts: list[Verdict] = []
        end = time.monotonic() + bench.time_limit
        while not verdicts or (len(verdicts) < _COVERAGE_SEEDS and time.monotonic() < end):
            verdicts.append(truth.verdict(samples, seed=len(verdicts)))
        fields = ("confidence", "holds_cost", "holds_gap", "is_optimal", "width")
        means = (fmean(getattr(each, field) for each in verdicts) for field in fields)
        print_row(samples, len(verdicts), *(f"{share:.1%}" for share in means))
