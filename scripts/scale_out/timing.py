"""Whole `stockade solve` commands, embedded and through the broker, with one worker and two."""

import json
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from scripts.cluster.cluster import STOCKADE, Cluster


def _solve(arguments: Sequence[str]) -> tuple[float, float]:
    began = time.monotonic()
    output = subprocess.check_output([*STOCKADE, "solve", *arguments, "--json"])
    return time.monotonic() - began, json.loads(output)["objective"]


def _solve_on_cluster(broker: str, workers: int, arguments: Sequence[str]) -> tuple[float, float]:
    # A new cluster each time, or its workers would remember the problem.
    with tempfile.TemporaryDirectory() as folder, Cluster(Path(folder), broker) as cluster:
        cluster.add_coordinator()
        for _ in range(workers):
            cluster.add_worker()
        cluster.wait_ready()
        return _solve([*arguments, "--server", cluster.server])


def time_solves(broker: str, arguments: Sequence[str], repeats: int) -> list[float]:
    """Median seconds: embedded with one worker and two, then the same through the broker."""
    rounds = [
        [_solve([*arguments, "--workers", str(workers)]) for workers in (1, 2)]
        + [_solve_on_cluster(broker, workers, arguments) for workers in (1, 2)]
        for _ in range(repeats)
    ]
    objectives = [objective for runs in rounds for _, objective in runs]
    if max(objectives) - min(objectives) > 2e-6 * abs(objectives[0]):
        raise RuntimeError(f"the answers differ: {objectives}")
    return [statistics.median(runs[way][0] for runs in rounds) for way in range(4)]
