"""Publishes batches until each has one answer. All but `fault` runs on the broker's thread."""

import time
import uuid
from collections import Counter
from functools import partial

import structlog

from stockade.model.errors import StockadeError
from stockade.service.coordinator import metrics
from stockade.service.coordinator.dispatch.deaths import Deaths
from stockade.service.coordinator.dispatch.fair_queue import (
    HOLD_SECONDS,
    Backlog,
    FairQueue,
    PendingBatch,
)
from stockade.service.coordinator.dispatch.fleet import Fleet
from stockade.service.coordinator.dispatch.lost_batches import LossDetector
from stockade.service.queue.bodies import Body, unpack
from stockade.service.queue.transport import Channel, Transport
from stockade.v1 import queue_pb2

_TICK_SECONDS = 0.1
_log = structlog.get_logger()


class Dispatcher:
    def __init__(self, broker: Transport, max_attempts: int) -> None:
        self.broker, self._max_attempts = broker, max_attempts
        self.fleet, self._fair_queue, self._detector = Fleet(), FairQueue(), LossDetector()
        self._name = uuid.uuid4().hex
        self._channel: Channel | None = None
        self._unanswered: dict[str, PendingBatch] = {}
        self._deaths: dict[str, Deaths] = {}
        # Batches that are held back until it is known whether their workers died.
        self._suspects: set[str] = set()
        self._demand, self._demand_sent_at = Counter[str](), 0.0
        self._retry_planned = False

    def start(self) -> None:
        self.broker.every(_TICK_SECONDS, self._tick)
        self.broker.start(self)

    def fault(self, backlog: Backlog) -> str:
        """What the job is waiting for, if anything."""
        if self.broker.fault:
            return f"waiting for the broker: {self.broker.fault}"
        if not self.fleet.size:
            return "waiting for a worker: none is connected"
        return backlog.reason

    def submit(self, pending: PendingBatch) -> None:
        self._unanswered[pending.batch.id] = pending
        self._fair_queue.add(pending, time.monotonic())
        self._publish()

    def abandon(self, backlog: Backlog) -> None:
        self._withdraw(backlog)
        self._publish()

    def close(self, backlog: Backlog, *, release: bool) -> None:
        """The job has ended. With `release`, workers free its models even if they have room."""
        self._withdraw(backlog)
        self._fair_queue.remove(backlog)
        if all(one.problem_hash != backlog.problem_hash for one in self._fair_queue.backlogs):
            hashes = [backlog.problem_hash]
            self._order(
                queue_pb2.Order(release=hashes) if release else queue_pb2.Order(finished=hashes)
            )
        self._publish()

    def _withdraw(self, backlog: Backlog) -> None:
        backlog.waiting.clear()
        flights = [pending for pending in self._unanswered.values() if pending.backlog is backlog]
        for pending in flights:
            self._forget(pending)
            # Work that is called off has been done all the same, once a worker has it.
            seconds = time.monotonic() - pending.taken_at
            self._settle(pending, seconds if self._detector.has_left(pending.batch.id) else None)
        if published := [pending.batch.id for pending in flights if pending.batch.attempt]:
            self._order(queue_pb2.Order(abandon=published))

    def on_channel(self, channel: Channel) -> None:
        def ready() -> None:
            self._channel = channel
            self._order(queue_pb2.Order(roll_call=True))
            self.broker.mark_ready()
            self._publish()

        channel.on_missing_queue(lambda _: self.broker.reset("a queue was deleted"))
        channel.open_inbox(self.broker.topology.coordinators, self._receive, ready)

    def on_channel_lost(self) -> None:
        # The replies would go to an inbox that is gone.
        self._channel = None
        # Nobody can be heard now, dead or alive.
        for deaths in self._deaths.values():
            deaths.orphaned.clear()
        for pending in self._unanswered.values():
            self._reissue(pending, pending.batch.attempt, "disconnected")

    def _publish(self) -> None:
        now = time.monotonic()
        contested = bool(self.fleet.rival_jobs)
        weights = self.fleet.weights(self._fair_queue.demand(now)) if contested else {}
        self._fair_queue.weights, workers = weights, self.fleet.share(weights)
        while self._channel and (pending := self._fair_queue.take(workers, contested, now)):
            pending.batch.attempt += 1
            self._detector.track(pending.batch, now)
            try:
                body = self.broker.pack(pending.batch)
            except StockadeError as error:
                self._fail(pending.backlog, str(error))
                return
            refused = partial(self._reissue, pending, pending.batch.attempt, "refused", wait=True)
            self._channel.send(self.broker.topology.batches, body, on_refusal=refused)
        if self._fair_queue.holding and not self._retry_planned:
            self._retry_planned = True
            self.broker.later(HOLD_SECONDS, self._retry)

    def _retry(self) -> None:
        self._retry_planned = False
        self._publish()

    def _receive(self, body: Body) -> None:
        report, now = unpack(body, queue_pb2.Report) or queue_pb2.Report(), time.monotonic()
        match report.WhichOneof("kind"):
            case "reply":
                self._on_reply(report.reply, now)
            case "heartbeat":
                self.fleet.note_heartbeat(report.heartbeat, now)
                self._detector.note_heartbeat(report.heartbeat, now)
            case "demand" if report.demand.coordinator != self._name:
                self.fleet.note_demand(report.demand, now)
            case None:
                metrics.IGNORED.labels("unreadable").inc()
        self._publish()

    def _on_reply(self, reply: queue_pb2.BatchReply, now: float) -> None:
        pending, outcome = self._unanswered.get(reply.batch_id), reply.WhichOneof("outcome")
        if pending is None or outcome is None:
            # A duplicate, or late, or about somebody else's batch.
            metrics.IGNORED.labels("unexpected").inc()
            return
        if reply.attempt == pending.batch.attempt:
            self._detector.sight(reply.batch_id, now)
        if outcome == "answer":
            self._accept(pending, reply)
        elif outcome == "failure":
            self._fail(pending.backlog, reply.failure)
        elif outcome == "postponed":
            pending.backlog.reason = f"waiting for a worker: {reply.postponed}"
            self._reissue(pending, reply.attempt, "postponed", wait=True)
        else:
            deaths = self._deaths.setdefault(reply.batch_id, Deaths(pending.taken_at))
            (deaths.crashed if outcome == "crashed" else deaths.orphaned).add(reply.attempt)
            deaths.last = now
            if reply.attempt == pending.batch.attempt and self._settle(pending):
                self._note_reissue(pending, outcome)
                self._suspects.add(reply.batch_id)
                self._judge(pending, now)

    def _judge(self, pending: PendingBatch, now: float) -> None:
        deaths = self._deaths[pending.batch.id]
        if (count := deaths.least(self.fleet, now)) >= self._max_attempts:
            self._dead_letter(pending, count)
        elif deaths.most(self.fleet) < self._max_attempts:
            self._suspects.remove(pending.batch.id)
            pending.backlog.waiting.appendleft(pending)

    def _accept(self, pending: PendingBatch, reply: queue_pb2.BatchReply) -> None:
        self._forget(pending)
        if not self._settle(pending, reply.seconds) and pending in pending.backlog.waiting:
            pending.backlog.waiting.remove(pending)
        if pending.batch.attempt > 1:
            self._order(queue_pb2.Order(abandon=[reply.batch_id]))
        pending.backlog.reason = ""
        pending.backlog.outbox.put((pending.ticket, reply.answer.SerializeToString()))
        metrics.BATCHES_ANSWERED.inc()

    def _reissue(
        self, pending: PendingBatch, attempt: int, cause: str, *, wait: bool = False
    ) -> None:
        if attempt != pending.batch.attempt or not self._settle(pending):
            return
        self._note_reissue(pending, cause)

        def enqueue() -> None:
            if pending.batch.id in self._unanswered:
                pending.backlog.waiting.appendleft(pending)
                self._publish()

        self.broker.later(min(0.02 * attempt**2, 1) if wait else 0, enqueue)

    def _note_reissue(self, pending: PendingBatch, cause: str) -> None:
        metrics.BATCHES_REISSUED.labels(cause).inc()
        if cause != "postponed":
            job, attempt = pending.backlog.job_id, pending.batch.attempt
            _log.warning("batch reissued", job=job, cause=cause, attempt=attempt)

    def _dead_letter(self, pending: PendingBatch, deaths: int) -> None:
        reason = f"{deaths} workers died while running the same batch, perhaps for lack of memory"
        if self.broker.keeps_dead_letters:
            queue = self.broker.topology.dead_letters
            reason += f". The batch is in the queue {queue}"
            if self._channel:
                self._channel.send(queue, self.broker.pack(pending.batch), persistent=True)
        metrics.DEAD_LETTERS.inc()
        self._fail(pending.backlog, reason)

    def _fail(self, backlog: Backlog, reason: str) -> None:
        backlog.outbox.put(StockadeError(reason))
        self.abandon(backlog)

    def _forget(self, pending: PendingBatch) -> None:
        del self._unanswered[pending.batch.id]
        self._deaths.pop(pending.batch.id, None)
        self._suspects.discard(pending.batch.id)

    def _settle(self, pending: PendingBatch, seconds: float | None = None) -> bool:
        if in_flight := self._detector.drop(pending.batch.id):
            self._fair_queue.settle(pending, time.monotonic(), seconds)
        return in_flight

    def _order(self, order: queue_pb2.Order) -> None:
        if self._channel:
            self._channel.broadcast(self.broker.topology.workers, self.broker.pack(order))

    def _tick(self) -> None:
        now = time.monotonic()
        self.fleet.forget_silent(now)
        for batch_id in self._detector.lost(self.fleet.size, now):
            pending = self._unanswered[batch_id]
            self._reissue(pending, pending.batch.attempt, "lost")
        for batch_id in list(self._suspects):
            # One that fails takes the other batches of its job with it.
            if batch_id in self._suspects:
                self._judge(self._unanswered[batch_id], now)
        demand = self._fair_queue.demand(now)
        if self._channel and (
            demand != self._demand or (demand and now > self._demand_sent_at + 1)
        ):
            self._demand, self._demand_sent_at = demand, now
            wanted = queue_pb2.Demand(
                coordinator=self._name, jobs=demand.total(), jobs_by_caller=demand
            )
            report = queue_pb2.Report(demand=wanted)
            self._channel.broadcast(self.broker.topology.coordinators, self.broker.pack(report))
        self._publish()
        metrics.WORKERS.set(self.fleet.size)
        metrics.BATCHES_IN_FLIGHT.set(self._fair_queue.in_flight)
        metrics.BATCHES_WAITING.set(sum(len(one.waiting) for one in self._fair_queue.backlogs))
