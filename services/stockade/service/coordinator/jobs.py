"""What callers can do with jobs, with the same owners, limits and errors over gRPC and HTTP.

All of it runs on the event loop. It raises InvalidInputError, LimitError or StatusError.
"""

import asyncio
import contextlib
import re
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Mapping
from types import MappingProxyType
from typing import TypeVar

import structlog

from stockade.service.coordinator.intake import Intake
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.coordinator.store.tables import State
from stockade.service.coordinator.watching import Watching
from stockade.service.rpc.labels import check_labels
from stockade.service.rpc.wire import as_field
from stockade.service.server.requests import refusal
from stockade.service.tracing.context import TraceContext
from stockade.service.tracing.spans import Span
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import request_pb2

_DEFAULT_PAGE, _MAX_PAGE = 50, 500
_STATES = {pb.JobState.Value(f"JOB_STATE_{state.name}"): state for state in State}
_NO_HEADERS: Mapping[str, str] = MappingProxyType({})
_T = TypeVar("_T")
_log = structlog.get_logger()


class Turn:
    """One caller's leave to do what is large. `Jobs.turn` gives it."""

    def __init__(
        self, caller: str, intake: Intake, catalog: Catalog, on_change: Callable[[], None]
    ) -> None:
        self._caller, self._intake = caller, intake
        self._catalog, self._on_change = catalog, on_change

    async def call(self, function: Callable[..., _T], *arguments: object) -> _T:
        """The value of a module's function, from a process under a job's limits."""
        return await self._intake.call(self._caller, function, *arguments)

    async def validate(self, data: bytes) -> None:
        """`data` is a serialized ValidateRequest."""
        await self._intake.vet(self._caller, "Validate", data)

    async def submit(
        self, data: bytes, headers: Mapping[str, str] = _NO_HEADERS, *, method: str = "SubmitJob"
    ) -> pb.Job:
        """`data` is the method's serialized message. `headers` may hold a trace context."""
        with Span("submit job", TraceContext.of(headers), "SERVER") as span:
            span.note(caller=self._caller, bytes=len(data))
            submission = await self._intake.vet(self._caller, method, data)
            job = await asyncio.to_thread(self._catalog.add, self._caller, submission, span.context)
            span.note(job=job.id)
        self._on_change()
        _log.info("job submitted", job=job.id, caller=self._caller, bytes=len(submission.problem))
        return job


class Jobs:
    def __init__(
        self, catalog: Catalog, watching: Watching, intake: Intake, on_change: Callable[[], None]
    ) -> None:
        """`on_change` is called, on any thread, after a job was added or cancelled."""
        self._catalog, self._watching = catalog, watching
        self._intake, self._on_change = intake, on_change

    @contextlib.asynccontextmanager
    async def turn(self, caller: str) -> AsyncIterator[Turn]:
        """A caller has a few at once. Read what it sends only within one."""
        async with self._intake.turn(caller):
            yield Turn(caller, self._intake, self._catalog, self._on_change)

    def is_operator(self, caller: str) -> bool:
        return caller in self._catalog.operators

    async def get(self, caller: str, job_id: str, result: bool = True) -> pb.Job:
        return (await asyncio.to_thread(self._catalog.get, caller, job_id, result)).job

    async def request(self, caller: str, job_id: str) -> bytes:
        """Serialized, as it may unfold to a hundred times its size. Call it within a turn."""
        problem, question = await asyncio.to_thread(self._catalog.request, caller, job_id)
        return as_field(request_pb2.Request.PROBLEM_FIELD_NUMBER, problem) + question

    async def page(self, caller: str, query: pb.ListJobsRequest) -> pb.ListJobsResponse:
        if query.page_size < 0:
            raise refusal("page_size", "must not be negative")
        if not re.fullmatch("[0-9]{0,18}", query.page_token):
            raise refusal("page_token", "must be the previous page's next_page_token")
        if query.state and query.state not in _STATES:
            raise refusal("state", f"{query.state} is not a job state")
        if not query.caller.isprintable():
            raise refusal("caller", "must be a caller's name")
        jobs, before = await asyncio.to_thread(
            self._catalog.page,
            caller,
            query.caller or (None if query.all_callers else caller),
            min(query.page_size or _DEFAULT_PAGE, _MAX_PAGE),
            int(query.page_token) if query.page_token else None,
            _STATES.get(query.state),
            check_labels(query.labels),
        )
        return pb.ListJobsResponse(jobs=jobs, next_page_token=str(before or ""))

    def watch(self, caller: str, job_id: str) -> AsyncGenerator[pb.Job]:
        """The job now and after changes, ending with the finished job. Close it after use."""
        return self._watching.follow(caller, job_id)

    async def cancel(self, caller: str, job_id: str) -> pb.Job:
        return await asyncio.to_thread(self._cancel, caller, job_id)

    async def delete(self, caller: str, job_id: str) -> None:
        await asyncio.to_thread(self._catalog.delete, caller, job_id)
        _log.info("job deleted", job=job_id, caller=caller)

    def _cancel(self, caller: str, job_id: str) -> pb.Job:
        job = self._catalog.cancel(caller, job_id)
        self._on_change()
        self._watching.notify()
        _log.info("job cancel requested", job=job_id, caller=job.caller, by=caller)
        return job
