"""One leased job: a thread that follows its search, and writes down how it ends."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeVar

import structlog

from stockade.model.errors import StockadeError
from stockade.service.coordinator import metrics
from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.dispatch.fair_queue import Backlog
from stockade.service.coordinator.search.messages import (
    Began,
    CheckFailed,
    Found,
    Progressed,
    Saved,
)
from stockade.service.coordinator.search.relay import Relay
from stockade.service.coordinator.store.health import StoreError
from stockade.service.coordinator.store.leases import Lease, Leases, Status
from stockade.service.coordinator.store.tables import Part, State
from stockade.service.server.limits import Limits
from stockade.service.server.logs import describe_failure
from stockade.service.server.processes.child import Returned
from stockade.service.server.processes.memory import MIB
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.tracing.spans import Span

SEARCHING = "stockade.service.coordinator.search.searching"
# Reading a large problem, and writing its result, cannot be interrupted.
_STOP_SECONDS_PER_MIB = 1.0
_RETRY_SECONDS = 0.25
# For a call that fails although the store seems well before each try.
_TRIES = 4
# A problem is in this process's memory only on its way from the store to the search.
_LOADING = threading.Semaphore(2)
_T = TypeVar("_T")


class Stop(StrEnum):
    CANCELLED = "cancelled"
    DRAINING = "the coordinator is stopping"
    LEASE_LOST = "another coordinator has the job"


@dataclass(frozen=True, kw_only=True)
class Means:
    """What all runs on a coordinator share."""

    leases: Leases
    dispatcher: Dispatcher
    processes: ProcessPool
    limits: Limits
    # What a search gets to end by itself, after its time limit or a stop.
    stop_seconds: float


class JobRun:
    def __init__(self, lease: Lease, means: Means, on_end: Callable[[], None]) -> None:
        self.lease, self._means, self._leases, self._on_end = lease, means, means.leases, on_end
        self.stop = Stop.CANCELLED if lease.cancelling else None
        self.ended = False
        # What the store holds, as far as this run knows.
        self.reported: Status | None = None
        if lease.queued_seconds is not None:
            Span("wait in queue", lease.trace, ago=lease.queued_seconds).end()
        self._span = Span("run job", lease.trace)
        self._span.note(job=lease.job_id, caller=lease.owner, takeovers=lease.takeovers)
        facts = lease.job_id, lease.problem_hash, lease.owner, lease.priority
        self._backlog = Backlog(*facts, self._span.context)
        self._progress: bytes | None = None
        self._checkpoint: bytes | None = None
        self._saved_checkpoint: bytes | None = None
        self._use: dict[str, float] = {}
        self._log = structlog.get_logger().bind(job=lease.job_id, caller=lease.owner)

    def start(self) -> None:
        threading.Thread(target=self._main, name=self.lease.job_id, daemon=True).start()

    def status(self, reason: str | None = None) -> Status:
        waiting = self._means.dispatcher.fault(self._backlog)
        return Status(self._progress, waiting if reason is None else reason)

    def save_checkpoint(self) -> None:
        """Not on the run's thread, which a slow store must not hold up. Each is tried once."""
        if (data := self._checkpoint) is not None and data is not self._saved_checkpoint:
            self._saved_checkpoint = data
            self._leases.save_checkpoint(self.lease, data)

    def _main(self) -> None:
        try:
            with self._span:
                self._run()
        except StoreError as error:
            # The lease runs out, and the job is taken up again.
            self._log.warning("job not recorded", reason=error.cause)
        except Exception:
            self._log.exception("job not recorded")
        finally:
            self.ended = True
            self._on_end()

    def _run(self) -> None:
        began, found, reason = time.monotonic(), None, ""
        try:
            found = self._search()
            self._use |= {"lp_solves": found.lp_solves, "search_seconds": found.cpu_seconds}
            state = State.CANCELLED if self.stop and found.unfinished else State.SUCCEEDED
        except Exception as error:
            state = State.CANCELLED if self.stop else State.FAILED
            reason = _describe(error, self._log)
        seconds, backlog = time.monotonic() - began, self._backlog
        use = {"seconds": seconds, "worker_seconds": backlog.worker_seconds, **self._use}
        log = self._log.bind(batches=backlog.batches, **{k: round(v, 3) for k, v in use.items()})
        self._span.note(batches=backlog.batches, **use)
        if self.stop is Stop.DRAINING and state is not State.SUCCEEDED:
            self.save_checkpoint()
            self._leases.release(self.lease, self.status("waiting for a coordinator"))
            self._span.note(outcome="handed back")
            log.info("job handed back")
        elif self.stop is not Stop.LEASE_LOST and (end := self._finish(state, reason, found)):
            state, reason = end
            metrics.JOBS_FINISHED.labels(state).inc()
            metrics.JOB_SECONDS.observe(seconds)
            self._span.note(outcome=state.value)
            if state is State.FAILED:
                self._span.fail(reason)
            log.info("job finished", state=state.value, reason=reason)
        else:
            self._span.note(outcome="lost")
            log.warning("job lost to another coordinator")

    def _finish(self, state: State, reason: str, found: Found | None) -> tuple[State, str] | None:
        """How it is recorded. None if the lease was lost."""
        result, headline = (found.result, found.headline) if found else (None, None)
        try:
            if result and len(result) > self._leases.most_bytes:
                raise StockadeError(f"it has {len(result) // MIB:,} MiB; solve this embedded")
            end = self.lease, state, self.status(reason), result, headline
            held = self._patiently(lambda: self._leases.finish(*end))
        except Exception as error:
            if result is None:
                raise
            reason = f"its result cannot be stored: {_describe(error, self._log)}"
            return self._finish(State.FAILED, reason, None)
        return (state, reason) if held else None

    def _search(self) -> Found:
        relay, grace = self._patiently(self._launch)
        with relay:
            try:
                return self._follow(relay, grace)
            finally:
                self._use["peak_mib"] = relay.process.peak_bytes // MIB

    def _launch(self) -> tuple[Relay, float]:
        means = self._means
        with _LOADING:
            parts = self._leases.load(self.lease)
            request = parts[Part.QUESTION], parts[Part.PROBLEM], parts.get(Part.CHECKPOINT)
            call = f"{SEARCHING}:search", means.limits, *request
            relay = Relay(means.dispatcher, means.processes, self._backlog, *call)
        return relay, means.stop_seconds + _STOP_SECONDS_PER_MIB * len(parts[Part.PROBLEM]) / MIB

    def _follow(self, relay: Relay, grace: float) -> Found:
        limit_at = math.inf
        while True:
            if (stop := self.stop) is Stop.LEASE_LOST:
                raise StockadeError(stop)
            if stop or time.monotonic() > limit_at:
                event = "it was told to stop" if stop else "its time limit"
                reason = (
                    f"its search went on for {grace:.0f} s after {event}, and was ended by force"
                )
                relay.process.end_within(grace, StockadeError(reason))
            match relay.receive(stop.value if stop else None):
                case Began(resumed_at, limit):
                    takeovers = self.lease.takeovers
                    self._log.info("job started", takeovers=takeovers, resumed_at=resumed_at)
                    if limit is not None:
                        limit_at = time.monotonic() + limit - resumed_at
                case Progressed(progress):
                    self._progress = progress
                case Saved(checkpoint) if len(checkpoint) <= self._leases.most_bytes:
                    self._checkpoint = checkpoint
                case CheckFailed(check):
                    metrics.FAILED_CHECKS.labels(check).inc()
                    self._log.warning("last check failed", check=check)
                case Returned(Found() as found):
                    return found

    def _patiently(self, call: Callable[[], _T]) -> _T:
        """Waits for as long as the whole store is in trouble."""
        for failures in range(_TRIES - 1):
            with contextlib.suppress(StoreError):
                return call()
            time.sleep(_RETRY_SECONDS * 2**failures)
            while self._leases.health.error:
                time.sleep(_RETRY_SECONDS)
        return call()


def _describe(error: Exception, log: structlog.typing.FilteringBoundLogger) -> str:
    return error.summary if isinstance(error, StoreError) else describe_failure(error, log)
