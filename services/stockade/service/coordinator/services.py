"""The coordinator's gRPC services, as proto/stockade/v1/planner.proto describes them."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable
from typing import Any

import grpc
from google.protobuf.message_factory import GetMessageClass

from stockade.service.coordinator.jobs import Jobs
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.rpc.wire import as_field
from stockade.service.server.interceptor import Context, caller
from stockade.service.server.requests import refusal
from stockade.service.server.status import Code, StatusError
from stockade.v1 import planner_pb2 as pb
from stockade.v1 import worker_pb2, worker_pb2_grpc


class Planner:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs

    def handler(self) -> grpc.GenericRpcHandler:
        """In place of the generated one, which would parse every problem on its way in or out."""
        service, handlers = pb.DESCRIPTOR.services_by_name["Planner"], {}
        for method in service.methods:
            kind = grpc.unary_unary_rpc_method_handler
            parse: Callable[[bytes], object] = GetMessageClass(method.input_type).FromString
            write: Callable[[Any], bytes] = GetMessageClass(method.output_type).SerializeToString
            if method.server_streaming:
                kind = grpc.unary_stream_rpc_method_handler
            elif "request" in method.input_type.fields_by_name:
                # On the wire, one message is the same as a stream of one.
                kind, parse = grpc.stream_unary_rpc_method_handler, bytes
            elif "request" in method.output_type.fields_by_name:
                write = bytes
            handlers[method.name] = kind(getattr(self, method.name), parse, write)
        return grpc.method_handlers_generic_handler(service.full_name, handlers)

    async def SubmitJob(self, _: object, context: Context) -> pb.SubmitJobResponse:
        return pb.SubmitJobResponse(job=await self._submit("SubmitJob", context))

    async def GetJob(self, request: pb.GetJobRequest, context: Context) -> pb.GetJobResponse:
        return pb.GetJobResponse(job=await self._jobs.get(caller.get(), request.id))

    async def GetRequest(self, request: pb.GetRequestRequest, context: Context) -> bytes:
        async with self._jobs.turn(caller.get()):
            data = await self._jobs.request(caller.get(), request.id)
            return as_field(pb.GetRequestResponse.REQUEST_FIELD_NUMBER, data)

    async def ListJobs(self, request: pb.ListJobsRequest, context: Context) -> pb.ListJobsResponse:
        return await self._jobs.page(caller.get(), request)

    async def WatchJob(
        self, request: pb.WatchJobRequest, context: Context
    ) -> AsyncIterator[pb.WatchJobResponse]:
        async with contextlib.aclosing(self._jobs.watch(caller.get(), request.id)) as jobs:
            async for job in jobs:
                yield pb.WatchJobResponse(job=job)

    async def CancelJob(
        self, request: pb.CancelJobRequest, context: Context
    ) -> pb.CancelJobResponse:
        return pb.CancelJobResponse(job=await self._jobs.cancel(caller.get(), request.id))

    async def DeleteJob(
        self, request: pb.DeleteJobRequest, context: Context
    ) -> pb.DeleteJobResponse:
        await self._jobs.delete(caller.get(), request.id)
        return pb.DeleteJobResponse()

    async def Evaluate(self, _: object, context: Context) -> pb.EvaluateResponse:
        submission = asyncio.ensure_future(self._submit("Evaluate", context))
        try:
            job = await asyncio.shield(submission)
            async with contextlib.aclosing(self._jobs.watch(caller.get(), job.id)) as jobs:
                async for latest in jobs:
                    job = latest
        except BaseException:
            await asyncio.shield(self._withdraw(submission))
            raise
        if not job.HasField("result"):
            raise StatusError(Code.ABORTED, job.reason or "the job was cancelled")
        return pb.EvaluateResponse(result=job.result)

    async def Validate(self, _: object, context: Context) -> pb.ValidateResponse:
        async with self._jobs.turn(caller.get()) as turn:
            await turn.validate(await _read(context))
        return pb.ValidateResponse()

    async def _submit(self, method: str, context: Context) -> pb.Job:
        pairs: Any = context.invocation_metadata() or ()
        async with self._jobs.turn(caller.get()) as turn:
            return await turn.submit(await _read(context), dict(pairs), method=method)

    async def _withdraw(self, submission: asyncio.Future[pb.Job]) -> None:
        """Cancel a job whose id nobody else knows, if it was stored at all."""
        with contextlib.suppress(Exception):
            await self._jobs.cancel(caller.get(), (await submission).id)


async def _read(context: Context) -> bytes:
    if not isinstance(data := await context.read(), bytes):
        raise refusal("request", "is missing")
    return data


class Problems(worker_pb2_grpc.ProblemsServicer):
    def __init__(self, catalog: Catalog) -> None:
        self._catalog = catalog

    async def GetProblem(
        self, request: worker_pb2.GetProblemRequest, context: Context
    ) -> worker_pb2.GetProblemResponse:
        problem = await asyncio.to_thread(self._catalog.problem, request.problem_hash)
        return worker_pb2.GetProblemResponse(problem=problem)
