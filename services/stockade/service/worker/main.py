"""A worker process, from start to drain."""

import asyncio
import contextlib

from stockade.service.queue.broker import Broker
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits
from stockade.service.server.processes.memory import MemoryLimits
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.server.server import Server
from stockade.service.worker.batch_thread import BatchThread
from stockade.service.worker.consumer import Consumer
from stockade.service.worker.problems import ProblemSource
from stockade.service.worker.service import Worker
from stockade.service.worker.warm_problems import PRELOADED, CacheLimits, WarmProblems
from stockade.v1 import worker_pb2_grpc


async def serve(
    *,
    endpoints: Endpoints,
    limits: Limits,
    memory: MemoryLimits,
    broker: Broker,
    problems: ProblemSource,
    cache: CacheLimits,
    drain_seconds: float,
) -> None:
    with contextlib.closing(ProcessPool("worker", memory, PRELOADED)) as processes:
        warm = WarmProblems(processes, cache)
        # One each, so that a long call cannot hold up a batch that no other worker can take.
        for_queue, for_calls = (BatchThread(problems.fetch, warm) for _ in range(2))
        consumer = Consumer(broker, for_queue.start, warm.release)
        server = Server(endpoints, limits, {"stockade.v1.Worker": endpoints.worker_tokens})
        worker_pb2_grpc.add_WorkerServicer_to_server(Worker(for_calls, limits), server.grpc)

        processes.warm_up()
        await server.start(lambda: broker.outage)
        consumer.start()
        await server.serve_until()

        await asyncio.gather(
            asyncio.to_thread(consumer.drain, drain_seconds), server.stop(grace=drain_seconds)
        )
        broker.close()
