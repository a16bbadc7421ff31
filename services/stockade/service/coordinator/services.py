"""The coordinator's gRPC services, as proto/stockade/v1/planner.proto describes them."""

import asyncio
import contextlib
import re
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager

import grpc
import structlog
from google.protobuf.message_factory import GetMessageClass

from stockade.service.coordinator.intake import Intake
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.coordinator.store.tables import State
from stockade.service.coordinator.submission import Submission
from stockade.service.coordinator.supervisor import Supervisor
from stockade.service.coordinator.watching import Watching
from stockade.service.server.interceptor import Code, Context, StatusError, caller
from stockade.service.server.requests import refusal
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import worker_pb2, worker_pb2_grpc

_DEFAULT_PAGE, _MAX_PAGE = 50, 500
_STATES = {pb.JobState.Value(f"JOB_STATE_{state.name}"): state for state in State}
_log = structlog.get_logger()


class Planner:
    def __init__(
        self, catalog: Catalog, supervisor: Supervisor, watching: Watching, intake: Intake
    ) -> None:
        self._catalog, self._supervisor = catalog, supervisor
        self._watching, self._intake = watching, intake

    def handler(self) -> grpc.GenericRpcHandler:
        """In place of the generated one, which would read and parse every problem on arrival."""
        service, handlers = pb.DESCRIPTOR.services_by_name["Planner"], {}
        for method in service.methods:
            kind = grpc.unary_unary_rpc_method_handler
            parse: Callable[[bytes], object] = GetMessageClass(method.input_type).FromString
            if method.server_streaming:
                kind = grpc.unary_stream_rpc_method_handler
            elif "request" in method.input_type.fields_by_name:
                # On the wire, one message is the same as a stream of one.
                kind, parse = grpc.stream_unary_rpc_method_handler, bytes
            write = GetMessageClass(method.output_type).SerializeToString
            handlers[method.name] = kind(getattr(self, method.name), parse, write)
        return grpc.method_handlers_generic_handler(service.full_name, handlers)

    async def SubmitJob(self, _: object, context: Context) -> pb.SubmitJobResponse:
        return pb.SubmitJobResponse(job=await self._submit("SubmitJob", context))

    async def GetJob(self, request: pb.GetJobRequest, context: Context) -> pb.GetJobResponse:
        snapshot = await asyncio.to_thread(self._catalog.get, caller.get(), request.id)
        return pb.GetJobResponse(job=snapshot.job)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Context) -> pb.ListJobsResponse:
        if request.page_size < 0:
            raise refusal("page_size", "must not be negative")
        if not re.fullmatch("[0-9]{0,18}", request.page_token):
            raise refusal("page_token", "must be the previous page's next_page_token")
        if request.state and request.state not in _STATES:
            raise refusal("state", f"{request.state} is not a job state")
        if not request.caller.isprintable():
            raise refusal("caller", "must be a caller's name")
        jobs, before = await asyncio.to_thread(
            self._catalog.page,
            caller.get(),
            request.caller or (None if request.all_callers else caller.get()),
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

    async def Evaluate(self, _: object, context: Context) -> pb.EvaluateResponse:
        submission = asyncio.ensure_future(self._submit("Evaluate", context))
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

    async def Validate(self, _: object, context: Context) -> pb.ValidateResponse:
        async with self._take("Validate", context):
            return pb.ValidateResponse()

    def _take(self, method: str, context: Context) -> AbstractAsyncContextManager[Submission]:
        async def read() -> bytes:
            if not isinstance(data := await context.read(), bytes):
                raise refusal("request", "is missing")
            return data

        return self._intake.take(caller.get(), method, read)

    async def _submit(self, method: str, context: Context) -> pb.Job:
        async with self._take(method, context) as submission:
            job = await asyncio.to_thread(self._catalog.add, caller.get(), submission)
        self._supervisor.wake()
        _log.info("job submitted", job=job.id, caller=caller.get(), bytes=len(submission.problem))
        return job

    async def _withdraw(self, submission: asyncio.Future[pb.Job]) -> None:
        """Cancel a job whose id nobody else knows, if it was stored at all."""
        with contextlib.suppress(Exception):
            await asyncio.to_thread(self._cancel, (await submission).id)

    def _cancel(self, job_id: str) -> pb.Job:
        job = self._catalog.cancel(caller.get(), job_id)
        self._supervisor.wake()
        self._watching.notify()
        _log.info("job cancel requested", job=job_id, caller=job.caller, by=caller.get())
        return job


class Problems(worker_pb2_grpc.ProblemsServicer):
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog

    async def GetProblem(
        self, request: worker_pb2.GetProblemRequest, context: Context
    ) -> worker_pb2.GetProblemResponse:
        problem = await asyncio.to_thread(self._catalog.problem, request.problem_hash)
        return worker_pb2.GetProblemResponse(problem=problem)
