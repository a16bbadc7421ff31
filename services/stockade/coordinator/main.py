"""A coordinator process, from start to drain."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from stockade.broker.link import Link
from stockade.coordinator.dispatch.dispatcher import Dispatcher
from stockade.coordinator.services import Planner, Problems
from stockade.coordinator.store.catalog import Catalog
from stockade.coordinator.store.database import Database, StoreUnavailableError
from stockade.coordinator.supervisor import Policy, Supervisor
from stockade.coordinator.watching import Watching
from stockade.model.errors import StockadeError
from stockade.serving.doors import Doors
from stockade.serving.limits import Limits
from stockade.serving.server import Server
from stockade.v1 import planner_pb2_grpc, worker_pb2_grpc

_STORE_THREADS = 8


async def serve(
    *,
    doors: Doors,
    limits: Limits,
    link: Link,
    database: Database,
    policy: Policy,
    max_attempts: int,
    drain_seconds: float,
) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_STORE_THREADS, "store"))
    _open(database)
    catalog, dispatcher = Catalog(database, limits.queued_jobs), Dispatcher(link, max_attempts)
    watching = Watching(catalog, limits.watchers)
    supervisor = Supervisor(database, dispatcher, policy, watching.notify)
    server = Server(
        doors,
        limits,
        {"stockade.v1.Planner": doors.user_tokens, "stockade.v1.Problems": doors.worker_tokens},
    )
    planner = Planner(catalog, supervisor, watching, limits)
    planner_pb2_grpc.add_PlannerServicer_to_server(planner, server.grpc)
    worker_pb2_grpc.add_ProblemsServicer_to_server(Problems(catalog), server.grpc)

    await server.start(lambda: "the job store is unavailable" if supervisor.fault else link.outage)
    dispatcher.start()
    supervisor.start()
    await server.serve_until_signalled()

    await asyncio.to_thread(supervisor.drain, drain_seconds)
    await watching.close()
    await server.stop(grace=1)
    link.close()
    database.close()


def _open(database: Database) -> None:
    try:
        database.migrate()
    except StoreUnavailableError as error:
        # A server may still be starting, and the supervisor keeps trying. A file will not mend.
        if database.is_sqlite:
            raise StockadeError(f"cannot use the store: {error.cause}") from None
