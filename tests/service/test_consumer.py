"""A worker's side of the queue, with batches that last as long as a test wishes."""

import queue
from concurrent.futures import Future

import pika
import pytest

from scripts.cluster.process import wait_for
from scripts.cluster.receivers import amqp
from stockade import StockadeError
from stockade.service.queue.broker import Broker
from stockade.service.queue.topology import Topology
from stockade.service.queue.url import parse_broker
from stockade.service.rpc.identity import ENGINE
from stockade.service.worker.consumer import Consumer
from stockade.v1 import batch_pb2, queue_pb2
from tests.service.support import SERVICE

pytestmark = SERVICE


class Rig:
    def __init__(self, url, channel, topology):
        self.channel, self.topology, self.batches = channel, topology, queue.Queue()
        self.inbox = channel.queue_declare("", exclusive=True).method.queue
        self.broker = Broker(parse_broker(url), topology, "test")
        self.consumer = Consumer(self.broker, self._start, ack_by_seconds=0)
        self.consumer.start()
        wait_for(lambda: not self.broker.fault, "the link")

    def _start(self, _hash, _task, stop):
        self.batches.put((future := Future(), stop))
        return future

    def send(self, name, engine=ENGINE):
        body = queue_pb2.Batch(id=name, engine=engine).SerializeToString()
        properties = pika.BasicProperties(reply_to=self.inbox)
        self.channel.basic_publish("", self.topology.batches, body, properties)

    def receive(self, kind):
        def take():
            body = self.channel.basic_get(self.inbox, auto_ack=True)[2]
            report = queue_pb2.Report.FromString(body or b"")
            return report.HasField(kind) and getattr(report, kind)

        return wait_for(take, f"a {kind}")

    def counts(self):
        found = self.channel.queue_declare(self.topology.batches, passive=True).method
        return found.message_count, found.consumer_count


@pytest.fixture
def rig(empty):
    with amqp(empty.broker) as channel:
        rig = Rig(empty.broker, channel, Topology(empty.namespace))
        yield rig
        rig.broker.close()


def test_a_very_long_batch_is_acknowledged_early_and_no_other_is_taken_meanwhile(rig):
    rig.send("long")
    rig.send("next")
    long, _ = rig.batches.get(timeout=30)
    wait_for(lambda: rig.counts() == (1, 0), "the consumer to pause")
    long.set_result(batch_pb2.Answer(lp_solves=7))
    assert rig.receive("reply").answer.lp_solves == 7
    rig.batches.get(timeout=30)[0].set_exception(StockadeError("no solution"))
    reply = rig.receive("reply")
    assert (reply.batch_id, reply.failure) == ("next", "no solution")


def test_a_batch_is_stopped_when_its_coordinator_has_gone(rig):
    rig.send("unwanted")
    _, stop = rig.batches.get(timeout=30)
    assert not stop.is_set()
    rig.channel.queue_delete(rig.inbox)
    assert stop.wait(30)


def test_a_batch_is_stopped_on_order(rig):
    rig.send("unwanted")
    _, stop = rig.batches.get(timeout=30)
    order = queue_pb2.Order(abandon=["unwanted"]).SerializeToString()
    rig.channel.basic_publish(rig.topology.workers, "", order)
    assert stop.wait(30)


def test_a_stopping_worker_hands_back_what_it_cannot_finish(rig):
    rig.send("long")
    _, stop = rig.batches.get(timeout=30)
    rig.consumer.drain(0)
    assert stop.is_set()
    assert rig.receive("reply").postponed


def test_a_batch_of_another_version_is_not_run(rig):
    rig.send("later", engine="9.9")
    assert "9.9" in rig.receive("reply").postponed
    assert rig.batches.empty()


def test_a_bug_is_reported_without_its_details(rig):
    rig.send("buggy")
    rig.batches.get(timeout=30)[0].set_exception(KeyError("private"))
    failure = rig.receive("reply").failure
    assert "internal error (KeyError)" in failure
    assert "private" not in failure
