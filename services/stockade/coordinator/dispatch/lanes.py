"""Whose batch goes next: start-time fair queuing over worker seconds.

Batches wait here, not in the broker, whose queue is first come, first served.
"""

import math
import queue
from collections import deque
from dataclasses import dataclass, field

from stockade.model.errors import StockadeError
from stockade.v1 import batch_pb2, queue_pb2

# A search sends its next task moments after an answer. If another job's long batch took the
# worker in between, a small job would wait that long at each of its hundreds of steps.
HOLD_SECONDS = 0.03
_TRIP_SECONDS = 0.001
_DEMAND_SECONDS = 0.5


@dataclass(eq=False)
class Lane:
    """One job's batches. Other threads touch only `answers`, and read `reason`."""

    job_id: str
    answers: queue.SimpleQueue[tuple[int, batch_pb2.Answer] | StockadeError] = field(
        default_factory=queue.SimpleQueue
    )
    # Why workers are turning its batches down.
    reason: str = ""
    waiting: deque["Flight"] = field(default_factory=deque)
    flying: int = 0
    # Worker seconds used, on the clock that all lanes share.
    used: float = 0.0
    typical_seconds: float = HOLD_SECONDS
    answered_at: float = -math.inf

    def is_active(self, now: float, within: float) -> bool:
        return bool(self.waiting or self.flying) or now - self.answered_at < within


@dataclass(eq=False)
class Flight:
    """A task, from its submission to its answer."""

    lane: Lane
    ticket: int
    batch: queue_pb2.Batch
    charged: float = 0.0
    # The attempts whose workers died.
    fatal_attempts: set[int] = field(default_factory=set)


class Lanes:
    def __init__(self) -> None:
        self._lanes: set[Lane] = set()
        self._clock = 0.0
        self.flying = 0
        # Whether the last `take` kept a worker free, and so is worth repeating soon.
        self.holding = False

    @property
    def waiting(self) -> int:
        return sum(len(lane.waiting) for lane in self._lanes)

    def demand(self, now: float) -> int:
        return sum(lane.is_active(now, _DEMAND_SECONDS) for lane in self._lanes)

    def add(self, flight: Flight, now: float) -> None:
        lane = flight.lane
        if not lane.is_active(now, HOLD_SECONDS):
            # Time spent away earns no credit.
            lane.used = max(lane.used, self._clock)
        elif not (lane.waiting or lane.flying):
            lane.used += now - lane.answered_at
        lane.waiting.append(flight)
        self._lanes.add(lane)

    def remove(self, lane: Lane) -> None:
        self._lanes.discard(lane)

    def take(self, workers: int, contested: bool, now: float) -> Flight | None:
        """The next batch to publish, if there is room for it."""
        held, self.holding = 0, False
        for lane in sorted(self._lanes, key=lambda lane: lane.used):
            if not lane.waiting:
                held += not lane.flying and lane.is_active(now, HOLD_SECONDS)
                continue
            # A spare batch for each worker hides the round trip, where it can delay nobody much.
            harmless = lane.typical_seconds < HOLD_SECONDS or not (
                contested or self._lanes - {lane}
            )
            if self.flying >= (2 * workers if harmless else workers - held):
                self.holding = held > 0
                return None
            flight = lane.waiting.popleft()
            self._clock = max(self._clock, lane.used)
            flight.charged = lane.typical_seconds
            lane.used += flight.charged
            lane.flying += 1
            self.flying += 1
            return flight
        return None

    def land(self, flight: Flight, now: float, seconds: float | None = None) -> None:
        """A batch that was taken is out of the air, with an answer after `seconds` or without."""
        lane = flight.lane
        lane.flying -= 1
        self.flying -= 1
        lane.answered_at = now
        if seconds is not None and 0 <= seconds < math.inf:
            lane.used += seconds + _TRIP_SECONDS - flight.charged
            # Quick to rise and slow to fall, as one long batch is enough to delay others.
            lane.typical_seconds = max(seconds, 0.7 * lane.typical_seconds + 0.3 * seconds)
