"""The gRPC `Worker` service."""

import asyncio
import threading

import structlog

from stockade.service.rpc.identity import digest
from stockade.service.server.interceptor import Context
from stockade.service.server.limits import Limits
from stockade.service.server.logs import describe_failure
from stockade.service.server.requests import accept_request
from stockade.service.server.status import Code, StatusError
from stockade.service.worker.batch_thread import BatchThread
from stockade.v1 import problem_pb2, request_pb2, worker_pb2, worker_pb2_grpc

_MAX_CALLS = 64


class Worker(worker_pb2_grpc.WorkerServicer):
    def __init__(self, batch_thread: BatchThread, limits: Limits) -> None:
        self._batch_thread, self._limits = batch_thread, limits
        self._calls = asyncio.Semaphore(_MAX_CALLS)

    async def RunTask(
        self, request: worker_pb2.RunTaskRequest, context: Context
    ) -> worker_pb2.RunTaskResponse:
        if not (request.WhichOneof("subject") and request.HasField("task")):
            raise StatusError(Code.INVALID_ARGUMENT, "give a task, and a problem or its hash")
        if self._calls.locked():
            raise StatusError(Code.RESOURCE_EXHAUSTED, f"{_MAX_CALLS} tasks are already waiting")
        async with self._calls:
            key, problem, stop = request.problem_hash, None, threading.Event()
            if request.HasField("problem"):
                key, problem = await asyncio.to_thread(self._accept, request.problem)
            try:
                running = self._batch_thread.start(key, request.task, stop, problem)
                return worker_pb2.RunTaskResponse(answer=await asyncio.wrap_future(running))
            except StatusError:
                raise
            except Exception as error:
                reason = describe_failure(error, structlog.get_logger())
                raise StatusError(Code.ABORTED, reason) from None
            finally:
                stop.set()

    def _accept(self, message: problem_pb2.Problem) -> tuple[str, bytes]:
        accept_request(request_pb2.Request(problem=message), self._limits)
        data = message.SerializeToString(deterministic=True)
        return digest(data), data
