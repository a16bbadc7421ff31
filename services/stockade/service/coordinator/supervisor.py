"""The thread that claims jobs, keeps their leases and writes down how they are doing."""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import structlog

from stockade.model.errors import StockadeError
from stockade.service.coordinator import metrics
from stockade.service.coordinator.job_run import JobRun, Means, Stop
from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.health import StoreError

_TICK_SECONDS = 0.2
_CHORE_SECONDS = 1.0
_HAND_BACK_SECONDS = 7.0
_log = structlog.get_logger()


@dataclass(frozen=True, kw_only=True)
class Policy:
    max_running: int
    lease_seconds: float
    keep_seconds: float
    stop_seconds: float
    keepalive_seconds: float
    max_attempts: int
    operators: frozenset[str]


class Supervisor:
    def __init__(
        self, database: Database, means: Means, policy: Policy, on_change: Callable[[], None]
    ) -> None:
        """`on_change` is called, on any thread, after a job has changed in the store."""
        self._database, self._means, self._policy = database, means, policy
        self._leases, self._on_change = means.leases, on_change
        # Why this store will never do, if it was still away when the coordinator started.
        self.refusal: StockadeError | None = None
        self._runs: list[JobRun] = []
        self._wake = threading.Event()
        self._claiming = self._alive = True
        self._due: dict[str, float] = {}
        self._thread = threading.Thread(target=self._main, name="supervisor", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def drain(self, seconds: float) -> None:
        """Let running jobs finish for this long, then hand the rest back to the store."""
        self._claiming = False
        self._wait_for_runs(seconds, None)
        self._wait_for_runs(_HAND_BACK_SECONDS, Stop.DRAINING)
        self._alive = False
        self.wake()
        self._thread.join(1)
        # A claim may have been under way.
        self._wait_for_runs(1, Stop.DRAINING)

    def _wait_for_runs(self, seconds: float, stop: Stop | None) -> None:
        deadline = time.monotonic() + seconds
        while any(not run.ended for run in self._runs) and time.monotonic() < deadline:
            for run in self._runs:
                run.stop = run.stop or stop
            time.sleep(0.02)

    def _main(self) -> None:
        while self._alive and not self.refusal:
            self._wake.clear()
            self._runs = [run for run in self._runs if not run.ended]
            # Each on its own: a store that is full must still have its old jobs deleted.
            for duty in (self._mend, self._tend, self._claim, self._tidy):
                try:
                    with contextlib.suppress(StoreError):
                        duty()
                except Exception:
                    # A dead thread would leave every job waiting for ever.
                    _log.exception("supervisor failed")
                    time.sleep(1)
            self._wake.wait(_TICK_SECONDS)

    def _mend(self) -> None:
        if not self._database.migrated:
            try:
                self._database.migrate()
            except StockadeError as error:
                self.refusal = error
        elif self._database.health.refuses_writes and self._is_due("probe", _CHORE_SECONDS):
            self._database.probe()

    def _tidy(self) -> None:
        if self._is_due("chores", _CHORE_SECONDS):
            for state, count in self._leases.census().items():
                metrics.JOBS.labels(state).set(count)
            if count := self._leases.expire(self._policy.keep_seconds):
                _log.info("jobs expired", count=count)

    def _tend(self) -> None:
        if not (held := [run.lease for run in self._runs]):
            return
        if self._database.health.error or self._is_due("renew", self._leases.seconds / 5):
            self._leases.renew(held)
        cancelled = self._leases.cancellations(held)
        for run in self._runs:
            if run.lease.job_id not in cancelled:
                run.stop = Stop.LEASE_LOST
            elif cancelled[run.lease.job_id]:
                run.stop = Stop.CANCELLED
        if not self._is_due("report", _TICK_SECONDS):
            return
        changed = {run: status for run in self._runs if (status := run.status()) != run.reported}
        if changed:
            self._leases.report({run.lease: status for run, status in changed.items()})
            for run, status in changed.items():
                run.reported = status
            self._on_change()
        for run in self._runs:
            run.save_checkpoint()

    def _claim(self) -> None:
        free = self._policy.max_running - len(self._runs)
        if not self._claiming or free <= 0 or self._database.health.refuses_writes:
            return
        # Nobody gets more than is left for the others, so a newcomer finds room.
        per_owner = 1 if self._means.processes.tight else free
        if lease := self._leases.claim([run.lease for run in self._runs], per_owner):
            metrics.TAKEOVERS.inc(lease.taken_over)
            run = JobRun(lease, self._means, self._on_run_end)
            run.start()
            self._runs.append(run)
            # There may be more, but the leases already held come first.
            self.wake()

    def _on_run_end(self) -> None:
        self._on_change()
        self.wake()

    def _is_due(self, chore: str, seconds: float) -> bool:
        now = time.monotonic()
        if due := now >= self._due.get(chore, 0):
            self._due[chore] = now + seconds
        return due
