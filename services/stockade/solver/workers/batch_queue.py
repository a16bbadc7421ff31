"""Hands batches to a machine's workers."""

import threading
from collections import deque
from queue import SimpleQueue
from typing import Generic, TypeVar

_Entry = TypeVar("_Entry")


class BatchQueue(Generic[_Entry]):
    """The worker that was busy last is next: a narrow search then stays with its warm models."""

    def __init__(self) -> None:
        self._lock, self._closed = threading.Lock(), False
        self._waiting: deque[_Entry] = deque()
        self._idle: list[SimpleQueue[_Entry | None]] = []

    def put(self, entry: _Entry) -> None:
        with self._lock:
            if self._idle:
                self._idle.pop().put(entry)
            else:
                self._waiting.append(entry)

    def ask(self, *, warm: bool) -> SimpleQueue[_Entry | None]:
        """Where the asker's next batch will be, or None once the queue is closed."""
        turn: SimpleQueue[_Entry | None] = SimpleQueue()
        with self._lock:
            if self._closed or self._waiting:
                turn.put(None if self._closed else self._waiting.popleft())
            else:
                self._idle.insert(len(self._idle) * warm, turn)
        return turn

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for turn in self._idle:
                turn.put(None)
