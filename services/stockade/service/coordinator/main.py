"""A coordinator process, from start to drain."""

import asyncio
import contextlib
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from stockade.service.coordinator.courier import Courier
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
from stockade.service.coordinator.store.outbox import Outbox
from stockade.service.coordinator.submission import vet
from stockade.service.coordinator.supervisor import Policy, Supervisor
from stockade.service.coordinator.watching import Watching
from stockade.service.events.settings import Events
from stockade.service.queue.transport import Transport
from stockade.service.rpc.settings import Address
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits
from stockade.service.server.processes.memory import MemoryLimits
from stockade.service.server.processes.pool import ProcessPool
from stockade.service.server.server import Server
from stockade.v1 import worker_pb2_grpc

_STORE_THREADS = 8
# The search imports sampling only when it samples, which every job's process would repeat.
_PRELOADED = (SEARCHING, vet.__module__, "stockade.solver.plans.sampling")


class Workers(Protocol):
    """Those that share a coordinator's process, and so its memory limit."""

    @property
    def preloaded(self) -> Sequence[str]: ...

    def start(
        self, transport: Transport, processes: ProcessPool, problem: Callable[[str], bytes]
    ) -> None: ...

    def stop(self) -> None: ...


async def serve(
    *,
    endpoints: Endpoints,
    limits: Limits,
    memory: MemoryLimits,
    broker: Transport,
    database: Database,
    policy: Policy,
    drain_seconds: float,
    events: Events | None = None,
    edge: Edge | None = None,
    workers: Workers | None = None,
    on_listening: Callable[[Mapping[str, Address]], None] = lambda _: None,
) -> None:
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_STORE_THREADS, "store"))
    # A server may still be starting, and the supervisor keeps trying.
    with contextlib.suppress(StoreError):
        database.migrate()
    preloaded = [*_PRELOADED, *(name for one in (edge, workers) if one for name in one.preloaded)]
    role = "server" if workers else "coordinator"
    async with contextlib.AsyncExitStack() as stack:
        stack.callback(database.close)
        processes = stack.enter_context(contextlib.closing(ProcessPool(role, memory, preloaded)))
        outbox = Outbox(database, events.source, events.sinks) if events else None
        catalog = Catalog(database, limits.queued_jobs, policy.operators, outbox)
        watching = Watching(catalog, limits.watchers, policy.keepalive_seconds)
        means = Means(
            leases=Leases(database, policy.lease_seconds, outbox=outbox),
            dispatcher=Dispatcher(broker, policy.max_attempts),
            processes=processes,
            limits=limits,
            stop_seconds=policy.stop_seconds,
        )
        supervisor = Supervisor(database, means, policy, watching.notify)
        jobs = Jobs(catalog, watching, Intake(processes, limits), supervisor.wake)
        server = _grpc_server(endpoints, limits, jobs, None if workers else catalog)

        processes.warm_up()
        http = None
        if edge:
            http = await edge.start(jobs, endpoints, limits)
            stack.push_async_callback(edge.stop, grace=1)
        # Without the broker, callers can still submit, cancel and fetch.
        await server.start(lambda: database.health.summary, lambda: broker.outage, http)
        means.dispatcher.start()
        if workers:
            workers.start(broker, processes, catalog.problem)
        supervisor.start()
        if events and outbox:
            courier = Courier(outbox, policy.lease_seconds, events.keep_seconds)
            courier.start()
            stack.push_async_callback(asyncio.to_thread, courier.close)
        on_listening(server.addresses)
        await server.serve_until(lambda: bool(supervisor.refusal))

        await asyncio.to_thread(supervisor.drain, drain_seconds)
        await watching.close()
        await server.stop(grace=1)
        if workers:
            await asyncio.to_thread(workers.stop)
        broker.close()
    if supervisor.refusal:
        raise supervisor.refusal


def _grpc_server(
    endpoints: Endpoints, limits: Limits, jobs: Jobs, problems: Catalog | None
) -> Server:
    """Only workers elsewhere need to be served `problems`."""
    services = {"stockade.v1.Planner": endpoints.user_tokens}
    if problems:
        services["stockade.v1.Problems"] = endpoints.worker_tokens
    server = Server(endpoints, limits, services)
    server.grpc.add_generic_rpc_handlers([Planner(jobs).handler()])
    if problems:
        worker_pb2_grpc.add_ProblemsServicer_to_server(Problems(problems), server.grpc)
    return server
