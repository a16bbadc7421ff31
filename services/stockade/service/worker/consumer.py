"""Takes batches from the queue and replies. All but `drain` runs on the broker's thread."""

import threading
import time
import uuid
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import partial

import structlog

from stockade.model.errors import StockadeError
from stockade.service.queue.bodies import Body, unpack
from stockade.service.queue.transport import Channel, Delivery, Transport
from stockade.service.rpc.identity import ENGINE
from stockade.service.server.logs import describe_failure
from stockade.service.server.processes.process import ProcessDiedError
from stockade.service.server.status import UnavailableError
from stockade.service.tracing.context import TraceContext
from stockade.service.tracing.spans import Span
from stockade.service.worker import metrics
from stockade.solver.batches.errors import AbandonedError
from stockade.v1 import batch_pb2, queue_pb2

StartBatch = Callable[[str, batch_pb2.Task, threading.Event], Future[batch_pb2.Answer]]

_HEARTBEAT_SECONDS = 1.0
_ABANDONED_KEPT = 4096
# A batch can be postponed without end.
_TRACED_ATTEMPTS = 3
_log = structlog.get_logger()


@dataclass
class _Held:
    batch: queue_pb2.Batch
    delivery: Delivery
    span: Span | None
    since: float = field(default_factory=time.monotonic)
    stop: threading.Event = field(default_factory=threading.Event)


