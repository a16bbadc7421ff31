"""Publishes batches until each has one answer. All but `fault` runs on the link's thread."""

import time
import uuid
from functools import partial

import structlog

from stockade.broker.bodies import Body, pack, unpack
from stockade.broker.link import Link
from stockade.broker.session import Session
from stockade.coordinator import metrics
from stockade.coordinator.dispatch.fleet import Fleet
from stockade.coordinator.dispatch.lanes import HOLD_SECONDS, Flight, Lane, Lanes
from stockade.coordinator.dispatch.radar import Radar
from stockade.model.errors import StockadeError
from stockade.v1 import queue_pb2

_TICK_SECONDS = 0.1
_log = structlog.get_logger()


class Dispatcher:
    def __init__(self, link: Link, max_attempts: int) -> None:
        self.link, self._max_attempts = link, max_attempts
        self.fleet, self._lanes, self._radar = Fleet(), Lanes(), Radar()
        self._name = uuid.uuid4().hex
        self._session: Session | None = None
        self._unanswered: dict[str, Flight] = {}
        self._demand, self._demand_sent_at = 0, 0.0
        self._retry_planned = False

    def start(self) -> None:
        self.link.every(_TICK_SECONDS, self._tick)
        self.link.start(self)

    def fault(self, lane: Lane) -> str:
        """What the job is waiting for, if anything."""
        if self.link.fault:
            return f"waiting for the broker: {self.link.fault}"
        if not self.fleet.size:
            return "waiting for a worker: none is connected"
        return lane.reason

    def submit(self, flight: Flight) -> None:
        self._unanswered[flight.batch.id] = flight
        self._lanes.add(flight, time.monotonic())
        self._publish()

    def abandon(self, lane: Lane, *, closing: bool = False) -> None:
        lane.waiting.clear()
        flights = [flight for flight in self._unanswered.values() if flight.lane is lane]
        for flight in flights:
            del self._unanswered[flight.batch.id]
            self._land(flight)
        self._recall([flight for flight in flights if flight.batch.attempt])
        if closing:
            self._lanes.remove(lane)
        self._publish()

    def on_session(self, session: Session) -> None:
        def ready() -> None:
            self._session = session
            session.broadcast(self.link.topology.workers, pack(queue_pb2.Order(roll_call=True)))
            self.link.mark_ready()
            self._publish()

        session.on_missing_queue(lambda _: self.link.reset("a queue was deleted"))
        session.open_inbox(self.link.topology.coordinators, self._receive, ready)

    def on_session_lost(self) -> None:
        # The replies would go to an inbox that is gone.
        self._session = None
        for flight in self._unanswered.values():
            self._reissue(flight, flight.batch.attempt, "disconnected")

    def _publish(self) -> None:
        now = time.monotonic()
        workers, contested = self.fleet.share(self._lanes.demand(now)), self.fleet.rival_jobs > 0
        while self._session and (flight := self._lanes.take(workers, contested, now)):
            flight.batch.attempt += 1
            self._radar.track(flight.batch, now)
            try:
                body = pack(flight.batch)
            except StockadeError as error:
                self._fail(flight.lane, str(error))
                return
            refused = partial(self._reissue, flight, flight.batch.attempt, "refused", wait=True)
            self._session.send(self.link.topology.batches, body, on_refusal=refused)
        if self._lanes.holding and not self._retry_planned:
            self._retry_planned = True
            self.link.later(HOLD_SECONDS, self._retry)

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
                self._radar.note_heartbeat(report.heartbeat, now)
            case "demand" if report.demand.coordinator != self._name:
                self.fleet.note_demand(report.demand, now)
            case None:
                metrics.IGNORED.labels("unreadable").inc()
        self._publish()

    def _on_reply(self, reply: queue_pb2.BatchReply, now: float) -> None:
        flight, outcome = self._unanswered.get(reply.batch_id), reply.WhichOneof("outcome")
        if flight is None or outcome is None:
            # A duplicate, or late, or about somebody else's batch.
            metrics.IGNORED.labels("unexpected").inc()
            return
        if reply.attempt == flight.batch.attempt:
            self._radar.sight(reply.batch_id, now)
        if outcome == "answer":
            self._accept(flight, reply)
        elif outcome == "failure":
            self._fail(flight.lane, reply.failure)
        elif outcome == "postponed":
            flight.lane.reason = f"waiting for a worker: {reply.postponed}"
            self._reissue(flight, reply.attempt, "postponed", wait=True)
        else:
            flight.fatal_attempts.add(reply.attempt)
            if len(flight.fatal_attempts) >= self._max_attempts:
                self._dead_letter(flight)
            else:
                self._reissue(flight, reply.attempt, "orphaned")

    def _accept(self, flight: Flight, reply: queue_pb2.BatchReply) -> None:
        del self._unanswered[reply.batch_id]
        if not self._land(flight, reply.seconds) and flight in flight.lane.waiting:
            flight.lane.waiting.remove(flight)
        if flight.batch.attempt > 1:
            self._recall([flight])
        flight.lane.reason = ""
        flight.lane.answers.put((flight.ticket, reply.answer))
        metrics.BATCHES_ANSWERED.inc()

    def _reissue(self, flight: Flight, attempt: int, cause: str, *, wait: bool = False) -> None:
        if attempt != flight.batch.attempt or not self._land(flight):
            return
        metrics.BATCHES_REISSUED.labels(cause).inc()
        if cause != "postponed":
            _log.warning("batch reissued", job=flight.lane.job_id, cause=cause, attempt=attempt)

        def enqueue() -> None:
            if flight.batch.id in self._unanswered:
                flight.lane.waiting.appendleft(flight)
                self._publish()

        self.link.later(min(0.02 * attempt**2, 1) if wait else 0, enqueue)

    def _dead_letter(self, flight: Flight) -> None:
        queue = self.link.topology.dead_letters
        if self._session:
            self._session.send(queue, pack(flight.batch), persistent=True)
        metrics.DEAD_LETTERS.inc()
        self._fail(
            flight.lane,
            f"{len(flight.fatal_attempts)} workers died while running the same batch, perhaps "
            f"for lack of memory. The batch is in the queue {queue}",
        )

    def _fail(self, lane: Lane, reason: str) -> None:
        lane.answers.put(StockadeError(reason))
        self.abandon(lane)

    def _land(self, flight: Flight, seconds: float | None = None) -> bool:
        if flying := self._radar.drop(flight.batch.id):
            self._lanes.land(flight, time.monotonic(), seconds)
        return flying

    def _recall(self, flights: list[Flight]) -> None:
        if flights and self._session:
            order = queue_pb2.Order(abandon=[flight.batch.id for flight in flights])
            self._session.broadcast(self.link.topology.workers, pack(order))

    def _tick(self) -> None:
        now = time.monotonic()
        self.fleet.forget_silent(now)
        for batch_id in self._radar.lost(self.fleet.size, now):
            flight = self._unanswered[batch_id]
            self._reissue(flight, flight.batch.attempt, "lost")
        demand = self._lanes.demand(now)
        if self._session and (
            demand != self._demand or (demand and now > self._demand_sent_at + 1)
        ):
            self._demand, self._demand_sent_at = demand, now
            report = queue_pb2.Report(demand=queue_pb2.Demand(coordinator=self._name, jobs=demand))
            self._session.broadcast(self.link.topology.coordinators, pack(report))
        self._publish()
        metrics.WORKERS.set(self.fleet.size)
        metrics.BATCHES_IN_FLIGHT.set(self._lanes.flying)
        metrics.BATCHES_WAITING.set(self._lanes.waiting)
