"""The coordinator's gRPC services, as proto/stockade/v1/planner.proto describes them."""

import asyncio
import contextlib
import re
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor

import structlog

from stockade.model.errors import InvalidInputError, Violation
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.coordinator.store.tables import State
from stockade.service.coordinator.supervisor import Supervisor
from stockade.service.coordinator.watching import Watching
from stockade.service.server.interceptor import Code, Context, StatusError, caller
from stockade.service.server.limits import Limits
from stockade.service.server.requests import accept_request
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import planner_pb2_grpc, request_pb2, worker_pb2, worker_pb2_grpc

_DEFAULT_PAGE, _MAX_PAGE = 50, 500
_REQUEST_ID_LENGTH = 128
_STATES = {pb.JobState.Value(f"JOB_STATE_{state.name}"): state for state in State}
_log = structlog.get_logger()


class Planner(planner_pb2_grpc.PlannerServicer):
    def __init__(
        self, catalog: Catalog, supervisor: Supervisor, watching: Watching, limits: Limits
    ) -> None:
        self._catalog, self._supervisor = catalog, supervisor
        self._watching, self._limits = watching, limits
        # Its own threads, so that large problems delay no other kind of call.
        self._validators = ThreadPoolExecutor(4, "validate")

    async def SubmitJob(
        self, request: pb.SubmitJobRequest, context: Context
    ) -> pb.SubmitJobResponse:
        name = request.request_id
        if len(name) > _REQUEST_ID_LENGTH or not name.isprintable():
            raise _refusal("request_id", f"use up to {_REQUEST_ID_LENGTH} printable characters")
        return pb.SubmitJobResponse(job=await self._submit(request.request, name))

    async def GetJob(self, request: pb.GetJobRequest, context: Context) -> pb.GetJobResponse:
        snapshot = await asyncio.to_thread(self._catalog.get, caller.get(), request.id)
        return pb.GetJobResponse(job=snapshot.job)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Context) -> pb.ListJobsResponse:
        if request.page_size < 0:
            raise _refusal("page_size", "must not be negative")
        if not re.fullmatch("[0-9]{0,18}", request.page_token):
            raise _refusal("page_token", "must be the previous page's next_page_token")
        if request.state and request.state not in _STATES:
            raise _refusal("state", f"{request.state} is not a job state")
        jobs, before = await asyncio.to_thread(
            self._catalog.page,
            caller.get(),
            min(request.page_size or _DEFAULT_PAGE, _MAX_PAGE),
            int(request.page_token) if request.page_token else None,
            _STATES.get(request.state),
        )
        return pb.ListJobsResponse(jobs=jobs, next_page_token=str(before or ""))

    async def WatchJob(
        self, request: pb.WatchJobRequest, context: Context
    ) -> AsyncIterator[pb.WatchJobResponse]:
        async with contextlib.aclosing(self._watching.follow(caller.get(), request.id)) as jobs:
            async for job in jobs:
                yield pb.WatchJobResponse(job=job)

    async def CancelJob(
        self, request: pb.CancelJobRequest, context: Context
    ) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=await asyncio.to_thread(self._cancel, request.id))

    async def DeleteJob(
        self, request: pb.DeleteJobRequest, context: Context
    ) -> pb.DeleteJobResponse:
        await asyncio.to_thread(self._catalog.delete, caller.get(), request.id)
        _log.info("job deleted", job=request.id, caller=caller.get())
        return pb.DeleteJobResponse()

    async def Evaluate(self, request: pb.EvaluateRequest, context: Context) -> pb.EvaluateResponse:
        if not request.request.HasField("evaluate"):
            raise _refusal("evaluate", "must be given; SubmitJob takes the other questions")
        submission = asyncio.ensure_future(self._submit(request.request, ""))
        try:
            job = await asyncio.shield(submission)
            async with contextlib.aclosing(self._watching.follow(caller.get(), job.id)) as jobs:
                async for latest in jobs:
                    job = latest
        except BaseException:
            await asyncio.shield(self._withdraw(submission))
            raise
        if not job.HasField("result"):
            raise StatusError(Code.ABORTED, job.reason or "the job was cancelled")
        return pb.EvaluateResponse(result=job.result)

    async def Validate(self, request: pb.ValidateRequest, context: Context) -> pb.ValidateResponse:
        await self._validate(request.request)
        return pb.ValidateResponse()

    async def _validate(self, request: request_pb2.Request) -> None:
        await asyncio.wrap_future(self._validators.submit(accept_request, request, self._limits))

    async def _submit(self, request: request_pb2.Request, request_id: str) -> pb.Job:
        await self._validate(request)
        job = await asyncio.to_thread(self._catalog.add, caller.get(), request_id, request)
        self._supervisor.wake()
        _log.info("job submitted", job=job.id, caller=caller.get())
        return job

    async def _withdraw(self, submission: asyncio.Future[pb.Job]) -> None:
        """Cancel a job whose id nobody else knows, if it was stored at all."""
        with contextlib.suppress(Exception):
            await asyncio.to_thread(self._cancel, (await submission).id)

    def _cancel(self, job_id: str) -> pb.Job:
        job = self._catalog.cancel(caller.get(), job_id)
        self._supervisor.wake()
        self._watching.notify()
        _log.info("job cancel requested", job=job_id, caller=caller.get())
        return job


class Problems(worker_pb2_grpc.ProblemsServicer):
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog

    async def GetProblem(
        self, request: worker_pb2.GetProblemRequest, context: Context
    ) -> worker_pb2.GetProblemResponse:
        problem = await asyncio.to_thread(self._catalog.problem, request.problem_hash)
        return worker_pb2.GetProblemResponse(problem=problem)


def _refusal(field: str, message: str) -> InvalidInputError:
    return InvalidInputError([Violation((field,), "", message)])
