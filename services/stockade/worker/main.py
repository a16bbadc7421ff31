"""A worker process, from start to drain."""

import asyncio

from stockade.broker.link import Link
from stockade.serving.doors import Doors
from stockade.serving.limits import Limits
from stockade.serving.server import Server
from stockade.v1 import worker_pb2_grpc
from stockade.worker.consumer import Consumer
from stockade.worker.problems import ProblemSource
from stockade.worker.service import Worker
from stockade.worker.workbench import Workbench


async def serve(
    *,
    doors: Doors,
    limits: Limits,
    link: Link,
    problems: ProblemSource,
    cached_problems: int,
    drain_seconds: float,
) -> None:
    # One each, so that a long call cannot hold up a batch that no other worker can take.
    for_queue, for_calls = (Workbench(problems, cached_problems) for _ in range(2))
    consumer = Consumer(link, for_queue.start)
    server = Server(doors, limits, {"stockade.v1.Worker": doors.worker_tokens})
    worker_pb2_grpc.add_WorkerServicer_to_server(Worker(for_calls, limits), server.grpc)

    await server.start(lambda: link.outage)
    consumer.start()
    await server.serve_until_signalled()

    await asyncio.gather(
        asyncio.to_thread(consumer.drain, drain_seconds), server.stop(grace=drain_seconds)
    )
    link.close()
