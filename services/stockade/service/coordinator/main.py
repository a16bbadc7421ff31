"""A coordinator process, from start to drain."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from stockade.model.errors import StockadeError
from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.services import Planner, Problems
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.coordinator.store.database import Database, StoreUnavailableError
from stockade.service.coordinator.supervisor import Policy, Supervisor
from stockade.service.coordinator.watching import Watching
from stockade.service.queue.broker import Broker
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits
from stockade.service.server.server import Server
from stockade.v1 import planner_pb2_grpc, worker_pb2_grpc

_STORE_THREADS = 8


async def serve(
    *,
    endpoints: Endpoints,
    limits: Limits,
    broker: Broker,
    database: Database,
    policy: Policy,
    max_attempts: int,
    drain_seconds: float,
) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_STORE_THREADS, "store"))
    _open(database)
    catalog, dispatcher = Catalog(database, limits.queued_jobs), Dispatcher(broker, max_attempts)
    watching = Watching(catalog, limits.watchers)
    supervisor = Supervisor(database, dispatcher, policy, watching.notify)
    server = Server(
        endpoints,
        limits,
        {
            "stockade.v1.Planner": endpoints.user_tokens,
            "stockade.v1.Problems": endpoints.worker_tokens,
        },
    )
    planner = Planner(catalog, supervisor, watching, limits)
    planner_pb2_grpc.add_PlannerServicer_to_server(planner, server.grpc)
    worker_pb2_grpc.add_ProblemsServicer_to_server(Problems(catalog), server.grpc)

    await server.start(
        lambda: "the job store is unavailable" if supervisor.fault else broker.outage
    )
    dispatcher.start()
    supervisor.start()
    await server.serve_until_signalled()

    await asyncio.to_thread(supervisor.drain, drain_seconds)
    await watching.close()
    await server.stop(grace=1)
    broker.close()
    database.close()


def _open(database: Database) -> None:
    try:
        database.migrate()
    except StoreUnavailableError as error:
        # A server may still be starting, and the supervisor keeps trying. A file will not mend.
        if database.is_sqlite:
            raise StockadeError(f"cannot use the store: {error.cause}") from None
