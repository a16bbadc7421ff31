"""The thread that claims jobs, keeps their leases and writes down how they are doing."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

import structlog

from stockade.model.errors import StockadeError
from stockade.service.coordinator import metrics
from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.dispatch.executor import QueueExecutor
from stockade.service.coordinator.job_run import JobRun, Stop
from stockade.service.coordinator.memory import MemoryTrimmer
from stockade.service.coordinator.store.database import Database, StoreUnavailableError
from stockade.service.coordinator.store.leases import Leases

_TICK_SECONDS = 0.2
_CHORE_SECONDS = 1.0
_HAND_BACK_SECONDS = 5.0
_log = structlog.get_logger()


@dataclass(frozen=True, kw_only=True)
class Policy:
    max_running: int
    lease_seconds: float
    keep_seconds: float


class Supervisor:
    def __init__(
        self,
        database: Database,
        dispatcher: Dispatcher,
        policy: Policy,
        on_change: Callable[[], None],
    ) -> None:
        """`on_change` is called, on any thread, after a job has changed in the store."""
        self._database, self._dispatcher, self._policy = database, dispatcher, policy
        self._leases = Leases(database, policy.lease_seconds)
        self._on_change = on_change
        # Why the store cannot be used, or empty.
        self.fault = "not connected yet"
        self._runs: list[JobRun] = []
        self._wake = threading.Event()
        self._claiming = self._alive = True
        self._trimmer = MemoryTrimmer()
        self._due: dict[str, float] = {}
        self._thread = threading.Thread(target=self._main, name="supervisor", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wake(self) -> None:
        self._wake.set()

    def drain(self, seconds: float) -> None:
        """Let running jobs finish for this long, then hand the rest back to the store."""
        self._claiming = False
        self._wait_for_runs(seconds)
        for run in self._runs:
            run.stop = run.stop or Stop.DRAINING
        self._wait_for_runs(_HAND_BACK_SECONDS)
        self._alive = False
        self.wake()
        self._thread.join(1)

    def _wait_for_runs(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while any(not run.ended for run in self._runs) and time.monotonic() < deadline:
            time.sleep(0.02)

    def _main(self) -> None:
        while self._alive:
            self._wake.clear()
            try:
                self._tick()
                self._set_fault("")
            except StoreUnavailableError as error:
                self._set_fault(error.cause)
            except StockadeError as error:
                self._set_fault(str(error))
            except Exception:
                # A dead thread would leave every job waiting for ever.
                _log.exception("supervisor failed")
                self._set_fault("internal error")
                time.sleep(1)
            self._wake.wait(_TICK_SECONDS)

    def _tick(self) -> None:
        if not self._database.migrated:
            self._database.migrate()
        self._runs = [run for run in self._runs if not run.ended]
        if self._runs:
            self._tend()
        self._claim()
        if self._is_due("chores", _CHORE_SECONDS):
            self._trimmer.sweep()
            if count := self._leases.expire(self._policy.keep_seconds):
                _log.info("jobs expired", count=count)
            for state, count in self._leases.census().items():
                metrics.JOBS.labels(state).set(count)

    def _tend(self) -> None:
        held = [run.lease for run in self._runs]
        if self.fault or self._is_due("renew", self._leases.seconds / 5):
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
        # One caller's jobs leave half the room to the others.
        limit, per_owner = self._policy.max_running, (self._policy.max_running + 1) // 2
        if not self._claiming or len(self._runs) >= limit:
            return
        if lease := self._leases.claim([run.lease for run in self._runs], per_owner):
            metrics.TAKEOVERS.inc(lease.taken_over)
            executor = QueueExecutor(self._dispatcher, lease.job_id, lease.problem_hash)
            run = JobRun(lease, self._leases, executor, self._on_run_end)
            run.start()
            self._runs.append(run)
            # There may be more, but the leases already held come first.
            self.wake()

    def _on_run_end(self) -> None:
        self._trimmer.needed = True
        self._on_change()
        self.wake()

    def _is_due(self, chore: str, seconds: float) -> bool:
        now = time.monotonic()
        if due := now >= self._due.get(chore, 0):
            self._due[chore] = now + seconds
        return due

    def _set_fault(self, fault: str) -> None:
        if fault and fault != self.fault:
            _log.warning("store unavailable", reason=fault)
        elif self.fault and not fault:
            _log.info("store connected")
        self.fault = fault
        metrics.STORE_UP.set(not fault)
