"""Who else is on the broker, as their heartbeats tell."""

import math

from stockade.v1 import queue_pb2

# Three missed heartbeats.
_SILENT_SECONDS = 3.5


class Fleet:
    def __init__(self) -> None:
        self._workers: dict[str, float] = {}
        self._rivals: dict[str, tuple[float, int]] = {}

    @property
    def size(self) -> int:
        return len(self._workers)

    @property
    def rival_jobs(self) -> int:
        """How many jobs of other coordinators want workers."""
        return sum(jobs for _, jobs in self._rivals.values())

    def share(self, own_jobs: int) -> int:
        """The workers that fall to this coordinator. With none, one batch calls for one."""
        if not (rival_jobs := self.rival_jobs):
            return max(self.size, 1)
        return max(math.ceil(self.size * own_jobs / (own_jobs + rival_jobs)), 1)

    def note_heartbeat(self, heartbeat: queue_pb2.Heartbeat, now: float) -> None:
        if heartbeat.leaving:
            self._workers.pop(heartbeat.worker, None)
        else:
            self._workers[heartbeat.worker] = now

    def note_demand(self, demand: queue_pb2.Demand, now: float) -> None:
        self._rivals[demand.coordinator] = (now, max(demand.jobs, 0))

    def forget_silent(self, now: float) -> None:
        since = now - _SILENT_SECONDS
        self._workers = {name: heard for name, heard in self._workers.items() if heard > since}
        self._rivals = {name: entry for name, entry in self._rivals.items() if entry[0] > since}
