"""Kill coordinators around the ends of jobs, and check that every job's event arrives.

Jobs come in pairs. The second of every other pair is cancelled, mostly before it has started.
"""

import argparse
import contextlib
import itertools
import json
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

from scripts.cluster.cluster import Cluster, Service
from scripts.cluster.process import wait_for
from scripts.cluster.receivers import Post, QueueReceiver, WebReceiver
from scripts.cluster.servers import Broker, Postgres
from stockade import Client
from stockade.examples.scattered import scattered_problem

_MOMENTS = ("just after an end", "during a delivery", "just before an end")


class Trial:
    def __init__(self, cluster: Cluster, web: WebReceiver, coordinators: int) -> None:
        self._cluster, self._dice = cluster, random.Random(1)
        self._queue = QueueReceiver(cluster.broker, cluster.namespace)
        # Only what the hook has acknowledged to a living coordinator counts as received.
        self._accepted: list[bytes] = []
        # While it is closed, the hook keeps posts waiting, and then loses them.
        self._gate, self._waiting = threading.Event(), threading.Event()
        self._gate.set()
        web.answer = self._answer
        (hooks := cluster.folder / "hooks.toml").write_text(web.entry("erp"))
        flags = f"--webhooks-file={hooks}", f"--events-exchange={cluster.namespace}"
        for _ in range(coordinators):
            cluster.add_coordinator(*flags, "--lease-seconds=1", "--max-running-jobs=2")
        cluster.add_worker()

    def run(self, jobs: int) -> list[str]:
        """Prints what happened, and returns what is wrong."""
        with self._cluster.client(on_notice=lambda _: None) as client:
            moments = list(itertools.islice(itertools.cycle(_MOMENTS), jobs // 2))
            for number, moment in enumerate(moments):
                self._round(client, number, moment)
            self._revive()
            ends = {job.id: list(client.watch(job.id))[-1] for job in client.jobs()}
        states = {name: job.state.value for name, job in ends.items()}
        print(f"{len(ends)} jobs: {dict(Counter(states.values()))}")
        print(f"  never started: {sum(not job.start_time for job in ends.values())}")
        print(f"  taken over: {sum(job.takeovers > 0 for job in ends.values())}")
        print(f"  kills: {dict(Counter(moments))}")
        with contextlib.suppress(TimeoutError):
            wait_for(lambda: all(len(set(one)) >= len(ends) for one in self._bodies()), "events")
        faults = []
        for sink, bodies in zip(("webhook", "exchange"), self._bodies(), strict=True):
            events = [json.loads(body) for body in set(bodies)]
            told = {event["id"]: event["type"].rpartition(".")[2] for event in events}
            print(f"  {sink}: {len(told)} arrived, and {len(bodies) - len(told)} came again")
            if told != states or len(events) != len(states):
                faults.append(
                    f"{sink}: wrong or missing: {set(told.items()) ^ set(states.items())}"
                )
        return faults

    def _bodies(self) -> tuple[list[bytes], list[bytes]]:
        return self._accepted[:], [body for *_, body in self._queue.messages()]

    def _round(self, client: Client, number: int, moment: str) -> None:
        self._revive()
        if moment == "during a delivery":
            self._waiting.clear()
            self._gate.clear()
        problems = [scattered_problem(12, 6, attacks=2, seed=2 * number + k) for k in range(2)]
        first, second = (client.submit(problem).id for problem in problems)
        if number % 2:
            client.cancel(second)
        if moment == "during a delivery":
            wait_for(self._waiting.is_set, "a delivery")
            for coordinator in self._cluster.coordinators:
                coordinator.kill()
            self._gate.set()
        elif moment == "just after an end":
            self._logger_of(first, "job finished").kill()
        else:
            runner = self._logger_of(first, "job started")
            time.sleep(self._dice.uniform(0, 0.1))
            runner.kill()

    def _logger_of(self, job_id: str, event: str) -> Service:
        def find() -> Service | None:
            for coordinator in self._cluster.coordinators:
                if any(line["job"] == job_id for line in coordinator.events(event)):
                    return coordinator
            return None

        return wait_for(find, f"{event}: {job_id}")

    def _answer(self, post: Post) -> tuple[int, dict[str, str]]:
        if self._gate.is_set():
            self._accepted.append(post.body)
        else:
            self._waiting.set()
            self._gate.wait()
        return 204, {}

    def _revive(self) -> None:
        for coordinator in self._cluster.coordinators:
            if not coordinator.alive:
                coordinator.start()
        self._cluster.wait_ready()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=100)
    parser.add_argument("--store", choices=("sqlite", "postgres"), default="postgres")
    args = parser.parse_args()
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="stockade-")))
        store = stack.enter_context(Postgres()).new_database() if args.store == "postgres" else ""
        cluster = stack.enter_context(Cluster(folder, stack.enter_context(Broker()).url, store))
        faults = Trial(cluster, stack.enter_context(WebReceiver()), 2 if store else 1).run(
            args.jobs
        )
    print(*faults or ["Every event arrived."], sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
