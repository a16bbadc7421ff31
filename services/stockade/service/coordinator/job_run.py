"""One leased job, searched on its own thread."""

import contextlib
import threading
import time
from collections.abc import Callable
from enum import StrEnum
from typing import TypeVar

import structlog

from stockade.model.errors import StockadeError
from stockade.model.request import Progress, Request
from stockade.model.result import Result, Termination
from stockade.service.coordinator import metrics
from stockade.service.coordinator.dispatch.executor import QueueExecutor
from stockade.service.coordinator.store.database import StoreUnavailableError
from stockade.service.coordinator.store.leases import Lease, Leases, Status
from stockade.service.coordinator.store.tables import Part, State
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.service.server.logs import describe_failure
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Checkpoint
from stockade.solver.questions.run import run
from stockade.v1 import batch_pb2, request_pb2, result_pb2

# A job that kills coordinators must not go on doing so for ever.
MAX_TAKEOVERS = 10
_RETRY_SECONDS = 0.25
_T = TypeVar("_T")


class Stop(StrEnum):
    CANCELLED = "cancelled"
    DRAINING = "the coordinator is stopping"
    LEASE_LOST = "another coordinator has the job"


class JobRun:
    def __init__(
        self, lease: Lease, leases: Leases, executor: QueueExecutor, on_end: Callable[[], None]
    ) -> None:
        self.lease, self._leases, self._executor, self._on_end = lease, leases, executor, on_end
        self.stop = Stop.CANCELLED if lease.cancelling else None
        self.ended = False
        # What the store holds, as far as this run knows.
        self.reported: Status | None = None
        self._progress: Progress | None = None
        self._checkpoint: bytes | None = None
        self._saved_checkpoint: bytes | None = None
        self._log = structlog.get_logger().bind(job=lease.job_id)

    def start(self) -> None:
        threading.Thread(target=self._main, name=self.lease.job_id, daemon=True).start()

    def status(self, reason: str | None = None) -> Status:
        progress = self._progress and to_proto(self._progress, request_pb2.Progress)
        return Status(
            progress.SerializeToString() if progress else None,
            self._executor.fault if reason is None else reason,
        )

    def save_checkpoint(self) -> None:
        """Not on the search's thread, which a slow store must not hold up."""
        if (data := self._checkpoint) is not None and data is not self._saved_checkpoint:
            self._leases.save_checkpoint(self.lease, data)
            self._saved_checkpoint = data

    def _main(self) -> None:
        try:
            self._run()
        except Exception:
            # The lease runs out, and the job is taken up again.
            self._log.exception("job not recorded")
        finally:
            self.ended = True
            self._on_end()

    def _run(self) -> None:
        began, result, reason = time.monotonic(), None, ""
        try:
            with contextlib.closing(self._executor):
                found = self._search()
            result = to_proto(found, result_pb2.Result).SerializeToString()
            cut_short = self.stop and found.termination is Termination.LIMIT
            state = State.CANCELLED if cut_short else State.SUCCEEDED
        except Exception as error:
            state, reason = State.FAILED, describe_failure(error, self._log)
        if self.stop is Stop.DRAINING and state is not State.SUCCEEDED:
            self.save_checkpoint()
            self._leases.release(self.lease, self.status("waiting for a coordinator"))
            self._log.info("job handed back")
        elif self.stop is not Stop.LEASE_LOST and self._patiently(
            lambda: self._leases.finish(self.lease, state, self.status(reason), result)
        ):
            seconds = time.monotonic() - began
            metrics.JOBS_FINISHED.labels(state).inc()
            metrics.JOB_SECONDS.observe(seconds)
            self._log.info("job finished", state=state.value, reason=reason, seconds=seconds)
        else:
            self._log.warning("job lost to another coordinator")

    def _search(self) -> Result:
        if self.lease.takeovers > MAX_TAKEOVERS:
            raise StockadeError(
                f"{self.lease.takeovers} coordinators died while running this job, perhaps for "
                "lack of memory"
            )
        request, resume = self._load()
        resumed_at = resume.seconds if resume else 0
        self._log.info("job started", takeovers=self.lease.takeovers, resumed_at=resumed_at)
        control = Control(
            on_progress=self._note_progress,
            stop_reason=lambda: self.stop.value if self.stop else None,
            on_checkpoint=self._note_checkpoint,
            on_failed_check=self._note_failed_check,
            resume=resume,
        )
        return run(request, self._executor, control)

    def _load(self) -> tuple[Request, Checkpoint | None]:
        parts = self._patiently(lambda: self._leases.load(self.lease))
        message = request_pb2.Request.FromString(parts[Part.QUESTION])
        message.problem.ParseFromString(parts[Part.PROBLEM])
        saved = parts.get(Part.CHECKPOINT)
        resume = from_proto(batch_pb2.Checkpoint.FromString(saved), Checkpoint) if saved else None
        return from_proto(message, Request), resume

    def _note_progress(self, progress: Progress) -> None:
        self._progress = progress

    def _note_failed_check(self, check: str) -> None:
        metrics.FAILED_CHECKS.labels(check).inc()
        self._log.warning("last check failed", check=str(check))

    def _note_checkpoint(self, checkpoint: Checkpoint) -> None:
        self._checkpoint = to_proto(checkpoint, batch_pb2.Checkpoint).SerializeToString()

    def _patiently(self, call: Callable[[], _T]) -> _T:
        while True:
            with contextlib.suppress(StoreUnavailableError):
                return call()
            time.sleep(_RETRY_SECONDS)
