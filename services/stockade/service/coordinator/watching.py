"""Follows jobs for all watchers with one query, so that watchers hold no thread or connection."""

import asyncio
import contextlib
from collections import Counter
from collections.abc import AsyncGenerator
from dataclasses import dataclass, field

import structlog

from stockade.service.coordinator import metrics
from stockade.service.coordinator.store.catalog import Catalog, Snapshot
from stockade.service.coordinator.store.health import StoreError
from stockade.service.server.limits import LimitError
from stockade.service.server.status import StatusError, UnavailableError
from stockade.v1 import planner_pb2

# Changes made by this coordinator are seen at once, and those made by others this much later.
_POLL_SECONDS = 0.1


@dataclass
class _Feed:
    latest: Snapshot | StatusError | None = None
    listeners: set[asyncio.Event] = field(default_factory=set)

    def publish(self, latest: Snapshot | StatusError) -> None:
        self.latest = latest
        for listener in self.listeners:
            listener.set()


class Watching:
    def __init__(self, catalog: Catalog, max_watchers: int, keepalive_seconds: float) -> None:
        self._catalog, self._max_watchers = catalog, max_watchers
        self._keepalive_seconds = keepalive_seconds
        self._store_fault = ""
        self._feeds: dict[tuple[str, str], _Feed] = {}
        self._counts: Counter[str] = Counter()
        self._loop = asyncio.get_running_loop()
        self._changed = asyncio.Event()
        self._poller = self._loop.create_task(self._poll())

    def notify(self) -> None:
        """Some job has changed. Any thread may call this."""
        with contextlib.suppress(RuntimeError):  # The loop has closed.
            self._loop.call_soon_threadsafe(self._changed.set)

    async def close(self) -> None:
        """Deliver the last changes, and send the remaining watchers to another coordinator."""
        self._poller.cancel()
        await self._refresh()
        await asyncio.sleep(0)
        for feed in self._feeds.values():
            if not (isinstance(feed.latest, Snapshot) and feed.latest.job.HasField("finish_time")):
                feed.publish(UnavailableError("the coordinator is stopping"))

    async def follow(self, owner: str, job_id: str) -> AsyncGenerator[planner_pb2.Job]:
        if self._counts[owner] >= self._max_watchers:
            raise LimitError(f"you have {self._max_watchers:,} open watches, this server's limit")
        feed, news = self._feeds.setdefault((owner, job_id), _Feed()), asyncio.Event()
        feed.listeners.add(news)
        self._counts[owner] += 1
        metrics.WATCHERS.inc()
        (news if feed.latest else self._changed).set()
        try:
            while True:
                # Proxies end a stream without messages, whatever pings its connection carries.
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(self._keepalive_seconds):
                        await news.wait()
                news.clear()
                if isinstance(latest := feed.latest, StatusError):
                    raise StatusError(latest.code, str(latest))
                if latest:
                    yield latest.job
                    if latest.job.HasField("finish_time"):
                        return
        finally:
            metrics.WATCHERS.dec()
            self._counts[owner] -= 1
            feed.listeners.remove(news)
            if not feed.listeners:
                del self._feeds[owner, job_id]

    async def _poll(self) -> None:
        while True:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._changed.wait(), _POLL_SECONDS)
            self._changed.clear()
            try:
                await self._refresh()
            except Exception:
                structlog.get_logger().exception("watching failed")

    async def _refresh(self) -> None:
        feeds, fault = dict(self._feeds), self._catalog.health.summary
        # That changes what jobs say, though not their revisions.
        same, self._store_fault = fault == self._store_fault, fault
        seen = {
            key: feed.latest.revision if same and isinstance(feed.latest, Snapshot) else None
            for key, feed in feeds.items()
        }
        if feeds:
            for key, latest in (await asyncio.to_thread(self._read, seen)).items():
                feeds[key].publish(latest)

    def _read(
        self, seen: dict[tuple[str, str], int | None]
    ) -> dict[tuple[str, str], Snapshot | StatusError]:
        known = [job_id for (_, job_id), revision in seen.items() if revision is not None]
        news: dict[tuple[str, str], Snapshot | StatusError] = {}
        try:
            revisions = self._catalog.revisions(known) if known else {}
            for key, revision in seen.items():
                if revision is None or revision != revisions.get(key[1]):
                    news[key] = self._get(*key)
        except StoreError as error:
            return dict.fromkeys(seen, error) | news
        return news

    def _get(self, owner: str, job_id: str) -> Snapshot | StatusError:
        try:
            return self._catalog.get(owner, job_id)
        except StoreError:
            raise
        except StatusError as error:
            return error
