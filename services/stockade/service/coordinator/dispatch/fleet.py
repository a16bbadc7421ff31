"""Who else is on the broker, as their heartbeats tell."""

import math
from collections import Counter
from collections.abc import Mapping

from stockade.v1 import queue_pb2

# Three missed heartbeats.
SILENT_SECONDS = 3.5
_VANISHED_KEPT = 1000


class Fleet:
    def __init__(self) -> None:
        # When each was last heard.
        self._workers: dict[str, float] = {}
        self._vanished: dict[str, float] = {}
        self._rivals: dict[str, tuple[float, Counter[str]]] = {}
        # By caller, the jobs of other coordinators that want workers.
        self.rival_jobs: Counter[str] = Counter()

    @property
    def size(self) -> int:
        return len(self._workers)

    def weights(self, own_jobs: Mapping[str, int]) -> dict[str, float]:
        """By caller, the part of its share that falls to this coordinator."""
        return {name: jobs / (jobs + self.rival_jobs[name]) for name, jobs in own_jobs.items()}

    def share(self, weights: Mapping[str, float]) -> int:
        """The workers that fall to this coordinator. With none, one batch calls for one."""
        if not self.rival_jobs:
            return max(self.size, 1)
        callers = len(weights.keys() | self.rival_jobs.keys())
        return max(math.ceil(self.size * sum(weights.values()) / callers), 1)

    def last_heard_between(self, start: float, end: float) -> int:
        """How many workers fell silent in this time, without having said that they would."""
        heard = (*self._workers.values(), *self._vanished.values())
        return sum(start <= moment <= end for moment in heard)

    def note_heartbeat(self, heartbeat: queue_pb2.Heartbeat, now: float) -> None:
        self._vanished.pop(heartbeat.worker, None)
        if heartbeat.leaving:
            self._workers.pop(heartbeat.worker, None)
        else:
            self._workers[heartbeat.worker] = now

    def note_demand(self, demand: queue_pb2.Demand, now: float) -> None:
        # The first release names no callers.
        jobs = Counter(dict(demand.jobs_by_caller) or {"": demand.jobs})
        self._rivals[demand.coordinator] = (now, jobs)
        self._count_rivals()

    def forget_silent(self, now: float) -> None:
        since = now - SILENT_SECONDS
        for name in [name for name, heard in self._workers.items() if heard <= since]:
            self._vanished[name] = self._workers.pop(name)
        while len(self._vanished) > _VANISHED_KEPT:
            del self._vanished[next(iter(self._vanished))]
        self._rivals = {name: entry for name, entry in self._rivals.items() if entry[0] > since}
        self._count_rivals()

    def _count_rivals(self) -> None:
        self.rival_jobs = sum((jobs for _, jobs in self._rivals.values()), Counter())
