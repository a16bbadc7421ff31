"""Whose batch goes next: start-time fair queuing over worker seconds.

Batches wait here, not in the broker, whose queue is first come, first served.
"""

import math
import queue
from collections import deque
from dataclasses import dataclass, field

from stockade.model.errors import StockadeError
from stockade.v1 import batch_pb2, queue_pb2

# A search sends its next batch moments after an answer. If another job's long batch took the
# worker in between, a small job would wait that long at each of its hundreds of steps.
HOLD_SECONDS = 0.03
_TRIP_SECONDS = 0.001
_DEMAND_SECONDS = 0.5


@dataclass(eq=False)
class Backlog:
    """One job's batches. Other threads touch only `answers`, and read `reason`."""

    job_id: str
    answers: queue.SimpleQueue[tuple[int, batch_pb2.Answer] | StockadeError] = field(
        default_factory=queue.SimpleQueue
    )
    # Why workers are turning its batches down.
    reason: str = ""
    waiting: deque["PendingBatch"] = field(default_factory=deque)
    in_flight: int = 0
    # Worker seconds used, on the clock that all backlogs share.
    used: float = 0.0
    typical_seconds: float = HOLD_SECONDS
    answered_at: float = -math.inf

    def is_active(self, now: float, within: float) -> bool:
        return bool(self.waiting or self.in_flight) or now - self.answered_at < within


@dataclass(eq=False)
class PendingBatch:
    """A batch, from its submission to its answer."""

    backlog: Backlog
    ticket: int
    batch: queue_pb2.Batch
    charged: float = 0.0
    # The attempts whose workers died.
    fatal_attempts: set[int] = field(default_factory=set)


class FairQueue:
    def __init__(self) -> None:
        self._backlogs: set[Backlog] = set()
        self._clock = 0.0
        self.in_flight = 0
        # Whether the last `take` kept a worker free, and so is worth repeating soon.
        self.holding = False

    @property
    def waiting(self) -> int:
        return sum(len(backlog.waiting) for backlog in self._backlogs)

    def demand(self, now: float) -> int:
        return sum(backlog.is_active(now, _DEMAND_SECONDS) for backlog in self._backlogs)

    def add(self, pending: PendingBatch, now: float) -> None:
        backlog = pending.backlog
        if not backlog.is_active(now, HOLD_SECONDS):
            # Time spent away earns no credit.
            backlog.used = max(backlog.used, self._clock)
        elif not (backlog.waiting or backlog.in_flight):
            backlog.used += now - backlog.answered_at
        backlog.waiting.append(pending)
        self._backlogs.add(backlog)

    def remove(self, backlog: Backlog) -> None:
        self._backlogs.discard(backlog)

    def take(self, workers: int, contested: bool, now: float) -> PendingBatch | None:
        """The next batch to publish, if there is room for it."""
        held, self.holding = 0, False
        for backlog in sorted(self._backlogs, key=lambda backlog: backlog.used):
            if not backlog.waiting:
                held += not backlog.in_flight and backlog.is_active(now, HOLD_SECONDS)
                continue
            # A spare batch for each worker hides the round trip, where it can delay nobody much.
            harmless = backlog.typical_seconds < HOLD_SECONDS or not (
                contested or self._backlogs - {backlog}
            )
            if self.in_flight >= (2 * workers if harmless else workers - held):
                self.holding = held > 0
                return None
            pending = backlog.waiting.popleft()
            self._clock = max(self._clock, backlog.used)
            pending.charged = backlog.typical_seconds
            backlog.used += pending.charged
            backlog.in_flight += 1
            self.in_flight += 1
            return pending
        return None

    def settle(self, pending: PendingBatch, now: float, seconds: float | None = None) -> None:
        """A batch that was taken has ended, with an answer after `seconds` or without."""
        backlog = pending.backlog
        backlog.in_flight -= 1
        self.in_flight -= 1
        backlog.answered_at = now
        if seconds is not None and 0 <= seconds < math.inf:
            backlog.used += seconds + _TRIP_SECONDS - pending.charged
            # Quick to rise and slow to fall, as one long batch is enough to delay others.
            backlog.typical_seconds = max(seconds, 0.7 * backlog.typical_seconds + 0.3 * seconds)
