"""Which published batches are lost.

The broker returns a dead worker's batch at once, but a frozen worker's only after most of a
minute, and a purged batch or a dropped reply never. So a batch counts as lost when it is known
to have left the queue and no worker's heartbeat names it.
"""

import itertools
import math
from dataclasses import dataclass

from stockade.v1 import queue_pb2

_UNCLAIMED_SECONDS = 4.0
# For a batch that may still be queued behind those of other coordinators.
_UNSEEN_SECONDS = 30.0
_IDLE_SECONDS = 1.0


@dataclass
class _Track:
    serial: int
    sent_at: float
    # Later attempts get longer, in case the batch only keeps its worker from speaking.
    patience: int
    # When it was last known to be out of the queue and not yet lost.
    seen_at: float | None = None


class LossDetector:
    def __init__(self) -> None:
        self._tracks: dict[str, _Track] = {}
        self._serials = itertools.count(1)
        # The queue is in order, so all batches up to this one have left it.
        self._last_taken = 0
        self._empty_at = -math.inf

    def track(self, batch: queue_pb2.Batch, now: float) -> None:
        self._tracks[batch.id] = _Track(next(self._serials), now, min(batch.attempt, 16))

    def drop(self, batch_id: str) -> bool:
        """False if it was not in flight."""
        return self._tracks.pop(batch_id, None) is not None

    def has_left(self, batch_id: str) -> bool:
        """Whether it is in flight, and known to be out of the queue."""
        return batch_id in self._tracks and self._tracks[batch_id].seen_at is not None

    def sight(self, batch_id: str, now: float) -> None:
        if track := self._tracks.get(batch_id):
            track.seen_at = now
            self._last_taken = max(self._last_taken, track.serial)

    def note_heartbeat(self, heartbeat: queue_pb2.Heartbeat, now: float) -> None:
        self.sight(heartbeat.batch_id, now)
        if heartbeat.idle_seconds >= _IDLE_SECONDS:
            self._empty_at = now - _IDLE_SECONDS

    def lost(self, workers: int, now: float) -> list[str]:
        lost = []
        for batch_id, track in self._tracks.items():
            if not workers:
                # Another copy would only wait in the queue too.
                track.sent_at, track.seen_at = now, None
            elif track.seen_at is not None:
                if now - track.seen_at > _UNCLAIMED_SECONDS * track.patience:
                    lost.append(batch_id)
            elif track.serial < self._last_taken or track.sent_at < self._empty_at:
                track.seen_at = now
            elif now - track.sent_at > _UNSEEN_SECONDS * track.patience:
                lost.append(batch_id)
        return lost
