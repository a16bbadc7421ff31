"""Runs a solver as a process of its own, and measures it from outside."""

import json
import math
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

import psutil

from stockade.files.encoding import to_document
from stockade.files.results import read_result
from stockade.model.problem import Problem
from stockade.model.result import Result, Termination

# A solver that overruns its own time limit by this much is stopped.
_GRACE_SECONDS = 120


@dataclass(frozen=True)
class Run:
    """The whole process: start-up, reading, solving and writing, with any worker processes."""

    result: Result
    seconds: float
    megabytes: float

    @property
    def finished(self) -> bool:
        return self.result.termination != Termination.LIMIT

    @property
    def time(self) -> str:
        return shown_seconds(self.seconds) + ("" if self.finished else " (stopped)")

    @property
    def proof(self) -> str:
        return proof_of(self.result)

    @property
    def cost_cells(self) -> tuple[str, str, str]:
        return self.time, f"{self.result.stats.lp_solves:,}", f"{self.megabytes:,.0f}"


COST_COLUMNS = ("Seconds", "LPs", "Peak MB")


@dataclass(frozen=True)
class Bench:
    """The settings that every section follows."""

    time_limit: float
    workers: int | None = None
    only: str = ""
    seeds: int = 3
    folder: Path | None = None

    def run(self, problem: Problem, *flags: str, verb: str = "solve") -> Run:
        workers = ["--workers", str(self.workers)] if self.workers else []
        return self.run_module(problem, ["stockade", verb, "--json", *workers, *flags])

    def run_module(self, problem: Problem, arguments: list[str]) -> Run:
        """The module takes a problem file and `--time-limit`, and prints a result."""
        with TemporaryDirectory() as folder:
            given, answer = Path(folder, "problem.json"), Path(folder, "result.json")
            given.write_text(json.dumps(to_document(problem)))
            limit = ["--time-limit", str(self.time_limit)]
            command = [sys.executable, "-m", *arguments, *limit, str(given)]
            seconds, megabytes = _measure(command, answer, self.time_limit + _GRACE_SECONDS)
            # HiGHS prints a stray line now and then.
            lines = answer.read_text().splitlines()
            answer.write_text("\n".join(line for line in lines if not line.startswith("Highs")))
            return Run(read_result(answer), seconds, megabytes)


def shown_seconds(seconds: float) -> str:
    return f"{seconds:,.{2 if seconds < 10 else 1 if seconds < 100 else 0}f}"


def proof_of(result: Result) -> str:
    if result.termination == Termination.OPTIMAL:
        return "optimal"
    if not math.isfinite(result.objective):
        return "no plan priced"
    return f"gap {result.gap:.2%}" if math.isfinite(result.gap) else "no bound"


def confirm(result: Result, optimum: float | None, name: str) -> None:
    """A fast wrong answer must not become a figure."""
    slack = 2e-6 * (optimum or 0)
    if optimum is not None and not result.bound - slack <= optimum <= result.objective + slack:
        sys.exit(f"{name}: the optimum {optimum} is not in [{result.bound}, {result.objective}]")


def _measure(command: list[str], output: Path, patience: float) -> tuple[float, float]:
    ended, samples = Event(), [0]
    with output.open("w") as file:
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=file, stderr=subprocess.PIPE, text=True) as process:
            watcher = Thread(target=_watch, args=(process.pid, patience, ended, samples))
            watcher.start()
            try:
                _, said = process.communicate()
                seconds = time.perf_counter() - began
            finally:
                ended.set()
                watcher.join()
    if process.returncode:
        sys.exit(f"{' '.join(command)} ended with {process.returncode}:\n{said}")
    return seconds, max(samples) / 1e6


def _watch(pid: int, patience: float, ended: Event, samples: list[int]) -> None:
    """Samples resident memory, less often as time passes so as not to take a core's time."""
    began = time.perf_counter()
    while not ended.wait(min(0.25, 0.03 + (time.perf_counter() - began) / 20)):
        with suppress(psutil.NoSuchProcess):
            root = psutil.Process(pid)
            family = [root, *root.children(recursive=True)]
            samples.append(sum(member.memory_info().rss for member in family))
            for member in family if time.perf_counter() - began > patience else ():
                member.kill()
