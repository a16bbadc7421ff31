"""What a place that events go to must do."""

from typing import Protocol

from stockade.service.events.event import Event
from stockade.service.tracing.context import TraceContext


class DeliveryError(Exception):
    """The sink has not taken the event. The message holds no secret."""

    def __init__(self, reason: str, wait_seconds: float = 0) -> None:
        super().__init__(reason)
        # How long the sink has asked to be left alone.
        self.wait_seconds = wait_seconds


class Sink(Protocol):
    # The same on all coordinators of a store.
    name: str

    def wants(self, event: Event) -> bool: ...

    async def open(self) -> None:
        """Prepare what receivers expect to find before any event. Raises DeliveryError."""

    async def send(self, event: Event, trace: TraceContext) -> None:
        """Returns once the sink is responsible for the event. Raises DeliveryError."""

    async def close(self) -> None: ...
