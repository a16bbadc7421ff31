"""What a job's process does on a coordinator: from the stored request to the result."""

import time
from dataclasses import replace
from multiprocessing.connection import Connection

from stockade.model.request import Request
from stockade.model.result import Termination
from stockade.service.coordinator.search.executor import RelayedExecutor
from stockade.service.coordinator.search.messages import (
    Began,
    CheckFailed,
    Found,
    Progressed,
    Saved,
    Steer,
)
from stockade.service.events.event import headline_of
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.service.server.limits import Limits
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Checkpoint
from stockade.solver.questions.run import run
from stockade.v1 import batch_pb2, request_pb2, result_pb2


def search(
    connection: Connection,
    steer: Steer,
    limits: Limits,
    question: bytes,
    problem: bytes,
    saved: bytes | None,
) -> Found:
    began, request = time.process_time(), _request(question, problem)
    asked = request.options.time_limit
    limit = limits.time_limit(asked)
    request = replace(request, options=replace(request.options, time_limit=limit))
    resume = from_proto(batch_pb2.Checkpoint.FromString(saved), Checkpoint) if saved else None
    executor, send = RelayedExecutor(connection, steer), connection.send
    control = Control(
        on_progress=lambda progress: send(
            Progressed(to_proto(progress, request_pb2.Progress).SerializeToString())
        ),
        stop_reason=executor.stop_reason,
        on_checkpoint=lambda checkpoint: send(
            Saved(to_proto(checkpoint, batch_pb2.Checkpoint).SerializeToString())
        ),
        on_failed_check=lambda check: send(CheckFailed(str(check))),
        resume=resume,
    )
    send(Began(resume.seconds if resume else 0.0, limit))
    result = run(request, executor, control)
    if limit is not None and limit != asked and result.stats.seconds >= limit:
        warning = f"The server gave this job a time limit of {limit:g} s."
        result = replace(result, warnings=(*result.warnings, warning))
    message = to_proto(result, result_pb2.Result)
    return Found(
        message.SerializeToString(),
        headline_of(message).SerializeToString(),
        result.termination is Termination.LIMIT,
        result.stats.lp_solves,
        time.process_time() - began,
    )


def _request(question: bytes, problem: bytes) -> Request:
    message = request_pb2.Request.FromString(question)
    message.problem.ParseFromString(problem)
    return from_proto(message, Request)
