"""Takes events from the outbox to their sinks, until each has been accepted.

It has its own thread and loop, so that a slow name server or receiver holds up no call. Each sink
has its own task, so that it holds up no other sink.
"""

import asyncio
import contextlib
import itertools
import random
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import structlog

from stockade.service.coordinator import metrics
from stockade.service.coordinator.store.health import StoreError
from stockade.service.coordinator.store.outbox import Entry, Outbox
from stockade.service.events.sink import DeliveryError, Sink
from stockade.service.tracing.spans import Span

_POLL_SECONDS, _CENSUS_SECONDS = 0.2, 1.0
_AT_ONCE = 8
_ATTEMPT_SECONDS = 15.0
_LONGEST_BACKOFF_SECONDS, _LONGEST_ASKED_SECONDS = 300.0, 3600.0
# After a round in which a sink took nothing, so that a backlog is not hammered at it.
_REST_SECONDS = 1.0
_CLOSE_SECONDS = 2.0
_TRACED_ATTEMPTS = 3
_log = structlog.get_logger()


class Courier:
    def __init__(self, outbox: Outbox, lease_seconds: float, keep_seconds: float) -> None:
        self._outbox, self._lease_seconds, self._keep_seconds = outbox, lease_seconds, keep_seconds
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="courier", daemon=True)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._due: set[str] = set()
        self._counted = {sink.name for sink in outbox.sinks}
        for sink in outbox.sinks:
            for outcome in ("delivered", "failed", "dropped"):
                metrics.EVENTS.labels(sink.name, outcome)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        """Gives the last events a moment. What is left waits in the store."""
        self._closing.set()
        self._thread.join(_CLOSE_SECONDS + 1)

    def _run(self) -> None:
        asyncio.run(self._main())

    async def _main(self) -> None:
        sinks = self._outbox.sinks
        # A look-up of a name takes a thread, and cannot be interrupted.
        threads = ThreadPoolExecutor(2 * _AT_ONCE * (len(sinks) + 1), "events")
        asyncio.get_running_loop().set_default_executor(threads)
        self._tasks = {sink.name: asyncio.create_task(self._open(sink)) for sink in sinks}
        counted_at, closing = 0.0, False
        while not closing:
            closing = self._closing.is_set()
            with _surviving():
                await self._start_due()
            if time.monotonic() - counted_at > _CENSUS_SECONDS:
                counted_at = time.monotonic()
                with _surviving():
                    await asyncio.to_thread(self._count)
            await asyncio.sleep(0 if closing else _POLL_SECONDS)
        await asyncio.wait(self._tasks.values(), timeout=_CLOSE_SECONDS)
        for task in self._tasks.values():
            task.cancel()
        await asyncio.gather(*(sink.close() for sink in sinks), return_exceptions=True)

    async def _open(self, sink: Sink) -> None:
        """Until it works or an event is due, as receivers may be waiting for what it prepares."""
        for attempt in itertools.count(1):
            try:
                async with asyncio.timeout(_ATTEMPT_SECONDS):
                    await sink.open()
                return
            except (DeliveryError, TimeoutError) as error:
                if attempt == 1:
                    _log.warning("sink unavailable", sink=sink.name, reason=_reason(error))
            await asyncio.sleep(_REST_SECONDS)
            if self._closing.is_set() or sink.name in self._due:
                return

    async def _start_due(self) -> None:
        self._due = await asyncio.to_thread(self._outbox.due_sinks)
        for sink in self._outbox.sinks:
            if sink.name in self._due and self._tasks[sink.name].done():
                self._tasks[sink.name] = asyncio.create_task(self._serve(sink))

    async def _serve(self, sink: Sink) -> None:
        with _surviving():
            take = sink.name, _AT_ONCE, self._lease_seconds
            while entries := await asyncio.to_thread(self._outbox.take, *take):
                if not await self._deliver(sink, entries):
                    await asyncio.sleep(0 if self._closing.is_set() else _REST_SECONDS)
                    return

    async def _deliver(self, sink: Sink, entries: list[Entry]) -> bool:
        """Whether any has left the outbox."""
        sending = {asyncio.create_task(self._attempt(sink, entry)): entry for entry in entries}
        progress = False
        try:
            while sending:
                done, _ = await asyncio.wait(sending, timeout=self._lease_seconds / 5)
                delays = {sending.pop(task): task.result() for task in done}
                progress |= None in delays.values()
                # Those still on their way are held for longer.
                held = dict.fromkeys(sending.values(), self._lease_seconds)
                await asyncio.to_thread(self._outbox.settle, delays | held)
        finally:
            for task in sending:
                task.cancel()
        return progress

    async def _attempt(self, sink: Sink, entry: Entry) -> float | None:
        """The seconds until the next attempt, if there is to be one."""
        log = _log.bind(job=entry.event.id, sink=sink.name, attempt=entry.attempt)
        try:
            await _send(sink, entry)
        except Exception as error:
            if not isinstance(error, DeliveryError | TimeoutError):
                log.exception("courier failed")
            if entry.age_seconds > self._keep_seconds:
                metrics.EVENTS.labels(sink.name, "dropped").inc()
                log.error("event dropped", reason=_reason(error))
                return None
            metrics.EVENTS.labels(sink.name, "failed").inc()
            # At attempts 1, 2, 4, 8 and so on, or a long outage would flood the log.
            if entry.attempt.bit_count() == 1:
                log.warning("event not delivered", reason=_reason(error))
            return backoff(entry.attempt, getattr(error, "wait_seconds", 0))
        metrics.EVENTS.labels(sink.name, "delivered").inc()
        log.info("event delivered")
        return None

    def _count(self) -> None:
        census = self._outbox.census()
        self._counted |= census.keys()
        for name in self._counted:
            metrics.EVENTS_WAITING.labels(name).set(census[name].events if name in census else 0)
        metrics.OLDEST_EVENT.set(max((one.oldest_seconds for one in census.values()), default=0))
        # Sinks that have been removed, unless another coordinator still serves them.
        for name in census.keys() - self._tasks.keys():
            overdue = census[name].oldest_seconds > self._keep_seconds
            if overdue and (count := self._outbox.drop_untried(name, self._keep_seconds)):
                metrics.EVENTS.labels(name, "dropped").inc(count)
                _log.error("events dropped", sink=name, count=count, reason="no such sink")


def backoff(attempt: int, asked_seconds: float = 0) -> float:
    """About 1, 2, 4 seconds and so on, spread so that events do not come back together."""
    seconds = min(2.0 ** min(attempt - 1, 30), _LONGEST_BACKOFF_SECONDS) * random.uniform(0.75, 1)
    return max(seconds, min(asked_seconds, _LONGEST_ASKED_SECONDS))


async def _send(sink: Sink, entry: Entry) -> None:
    event = entry.event
    if entry.attempt > _TRACED_ATTEMPTS:
        await asyncio.wait_for(sink.send(event, event.trace), _ATTEMPT_SECONDS)
        return
    with Span("deliver event", event.trace, "PRODUCER") as span:
        span.note(job=event.id, sink=sink.name, attempt=entry.attempt)
        await asyncio.wait_for(sink.send(event, span.context), _ATTEMPT_SECONDS)


def _reason(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return f"no answer within {_ATTEMPT_SECONDS:g} s"
    return str(error) if isinstance(error, DeliveryError) else "internal error"


@contextlib.contextmanager
def _surviving() -> Iterator[None]:
    """What was taken and not settled falls due again by itself."""
    try:
        yield
    except StoreError:
        pass  # The store's health has logged it.
    except Exception:
        _log.exception("courier failed")
