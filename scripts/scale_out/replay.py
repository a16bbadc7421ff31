"""Recorded batches through the real dispatcher, broker and consumers, with no solver."""

import contextlib
import itertools
import multiprocessing
import threading
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection

from scripts.cluster.process import wait_for
from scripts.scale_out.simulation import Recorded
from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.dispatch.fair_queue import Backlog
from stockade.service.coordinator.search.executor import RelayedExecutor
from stockade.service.coordinator.search.messages import Steer
from stockade.service.coordinator.search.relay import Relay
from stockade.service.queue.broker import Broker
from stockade.service.queue.topology import Topology
from stockade.service.queue.url import parse_broker
from stockade.service.rpc.codec import to_proto
from stockade.service.server.logs import configure_logs
from stockade.service.server.processes.memory import MemoryLimits
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.worker.consumer import Consumer
from stockade.solver.batches.messages import Batch
from stockade.v1 import batch_pb2

# The problem hash that asks for answers without the recorded wait.
_AT_ONCE = "at once"
_Script = dict[bytes, tuple[bytes, float]]


@dataclass(frozen=True)
class Rate:
    per_second: float
    # The processor seconds of the coordinator and the job's process, for each batch.
    cpu: float


def _serve(url: str, topology: Topology, connections: int, script: _Script) -> None:
    def answer(
        broker: Broker, problem_hash: str, task: batch_pb2.Task, _: threading.Event
    ) -> Future[batch_pb2.Answer]:
        data, seconds = script[task.SerializeToString()]
        future: Future[batch_pb2.Answer] = Future()
        finish = partial(future.set_result, batch_pb2.Answer.FromString(data))
        broker.later(0 if problem_hash == _AT_ONCE else seconds, finish)
        return future

    configure_logs("error", "text")
    for _ in range(connections):
        broker = Broker(parse_broker(url), topology, "replay")
        Consumer(broker, partial(answer, broker)).start()
    threading.Event().wait()


def _ask(
    connection: Connection, steer: Steer, batches: list[Batch], in_flight: int, seconds: float
) -> tuple[int, float, float]:
    """In place of a search. Returns the answers, and the wall and processor seconds."""
    executor = RelayedExecutor(connection, steer)
    tasks, wanted, answered = itertools.cycle(batches), in_flight, 0
    began, cpu = time.monotonic(), time.process_time()
    while (elapsed := time.monotonic() - began) < seconds:
        for task in itertools.islice(tasks, wanted):
            executor.submit(task)
        wanted = len(executor.collect(0.05))
        answered += wanted
    return answered, elapsed, time.process_time() - cpu


class Replay:
    def __init__(
        self, dispatcher: Dispatcher, processes: ProcessPool, recording: list[Recorded]
    ) -> None:
        self._relay = partial(Relay, dispatcher, processes)
        self._tasks = [entry.batch for entry in recording]

    def measure(self, in_flight: int, seconds: float, *, at_once: bool) -> Rate:
        backlog = Backlog("replay", _AT_ONCE if at_once else "")
        with self._relay(backlog, f"{__name__}:_ask", self._tasks, in_flight, seconds) as relay:
            began = time.process_time()
            while not (returned := relay.receive()):
                pass
        answered, elapsed, cpu = returned.value
        return Rate(answered / elapsed, (cpu + time.process_time() - began) / answered)


@contextlib.contextmanager
def replaying(url: str, connections: int, recording: list[Recorded]) -> Iterator[Replay]:
    """The consumers share one other process, so this one's processor time is the coordinator's."""
    script = {
        to_proto(entry.batch, batch_pb2.Task).SerializeToString(): (
            to_proto(entry.answer, batch_pb2.Answer).SerializeToString(),
            entry.seconds,
        )
        for entry in recording
    }
    topology = Topology(f"replay-{uuid.uuid4().hex[:8]}")
    consumers = multiprocessing.get_context("spawn").Process(
        target=_serve, args=(url, topology, connections, script), daemon=True
    )
    configure_logs("error", "text")
    dispatcher = Dispatcher(Broker(parse_broker(url), topology, "replay"), max_attempts=3)
    consumers.start()
    dispatcher.start()
    try:
        wait_for(lambda: dispatcher.fleet.size == connections, "the consumers")
        with contextlib.closing(ProcessPool("replay", MemoryLimits.of(), [__name__])) as processes:
            yield Replay(dispatcher, processes, recording)
    finally:
        consumers.kill()
        dispatcher.broker.close()
