"""What a job's process does on a worker: it holds one problem's models, and answers its tasks."""

from functools import cache
from multiprocessing.connection import Connection

from stockade.model.problem import Problem
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.service.worker.signals import Signal
from stockade.solver.batches.errors import AbandonedError
from stockade.solver.batches.messages import Batch
from stockade.solver.workers.runner import Runner
from stockade.v1 import batch_pb2, problem_pb2

# A sweep over congestion has a variant for each curve, and a last check one more.
_VARIANTS = 8


def answer(connection: Connection, problem: bytes) -> None:
    """Each serialized task gets its serialized answer, or `STOP` if it was told so."""
    runner = Runner(max_problems=_VARIANTS)

    @cache
    def load() -> Problem:
        return from_proto(problem_pb2.Problem.FromString(problem), Problem)

    while (message := connection.recv()) is not Signal.END:
        if message is Signal.STOP:
            continue
        batch = from_proto(batch_pb2.Task.FromString(message), Batch)
        try:
            # Nothing but a stop can come while a task runs.
            found = runner.run("", load, batch, connection.poll)
        except AbandonedError:
            connection.send(Signal.STOP)
        else:
            connection.send(to_proto(found, batch_pb2.Answer).SerializeToString())
