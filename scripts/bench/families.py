"""Each family of networks and of designs, beside its textbook method in the same run."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace

from scripts.bench.designs import attacked, failing, location, medians, under_scenarios
from scripts.bench.measuring import Bench, Run
from scripts.bench.networks import city, echelons, grid, roads
from scripts.markdown import print_heading, print_row
from stockade import Problem, load

_Families = dict[str, Callable[[int], Problem]]
NETWORKS: _Families = {
    "max-flow-30x30-q3-r5": lambda seed: grid(30, 30, 3, 5, seed, priced=False),
    "echelons-15x35x200-q5-r4": lambda seed: echelons((15, 35, 200), 5, 4, seed),
    "lanes-8x16x80-q2-r3": lambda seed: echelons((8, 16, 80), 2, 3, seed, lanes=True),
    "cost-6x6-q2-r3": lambda seed: grid(6, 6, 2, 3, seed, priced=True),
    "cost-10x10-q0-r5": lambda seed: grid(10, 10, 0, 5, seed, priced=True),
    "city-380-pairs-r1": lambda seed: city(12, 20, 1, seed),
    "roads-200k-q3-r3": lambda seed: roads(260, 3, 3, seed),
    "roads-1m-q3-r3": lambda seed: roads(580, 3, 3, seed),
}
DESIGNS: _Families = {
    "capacities-500x100": lambda seed: location(500, 100, seed, 8.0),
    "medians-400-p10": lambda seed: medians(400, 10, seed),
    "failures-100x100": lambda seed: failing(location(100, 100, seed, None)),
    "scenarios-60x30-s50": lambda seed: under_scenarios(location(60, 30, seed, 3.5), 50, seed),
    "attack-50x25-r2": lambda seed: attacked(location(50, 25, seed, 3.5), 2),
    "attack-no-capacities-60x30-r3": lambda seed: attacked(location(60, 30, seed, None), 3),
}
# A baseline is stopped once it has had this long, and this many times Stockade's time.
_LEAST_SECONDS, _LEAD = 30.0, 6.0


def networks(bench: Bench) -> None:
    _beside_baselines(bench, "Networks", _drawn(bench, NETWORKS))


def design(bench: Bench) -> None:
    _beside_baselines(bench, "What to open", _drawn(bench, DESIGNS))


def folder(bench: Bench) -> None:
    if bench.folder:
        paths = [path for path in sorted(bench.folder.glob("*.json")) if bench.only in path.stem]
        _beside_baselines(bench, str(bench.folder), ((path.stem, load(path)) for path in paths))


def _drawn(bench: Bench, families: _Families) -> Iterable[tuple[str, Problem]]:
    for name in (name for name in families if bench.only in name):
        for seed in range(1, 1 + bench.seeds):
            yield f"{name}, seed {seed}", families[name](seed)


def _beside_baselines(bench: Bench, title: str, problems: Iterable[tuple[str, Problem]]) -> None:
    print_heading(f"{title} (seconds)", "Problem", "Stockade", "Peak MB", "Baseline", "Speed-up")
    for name, problem in problems:
        ours = bench.run(problem)
        limit = min(bench.time_limit, max(_LEAST_SECONDS, _LEAD * ours.seconds))
        theirs = replace(bench, time_limit=limit).run_module(problem, ["scripts.baselines"])
        _confirm(name, ours, theirs)
        ratio = f"{'' if theirs.finished else 'over '}{theirs.seconds / ours.seconds:.1f}×"
        speed_up = ratio if ours.finished else "unknown"
        print_row(name, _cell(ours), f"{ours.megabytes:,.0f}", _cell(theirs), speed_up)


def _cell(run: Run) -> str:
    return run.time if run.finished else f"{run.time}, {run.proof}"


def _confirm(name: str, *runs: Run) -> None:
    """Both hold the optimum between their bounds, so those must overlap."""
    ranges = [sorted((run.result.bound, run.result.objective)) for run in runs]
    low, high = max(each[0] for each in ranges), min(each[1] for each in ranges)
    if low > high + 3e-6 * abs(high):
        sys.exit(f"{name}: Stockade and the baseline disagree: {ranges}")
