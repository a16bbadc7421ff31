"""A second way in to a coordinator's jobs, which a layer above supplies."""

from collections.abc import Sequence
from typing import Protocol

from stockade.service.coordinator.jobs import Jobs
from stockade.service.rpc.settings import Address
from stockade.service.server.endpoints import Endpoints
from stockade.service.server.limits import Limits


class Edge(Protocol):
    """It runs on the coordinator's event loop, and leaves signals to the coordinator."""

    @property
    def preloaded(self) -> Sequence[str]:
        """The modules that its functions in job processes need."""

    async def start(self, jobs: Jobs, endpoints: Endpoints, limits: Limits) -> Address:
        """Returns where it listens, once it does."""

    async def stop(self, grace: float) -> None:
        """Called after the jobs have drained and the watches have ended."""
