"""Whose batch goes next: start-time fair queuing over worker seconds, by caller and then by job.

Batches wait here, not in the broker, whose queue is first come, first served.
"""

import math
import queue
from collections import Counter, deque
from dataclasses import dataclass, field

from stockade.service.tracing.context import TraceContext
from stockade.v1 import queue_pb2

# A search sends its next batch moments after an answer. If another job's long batch took the
# worker in between, a small job would wait that long at each of its hundreds of steps.
HOLD_SECONDS = 0.03
# The same against other callers. It is longer, as the time is charged to the caller's share.
_CALLER_HOLD_SECONDS = 0.25
_TRIP_SECONDS = 0.001
_DEMAND_SECONDS = 0.5


@dataclass(eq=False)
class Backlog:
    """One job's batches. Other threads touch only `outbox`, and read the rest."""

    job_id: str
    problem_hash: str = ""
    caller: str = ""
    priority: int = 0
    trace: TraceContext = field(default_factory=TraceContext)
    # For its search: each ticket with its serialized answer, or the error that ends the job.
    outbox: queue.SimpleQueue[object] = field(default_factory=queue.SimpleQueue)
    # Why workers are turning its batches down.
    reason: str = ""
    waiting: deque["PendingBatch"] = field(default_factory=deque)
    in_flight: int = 0
    # Its turn, on the clock that it shares with its caller's jobs of the same priority.
    used: float = 0.0
    typical_seconds: float = HOLD_SECONDS
    answered_at: float = -math.inf
    # All that it has had, for the log.
    worker_seconds: float = 0.0
    batches: int = 0

    def is_active(self, now: float, within: float) -> bool:
        return bool(self.waiting or self.in_flight) or now - self.answered_at < within


@dataclass(eq=False)
class PendingBatch:
    """A batch, from its submission to its answer."""

    backlog: Backlog
    ticket: int
    batch: queue_pb2.Batch
    charged: float = 0.0
    taken_at: float = 0.0


@dataclass(eq=False)
class _Share:
    """One caller's part of the workers."""

    backlogs: set[Backlog] = field(default_factory=set)
    # Its turn, on the clock that all callers share.
    used: float = 0.0
    # By priority.
    clocks: dict[int, float] = field(default_factory=dict)

    def pause(self, now: float) -> float:
        """For how long none of its jobs has had a batch."""
        if any(one.waiting or one.in_flight for one in self.backlogs):
            return 0.0
        return min((now - one.answered_at for one in self.backlogs), default=math.inf)


class FairQueue:
    def __init__(self) -> None:
        self._shares: dict[str, _Share] = {}
        self._clock = 0.0
        self.in_flight = 0
        # By caller: the part of its share that it takes here, and not on other coordinators.
        self.weights: dict[str, float] = {}
        # Whether the last `take` kept a worker free, and so is worth repeating soon.
        self.holding = False

    @property
    def backlogs(self) -> list[Backlog]:
        return [backlog for share in self._shares.values() for backlog in share.backlogs]

    def demand(self, now: float) -> Counter[str]:
        """By caller, the jobs that have asked for workers lately."""
        return Counter(one.caller for one in self.backlogs if one.is_active(now, _DEMAND_SECONDS))

    def add(self, pending: PendingBatch, now: float) -> None:
        backlog = pending.backlog
        share = self._shares.get(backlog.caller) or self._shares.setdefault(
            backlog.caller, _Share()
        )
        # Time spent away earns no credit, and time for which a worker was kept is paid for.
        if (pause := share.pause(now)) < math.inf:
            share.used += min(pause, _CALLER_HOLD_SECONDS) / self.weights.get(backlog.caller, 1.0)
        if pause >= _CALLER_HOLD_SECONDS:
            share.used = max(share.used, self._clock)
        if not backlog.is_active(now, HOLD_SECONDS):
            backlog.used = max(backlog.used, share.clocks.get(backlog.priority, 0.0))
        elif not (backlog.waiting or backlog.in_flight):
            backlog.used += now - backlog.answered_at
        backlog.waiting.append(pending)
        share.backlogs.add(backlog)

    def remove(self, backlog: Backlog) -> None:
        if share := self._shares.get(backlog.caller):
            share.backlogs.discard(backlog)
            if not share.backlogs:
                del self._shares[backlog.caller]

    def take(self, workers: int, contested: bool, now: float) -> PendingBatch | None:
        """The next batch to publish, if there is room for it."""
        held, self.holding, outranked = 0, False, False
        for share in sorted(self._shares.values(), key=lambda share: share.used):
            own = 0
            for backlog in sorted(share.backlogs, key=lambda one: (-one.priority, one.used)):
                if not backlog.waiting:
                    own += not backlog.in_flight and backlog.is_active(now, HOLD_SECONDS)
                    continue
                # A spare batch for each worker hides the round trip, where it delays nobody much.
                alone = not contested and len(self._shares) == len(share.backlogs) == 1
                harmless = alone or (backlog.typical_seconds < HOLD_SECONDS and not outranked)
                if self.in_flight >= (2 * workers if harmless else workers - held - own):
                    self.holding = held + own > 0
                    return None
                return self._start(share, backlog, now)
            pause = share.pause(now)
            held += max(own, 0 < pause < _CALLER_HOLD_SECONDS)
            outranked |= pause < _CALLER_HOLD_SECONDS
        return None

    def _start(self, share: _Share, backlog: Backlog, now: float) -> PendingBatch:
        pending = backlog.waiting.popleft()
        self._clock = max(self._clock, share.used)
        share.clocks[backlog.priority] = max(share.clocks.get(backlog.priority, 0.0), backlog.used)
        pending.charged, pending.taken_at = backlog.typical_seconds, now
        self._charge(backlog, pending.charged)
        backlog.in_flight += 1
        self.in_flight += 1
        return pending

    def settle(self, pending: PendingBatch, now: float, seconds: float | None = None) -> None:
        """A batch that was taken has ended, after `seconds` on a worker if that is known."""
        backlog = pending.backlog
        backlog.in_flight -= 1
        self.in_flight -= 1
        backlog.answered_at = now
        if seconds is not None and 0 <= seconds < math.inf:
            self._charge(backlog, seconds + _TRIP_SECONDS - pending.charged)
            backlog.worker_seconds += seconds
            backlog.batches += 1
            # Quick to rise and slow to fall, as one long batch is enough to delay others.
            backlog.typical_seconds = max(seconds, 0.7 * backlog.typical_seconds + 0.3 * seconds)

    def _charge(self, backlog: Backlog, seconds: float) -> None:
        backlog.used += seconds
        self._shares[backlog.caller].used += seconds / self.weights.get(backlog.caller, 1.0)
