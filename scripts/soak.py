"""Run many mixed jobs from many clients while processes are killed, and check every answer.

One coordinator and one worker are never killed, so that their memory shows any leak.
"""

import argparse
import contextlib
import math
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil

from scripts.cluster.cluster import Cluster, Service
from scripts.cluster.servers import Broker, Postgres
from stockade import Client, Local, Result, StockadeError, load_example
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Evaluate, Method, Options, Rank, Request, Sweep

_EXAMPLES = (
    *("congestion", "coverage", "reliable-location", "capacitated-fortification"),
    *("network-design", "network-attack", "shortest-path", "max-flow"),
)
# Memory is level if the last quarter of the jobs raises its peak by no more than this.
_LEVEL = 1.05
# The same with the jobs' processes, whose number varies, and which take longer to measure.
_FAMILY_LEVEL, _FAMILY_EVERY = 1.25, 5
# Fewer jobs than this only warm the processes up.
_WARM_UP = 100


def draw_request(seed: int) -> Request:
    dice = random.Random(seed)
    problem = scattered_problem(
        dice.randint(15, 60),
        dice.randint(6, 12),
        capacity_ratio=dice.uniform(0.9, 1.3),
        attacks=dice.randint(1, 3),
        seed=seed,
    )
    return dice.choice(
        (
            Request(problem=problem),
            Request(problem=problem, evaluate=Evaluate()),
            Request(problem=problem, evaluate=Evaluate(failed=("F1", "F2"))),
            Request(problem=problem, rank=Rank(count=5)),
            Request(problem=problem, sweep=Sweep(budgets=(0.0, 1500.0, 3000.0))),
            Request(problem=problem, options=Options(method=Method.ENUMERATE, attacks=1.0)),
            Request(problem=scattered_problem(80, 15, capacity_ratio=None, budget=3, seed=seed)),
            Request(problem=load_example(dice.choice(_EXAMPLES))),
        )
    )


def agrees(found: Result, expected: Result) -> bool:
    def figures(result: Result) -> list[float]:
        attacks = result.ranking.attacks if result.ranking else ()
        points = [point.best.objective for point in result.frontier]
        return [result.objective, *points, *(attack.total for attack in attacks)]

    ours, theirs = figures(found), figures(expected)
    return (found.termination, len(ours)) == (expected.termination, len(theirs)) and all(
        math.isclose(one, other, rel_tol=2e-6) for one, other in zip(ours, theirs, strict=True)
    )


class Chaos(threading.Thread):
    def __init__(self, cluster: Cluster, broker: Broker, store: Postgres, seed: int) -> None:
        super().__init__(daemon=True)
        self.kills: Counter[str] = Counter()
        self.done = threading.Event()
        self._dice = random.Random(seed)
        worker, coordinator = cluster.workers[-1], cluster.coordinators[-1]
        self._victims: list[tuple[str, Callable[[], None], Callable[[], None]]] = [
            *[("worker", worker.kill, lambda: _revive(worker))] * 4,
            *[("coordinator", coordinator.kill, lambda: _revive(coordinator))] * 3,
            ("broker", broker.crash, broker.start),
            ("database", store.crash, store.start),
        ]

    def run(self) -> None:
        while True:
            for name, kill, revive in self._dice.sample(self._victims, len(self._victims)):
                if self.done.wait(self._dice.uniform(0.5, 2.5)):
                    return
                kill()
                self.kills[name] += 1
                revive()


def _revive(service: Service) -> None:
    service.start()
    service.wait_ready()


class Soak:
    def __init__(self, cluster: Cluster, seconds: float) -> None:
        self._cluster, self._deadline = cluster, time.monotonic() + seconds
        spared = {"coordinator": cluster.coordinators[0], "worker": cluster.workers[0]}
        self._processes = {name: psutil.Process(one.popen.pid) for name, one in spared.items()}
        self.megabytes: dict[str, list[float]] = {name: [] for name in spared}
        self.family_megabytes: dict[str, list[float]] = {name: [] for name in spared}

    def ask(self, number: int, request: Request, expected: Result) -> bool:
        if self._out_of_time():
            return False
        addresses = [coordinator.address for coordinator in self._cluster.coordinators]
        server = ",".join(addresses if number % 2 else reversed(addresses))
        try:
            with Client(server, reconnect_seconds=60, on_notice=lambda _: None) as client:
                found = client.run(request, stop_reason=self._out_of_time)
        except StockadeError as error:
            print(f"job {number}: {error}", file=sys.stderr)
            return False
        for name, process in self._processes.items():
            self.megabytes[name].append(process.memory_info().rss / 1e6)
            if not number % _FAMILY_EVERY:
                self.family_megabytes[name].append(_family_megabytes(process))
        if not (right := agrees(found, expected)):
            fault = f"{found.objective}, not {expected.objective}. {found.reason}"
            print(f"job {number}: {fault}", file=sys.stderr)
        return right

    def _out_of_time(self) -> str | None:
        return "out of time" if time.monotonic() > self._deadline else None


def _family_megabytes(server: psutil.Process) -> float:
    """With its jobs' processes, and what they share counted once."""
    total = 0
    for process in (server, *server.children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            memory = process.memory_full_info()
            total += getattr(memory, "pss", memory.uss)
    return total / 1e6


def report_memory(name: str, samples: list[float], level: float) -> bool:
    size = math.ceil(len(samples) / 4) or 1
    peaks = [max(samples[at * size : (at + 1) * size], default=math.nan) for at in range(4)]
    print(f"{name}: peak MB in each quarter of the jobs:", *(f"{peak:.0f}" for peak in peaks))
    return peaks[3] <= level * max(peaks[:3])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.soak", description=__doc__)
    parser.add_argument("--jobs", type=int, default=500)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=1200, help="cancel what is left by then")
    args = parser.parse_args()
    requests = [draw_request(args.seed * args.jobs + number) for number in range(args.jobs)]
    expected = list(map(Local(1).run, requests))
    folder = Path(tempfile.mkdtemp(prefix="stockade-soak-"))
    print(f"The answers are known. Logs: {folder}", flush=True)
    with (
        Broker() as broker,
        Postgres() as store,
        Cluster(folder, broker.url, store.new_database()) as cluster,
    ):
        for _ in range(2):
            cluster.add_coordinator("--lease-seconds", "5")
        for _ in range(3):
            cluster.add_worker()
        cluster.wait_ready()
        soak, chaos = Soak(cluster, args.seconds), Chaos(cluster, broker, store, args.seed)
        began = time.monotonic()
        chaos.start()
        try:
            with ThreadPoolExecutor(args.clients) as pool:
                right = sum(pool.map(soak.ask, range(args.jobs), requests, expected))
            seconds = time.monotonic() - began
        finally:
            chaos.done.set()
            chaos.join()
        with cluster.client() as client:
            takeovers = [job.takeovers for job in client.jobs()]
    print(f"{right} of {args.jobs} answers right in {seconds:.0f} s")
    print(f"{len(takeovers)} jobs stored, {sum(takeovers)} takeovers")
    print("kills:", ", ".join(f"{name} {count}" for name, count in sorted(chaos.kills.items())))
    level = [report_memory(name, samples, _LEVEL) for name, samples in soak.megabytes.items()]
    for name, samples in soak.family_megabytes.items():
        level.append(report_memory(f"{name} with its processes", samples, _FAMILY_LEVEL))
    leaks = args.jobs >= _WARM_UP and not all(level)
    return int(leaks or not right == len(takeovers) == args.jobs)


if __name__ == "__main__":
    sys.exit(main())
