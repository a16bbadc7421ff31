"""A coordinator process, from start to drain."""

import asyncio
import contextlib
from concurrent.futures import ThreadPoolExecutor

from stockade.service.coordinator.dispatch.dispatcher import Dispatcher
from stockade.service.coordinator.edge import Edge
from stockade.service.coordinator.intake import Intake
from stockade.service.coordinator.job_run import SEARCHING, Means
from stockade.service.coordinator.jobs import Jobs
from stockade.service.coordinator.services import Planner, Problems
from stockade.service.coordinator.store.catalog import Catalog
from stockade.service.coordinator.store.database import Database
from stockade.service.coordinator.store.health import StoreError
from stockade.service.coordinator.store.leases import Leases
from stockade.service.coordinator.submission import vet
from stockade.service.coordinator.supervisor import Policy, Supervisor
from stockade.service.coordinator.watching import Watching
from stockade.service.queue.broker import Broker
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits
from stockade.service.server.processes.memory import MemoryLimits
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.server.server import Server
from stockade.v1 import worker_pb2_grpc

_STORE_THREADS = 8
# The search imports sampling only when it samples, which every job's process would repeat.
_PRELOADED = (SEARCHING, vet.__module__, "stockade.solver.plans.sampling")


async def serve(
    *,
    endpoints: Endpoints,
    limits: Limits,
    memory: MemoryLimits,
    broker: Broker,
    database: Database,
    policy: Policy,
    drain_seconds: float,
    edge: Edge | None = None,
) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_STORE_THREADS, "store"))
    # A server may still be starting, and the supervisor keeps trying.
    with contextlib.suppress(StoreError):
        database.migrate()
    preloaded = (*_PRELOADED, *(edge.preloaded if edge else ()))
    with contextlib.closing(ProcessPool("coordinator", memory, preloaded)) as processes:
        catalog = Catalog(database, limits.queued_jobs, policy.operators)
        watching = Watching(catalog, limits.watchers, policy.keepalive_seconds)
        means = Means(
            leases=Leases(database, policy.lease_seconds),
            dispatcher=Dispatcher(broker, policy.max_attempts),
            processes=processes,
            limits=limits,
            stop_seconds=policy.stop_seconds,
        )
        supervisor = Supervisor(database, means, policy, watching.notify)
        server = Server(
            endpoints,
            limits,
            {
                "stockade.v1.Planner": endpoints.user_tokens,
                "stockade.v1.Problems": endpoints.worker_tokens,
            },
        )
        jobs = Jobs(catalog, watching, Intake(processes, limits), supervisor.wake)
        server.grpc.add_generic_rpc_handlers([Planner(jobs).handler()])
        worker_pb2_grpc.add_ProblemsServicer_to_server(Problems(catalog), server.grpc)

        processes.warm_up()
        http = await edge.start(jobs, endpoints, limits) if edge else None
        # Without the broker, callers can still submit, cancel and fetch.
        await server.start(lambda: database.health.summary, lambda: broker.outage, http)
        means.dispatcher.start()
        supervisor.start()
        await server.serve_until(lambda: bool(supervisor.refusal))

        await asyncio.to_thread(supervisor.drain, drain_seconds)
        await watching.close()
        await asyncio.gather(server.stop(grace=1), *([edge.stop(grace=1)] if edge else []))
        broker.close()
    database.close()
    if supervisor.refusal:
        raise supervisor.refusal