class Consumer:
    def __init__(
        self,
        broker: Transport,
        start_batch: StartBatch,
        release: Callable[[str, bool], None] = lambda *_: None,
        ack_by_seconds: float = 600,
    ) -> None:
        """RabbitMQ drops a consumer that holds a message for 30 minutes. So a batch that runs
        past `ack_by_seconds` is acknowledged early, and only heartbeats then guard it.
        """
        self._broker, self._start_batch, self._ack_by_seconds = broker, start_batch, ack_by_seconds
        self._release = release
        # It outlasts a connection, which is how a coordinator tells a lost one from a death.
        self._name = uuid.uuid4().hex
        self._channel: Channel | None = None
        self._stop_consuming: Callable[[], None] | None = None
        self._held: _Held | None = None
        self._idle_since = time.monotonic()
        self._abandoned: OrderedDict[str, None] = OrderedDict()
        self._unconfirmed: set[str] = set()
        self._leaving = False
        self._drained = threading.Event()

    def start(self) -> None:
        self._broker.every(_HEARTBEAT_SECONDS, self._tick)
        self._broker.start(self)

    def drain(self, seconds: float) -> None:
        """Take no more batches. Finish the current one within this time, or hand it back."""

        def leave() -> None:
            self._leaving = True
            self._pause()
            self._heartbeat()
            self._resume()

        def hand_back() -> None:
            if held := self._held:
                held.stop.set()
                self._reply(held, queue_pb2.BatchReply(postponed="its last one was shut down"))

        self._broker.call(leave)
        if not self._drained.wait(seconds):
            self._broker.call(hand_back)
            self._drained.wait(2)

    def on_channel(self, channel: Channel) -> None:
        def ready() -> None:
            self._channel = channel
            self._resume()
            self._heartbeat()
            self._broker.mark_ready()

        channel.on_missing_queue(self._on_missing_inbox)
        channel.open_inbox(self._broker.topology.workers, self._on_order, ready)

    def on_channel_lost(self) -> None:
        self._channel = self._stop_consuming = None
        self._unconfirmed.clear()
        if self._held:
            # The broker has taken it back.
            self._held.stop.set()

    def _pause(self) -> None:
        if self._stop_consuming:
            self._stop_consuming()
            self._stop_consuming = None

    def _resume(self) -> None:
        if self._held:
            return
        self._idle_since = time.monotonic()
        if self._leaving:
            if not self._unconfirmed:
                self._drained.set()
        elif self._channel and not self._stop_consuming:
            self._stop_consuming = self._channel.consume(
                self._broker.topology.batches, self._on_batch
            )

    def _on_batch(self, delivery: Delivery) -> None:
        batch = unpack(delivery.body, queue_pb2.Batch)
        if not (batch and batch.id and delivery.reply_to):
            _log.warning("unreadable batch dead-lettered", size=len(delivery.body.data))
            metrics.BATCHES.labels("unreadable").inc()
            delivery.dead_letter()
            return
        held = self._held = _Held(batch, delivery, self._span(batch))
        if batch.id in self._abandoned:
            self._drop(held)
        elif delivery.redelivered:
            # It may be what killed its last worker. The coordinator counts, and decides.
            self._reply(held, queue_pb2.BatchReply(orphaned=True))
        elif batch.engine != ENGINE:
            reason = f"one runs version {ENGINE}, and the coordinator {batch.engine}"
            self._reply(held, queue_pb2.BatchReply(postponed=reason))
        else:
            running = self._start_batch(batch.problem_hash, batch.task, held.stop)
            # Naming `running` in it would make a cycle, which keeps the batch and its answer.
            running.add_done_callback(lambda end: self._broker.call(partial(self._done, held, end)))

    def _span(self, batch: queue_pb2.Batch) -> Span | None:
        if not batch.traceparent or batch.attempt > _TRACED_ATTEMPTS:
            return None
        span = Span("run batch", TraceContext(batch.traceparent, batch.tracestate), "CONSUMER")
        span.note(job=batch.job_id, batch=batch.id, attempt=batch.attempt, worker=self._name)
        return span

    def _done(self, held: _Held, running: Future[batch_pb2.Answer]) -> None:
        if held is not self._held:
            return
        match running.exception():
            case None:
                self._reply(held, queue_pb2.BatchReply(answer=running.result()))
            case AbandonedError():
                self._drop(held)
            case ProcessDiedError() as error:
                _log.warning("batch crashed", job=held.batch.job_id, reason=str(error))
                self._reply(held, queue_pb2.BatchReply(crashed=str(error)))
            case UnavailableError() as error:
                # At attempts 1, 2, 4, 8 and so on, or a long outage would flood the log.
                if held.batch.attempt.bit_count() == 1:
                    _log.warning("batch postponed", job=held.batch.job_id, reason=str(error))
                self._reply(held, queue_pb2.BatchReply(postponed=str(error)))
            case error:
                reason = describe_failure(error, _log.bind(job=held.batch.job_id))
                self._reply(held, queue_pb2.BatchReply(failure=reason))

    def _reply(self, held: _Held, reply: queue_pb2.BatchReply) -> None:
        reply.batch_id, reply.attempt = held.batch.id, held.batch.attempt
        reply.seconds = time.monotonic() - held.since
        try:
            body = self._broker.pack(queue_pb2.Report(reply=reply))
        except StockadeError as error:
            self._reply(held, queue_pb2.BatchReply(failure=str(error)))
            return
        outcome = reply.WhichOneof("outcome")
        metrics.BATCHES.labels(outcome).inc()
        _log.debug("batch done", job=held.batch.job_id, outcome=outcome, seconds=reply.seconds)
        if held.span:
            held.span.note(outcome=outcome or "", lp_solves=reply.answer.lp_solves)
            if reason := reply.failure or reply.crashed:
                held.span.fail(reason)
            held.span.end()
        if self._channel:
            delivery = held.delivery
            self._unconfirmed.add(held.batch.id)
            self._channel.send(
                delivery.reply_to,
                body,
                on_confirm=partial(self._settle, held.batch.id, delivery.ack),
                on_refusal=partial(self._settle, held.batch.id, delivery.requeue),
            )
        self._held = None
        self._resume()

    def _settle(self, batch_id: str, tell_broker: Callable[[], None]) -> None:
        """To leave before this would have the batch delivered again."""
        tell_broker()
        self._unconfirmed.discard(batch_id)
        if self._leaving:
            self._resume()

    def _drop(self, held: _Held) -> None:
        metrics.BATCHES.labels("abandoned").inc()
        if held.span:
            held.span.note(outcome="abandoned")
            held.span.end()
        held.delivery.ack()
        self._held = None
        self._resume()

    def _on_order(self, body: Body) -> None:
        order = unpack(body, queue_pb2.Order) or queue_pb2.Order()
        for batch_id in order.abandon:
            self._abandoned[batch_id] = None
        if self._held and self._held.batch.id in self._abandoned:
            self._held.stop.set()
        for problem_hash in (*order.release, *order.finished):
            self._release(problem_hash, problem_hash in order.finished)
        while len(self._abandoned) > _ABANDONED_KEPT:
            self._abandoned.popitem(last=False)
        if order.roll_call:
            self._heartbeat()

    def _on_missing_inbox(self, inbox: str) -> None:
        if self._held and self._held.delivery.reply_to == inbox:
            self._held.stop.set()

    def _tick(self) -> None:
        self._heartbeat()
        if not (self._channel and (held := self._held)):
            return
        age = time.monotonic() - held.since
        if age > _HEARTBEAT_SECONDS:
            # This comes back if the coordinator has died, and nobody wants the answer.
            self._heartbeat(held.delivery.reply_to)
        if age > self._ack_by_seconds:
            self._pause()
            held.delivery.ack()

    def _heartbeat(self, inbox: str | None = None) -> None:
        if not self._channel:
            return
        heartbeat = queue_pb2.Heartbeat(worker=self._name, leaving=self._leaving)
        if self._held:
            heartbeat.batch_id = self._held.batch.id
        elif self._stop_consuming:
            heartbeat.idle_seconds = time.monotonic() - self._idle_since
        body = self._broker.pack(queue_pb2.Report(heartbeat=heartbeat))
        if inbox:
            self._channel.send(inbox, body)
        else:
            self._channel.broadcast(self._broker.topology.coordinators, body)
