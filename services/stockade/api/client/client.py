"""The Python client."""

import contextlib
import logging
import math
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from stockade.api.client.connection import Connection, ServerError, UnfinishedError
from stockade.api.client.drafting import Question, draft
from stockade.api.client.job import Job, JobState, read_job
from stockade.api.coercion import coerce
from stockade.api.solver import Solver
from stockade.model.errors import InvalidInputError, StockadeError
from stockade.model.problem import Problem
from stockade.model.request import Progress, Request
from stockade.model.result import Result
from stockade.service.rpc.channel import Tls, parse_addresses
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.service.rpc.labels import check_labels
from stockade.service.rpc.settings import DEFAULT_COORDINATOR, bad_setting, check_token
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import request_pb2

_POLL_SECONDS = 0.05
_log = logging.getLogger("stockade")


class Client(Solver):
    """Answers questions on a coordinator. Threads may share one.

    `server` is HOST:PORT, or several with commas if they share a store. `tls=True` trusts the
    public authorities; `ca` names another, and `cert` and `key` identify the caller. A call is
    repeated for `reconnect_seconds` while no coordinator answers. `on_notice` hears why a job or
    call is waiting; by default that is logged as a warning. Among one caller's jobs, those of a
    higher `priority` go first. Every job gets the `labels`.
    """

    def __init__(
        self,
        server: str = DEFAULT_COORDINATOR,
        *,
        token: str | None = None,
        tls: bool = False,
        ca: str | Path | None = None,
        cert: str | Path | None = None,
        key: str | Path | None = None,
        reconnect_seconds: float = 600,
        on_notice: Callable[[str], None] = _log.warning,
        priority: int = 0,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        addresses = parse_addresses(server, "--server")
        security = Tls(ca, cert, key) if tls or ca or cert or key else None
        token = check_token(token.strip(), "token") if token else None
        if token and not security and not all(address.is_loopback for address in addresses):
            on_notice("the token will cross the network unencrypted; use TLS")
        self._notify, self._priority = on_notice, priority
        self._labels = check_labels(labels or {})
        self._connection = Connection(addresses, security, token, reconnect_seconds, on_notice)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def run(
        self,
        request: Request,
        on_progress: Callable[[Progress], None] | None = None,
        stop_reason: Callable[[], str | None] | None = None,
    ) -> Result:
        job = self._submit(request, "", None, None)
        with self._cancelling(job.id, stop_reason or (lambda: None)) as reasons:
            result = self.wait(job.id, on_progress)
        cancelled = reasons and result.reason == JobState.CANCELLED
        return replace(result, reason=reasons[0]) if cancelled else result

    def submit(
        self,
        problem: Problem | Request,
        question: Question | None = None,
        *,
        request_id: str = "",
        priority: int | None = None,
        labels: Mapping[str, str] | None = None,
        **options: Any,
    ) -> Job:
        """Start a job and return at once.

        `question` names a method, `solve` by default, and `options` are that method's.
        Submitting the same `request_id` again gives the same job.
        """
        return self._submit(draft(problem, question, options), request_id, priority, labels)

    def validate(
        self, problem: Problem | Request, question: Question | None = None, **options: Any
    ) -> None:
        """Raises what `submit` would raise for this question, and stores nothing."""
        request = draft(problem, question, options)
        self._send("Validate", request, lambda message: pb.ValidateRequest(request=message))

    def wait(
        self,
        job_id: str,
        on_progress: Callable[[Progress], None] | None = None,
        *,
        timeout: float | None = None,
    ) -> Result:
        """The job's result. Raises StockadeError if it ends without one.

        After `timeout` seconds it raises TimeoutError, and the job goes on.
        """
        reason = ""
        for job in self.watch(job_id, timeout=timeout):
            if job.progress and on_progress:
                on_progress(job.progress)
            if job.reason not in ("", reason) and not job.finished:
                self._notify(job.reason)
            reason = job.reason
        if job.result is None:
            ending = "failed" if job.state is JobState.FAILED else "was cancelled"
            raise StockadeError(f"job {job.id} {ending}: {job.reason or 'it had not started'}")
        if job.reason:
            self._notify(f"job {job.id} was cancelled {job.reason}")
        return job.result

    def watch(self, job_id: str, *, timeout: float | None = None) -> Iterator[Job]:
        """The job now and after changes, ending with the finished one. `timeout` is `wait`'s."""
        seconds = math.inf if timeout is None else coerce(timeout, float, ("timeout",))
        if not seconds >= 0:
            raise bad_setting("timeout", "give 0 or more seconds, or None")
        request, last = pb.WatchJobRequest(id=job_id), None
        deadline = time.monotonic() + seconds
        responses = self._connection.stream("WatchJob", request, f"job {job_id}", deadline)
        try:
            for response in responses:
                # The same comes again to keep a quiet stream open.
                if response != last:
                    yield read_job(response.job)
                if response.job.HasField("finish_time"):
                    return
                last = response
        except ServerError as error:
            if error.code == "NOT_FOUND":
                raise
            advice = f"The job is not lost: stockade jobs watch {job_id}"
            raise ServerError(error.code, f"{error}\n{advice}") from None
        finally:
            responses.close()
        # However short the timeout, a job that has finished is not reported as unfinished.
        final = self._connection.glance("GetJob", pb.GetJobRequest(id=job_id))
        if not (final and final.job.HasField("finish_time")):
            raise UnfinishedError(f"job {job_id} has not finished within {seconds:g} s; it goes on")
        yield read_job(final.job)

    def get(self, job_id: str) -> Job:
        return read_job(self._connection.call("GetJob", pb.GetJobRequest(id=job_id)).job)

    def request(self, job_id: str) -> Request:
        """What the job was asked: its `problem`, `options` and question. `submit` takes it."""
        response = self._connection.call("GetRequest", pb.GetRequestRequest(id=job_id))
        return from_proto(response.request, Request)

    def jobs(
        self,
        state: JobState | str | None = None,
        *,
        labels: Mapping[str, str] | None = None,
        all_callers: bool = False,
        caller: str = "",
    ) -> Iterator[Job]:
        """Your jobs, newest first and without results. An operator may ask for those of others."""
        if state and state not in list(JobState):
            raise bad_setting("state", f"use one of {', '.join(JobState)}")
        request = pb.ListJobsRequest(
            state=pb.JobState.Value(f"JOB_STATE_{(state or 'unspecified').upper()}"),
            all_callers=all_callers,
            caller=caller,
            labels=check_labels(labels or {}),
        )
        while True:
            page = self._connection.call("ListJobs", request)
            # A coordinator from before labels would ignore them, and list every job.
            wanted = request.labels.items()
            yield from (job for job in map(read_job, page.jobs) if wanted <= job.labels.items())
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def cancel(self, job_id: str) -> Job:
        """Ask the job to stop. `wait` then gives its best plan so far."""
        return read_job(self._connection.call("CancelJob", pb.CancelJobRequest(id=job_id)).job)

    def delete(self, job_id: str) -> None:
        """Remove a finished job."""
        self._connection.call("DeleteJob", pb.DeleteJobRequest(id=job_id))

    def _submit(
        self,
        request: Request,
        request_id: str,
        priority: int | None,
        labels: Mapping[str, str] | None,
    ) -> Job:
        # With an id, a call that is repeated after a lost response makes no second job.
        name = request_id or uuid.uuid4().hex
        rank = self._priority if priority is None else priority
        marks = check_labels(self._labels | check_labels(labels or {}))
        response = self._send(
            "SubmitJob",
            request,
            lambda message: pb.SubmitJobRequest(
                request=message, request_id=name, priority=rank, labels=marks
            ),
        )
        return read_job(response.job)

    def _send(
        self, method: str, request: Request, wrap: Callable[[request_pb2.Request], object]
    ) -> Any:
        try:
            return self._connection.call(method, wrap(to_proto(request, request_pb2.Request)))
        except (ValueError, TypeError) as error:
            from stockade.model.validation import validate_request

            # A status holds only the first few faults, and the wire not every Python value.
            if violations := validate_request(request):
                raise InvalidInputError(violations) from None
            if isinstance(error, InvalidInputError):
                raise
            raise bad_setting("request", f"cannot be sent: {error}") from None

    @contextlib.contextmanager
    def _cancelling(
        self, job_id: str, stop_reason: Callable[[], str | None]
    ) -> Iterator[list[str]]:
        """Cancels the job once there is a reason, which is then in the list."""
        reasons: list[str] = []
        done = threading.Event()

        def poll() -> None:
            while not done.wait(_POLL_SECONDS):
                if reason := stop_reason():
                    reasons.append(reason)
                    # The watch reports the same trouble. ValueError is a closed channel.
                    with contextlib.suppress(ServerError, ValueError):
                        self.cancel(job_id)
                    return

        threading.Thread(target=poll, name="cancel", daemon=True).start()
        try:
            yield reasons
        finally:
            done.set()
