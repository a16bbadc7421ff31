"""Whatever dies while a job runs, its watcher gets the undisturbed answer."""

import contextlib
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
import pika
import pytest

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import wait_for
from scripts.cluster.receivers import amqp
from stockade import StockadeError
from stockade.service.queue.topology import Topology
from stockade.v1 import queue_pb2, worker_pb2, worker_pb2_grpc
from tests.service.support import (
    SERVICE,
    SMALL,
    STEADY,
    assert_undisturbed,
    running,
    until_reason,
)

pytestmark = SERVICE


@pytest.fixture(scope="module")
def _cluster(broker, postgres, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("faults"), broker.url, postgres.new_database()) as cluster:
        cluster.add_coordinator("--lease-seconds", "2")
        cluster.add_worker("--drain-seconds", "0")
        cluster.add_worker()
        yield cluster


@pytest.fixture
def cluster(_cluster):
    for service in (*_cluster.coordinators, *_cluster.workers):
        service.send(signal.SIGCONT)
        if not service.alive:
            service.start()
    _cluster.wait_ready()
    return _cluster


@contextlib.contextmanager
def job_in_progress(cluster):
    """The body runs while the first worker is frozen in a batch, so the job cannot have ended."""
    worker = cluster.workers[0]
    with cluster.client(reconnect_seconds=60) as client, ThreadPoolExecutor(1) as pool:
        job = client.submit(STEADY)
        watcher = pool.submit(client.wait, job.id)
        wait_for(lambda: running([worker]), "a running batch")
        worker.send(signal.SIGSTOP)
        try:
            assert not client.get(job.id).finished
            yield client, job.id
            assert_undisturbed(watcher.result(120), STEADY)
        finally:
            worker.send(signal.SIGCONT)
            client.close()


def reissued(cluster, cause):
    return cluster.coordinators[0].metric("stockade_batches_reissued_total", cause=cause)


def test_kill_of_one_worker(cluster):
    before = reissued(cluster, "orphaned")
    with job_in_progress(cluster):
        cluster.workers[0].kill()
    assert reissued(cluster, "orphaned") > before


def test_kill_of_all_workers(cluster):
    with job_in_progress(cluster) as (client, job_id):
        for worker in cluster.workers:
            worker.kill()
        until_reason(client, job_id, "waiting for a worker")
        cluster.workers[0].start()


def test_a_frozen_worker(cluster):
    before = reissued(cluster, "lost")
    with job_in_progress(cluster):
        pass
    assert reissued(cluster, "lost") > before


def test_a_worker_that_is_told_to_stop(cluster):
    """A batch that is on its way to it at that instant counts as orphaned, hence the tries."""
    worker = cluster.workers[0]
    for _ in range(4):
        before = reissued(cluster, "orphaned")
        with job_in_progress(cluster):
            worker.send(signal.SIGCONT)
            assert worker.stop() == 0
        if reissued(cluster, "orphaned") == before:
            return
        worker.start()
        cluster.wait_ready()
    pytest.fail("it never handed its batch back")


def test_a_broker_crash(cluster, broker):
    coordinator = cluster.coordinators[0]
    with job_in_progress(cluster) as (client, job_id):
        broker.crash()
        try:
            cluster.workers[0].send(signal.SIGCONT)
            until_reason(client, job_id, "waiting for the broker")
            worker = cluster.workers[1]
            assert (worker.get("/readyz")[0], worker.get("/healthz")[0]) == (503, 200)
            status, text = coordinator.get("/readyz")
            assert (status, coordinator.metric("stockade_ready")) == (200, 1)
            assert "the broker is unavailable" in text
            other = client.submit(SMALL)
            until_reason(client, other.id, "waiting for the broker")
            client.cancel(other.id)
            assert client.wait(other.id).reason == "cancelled"
        finally:
            broker.start()


def test_a_database_crash(cluster, postgres):
    coordinator = cluster.coordinators[0]
    with job_in_progress(cluster):
        postgres.crash()
        try:
            cluster.workers[0].send(signal.SIGCONT)
            wait_for(lambda: "store is unavailable" in coordinator.get("/readyz")[1], "readiness")
            # The search ends meanwhile, and its result has to wait for the store.
            wait_for(lambda: not coordinator.metric("stockade_batches_in_flight"), "the search")
        finally:
            postgres.start()


def test_a_deleted_queue(cluster):
    with job_in_progress(cluster), amqp(cluster.broker) as channel:
        channel.queue_delete(Topology(cluster.namespace).batches)
        cluster.workers[0].send(signal.SIGCONT)


def test_duplicate_and_foreign_results(cluster):
    """Stands in for a worker, and has a real one do the work through its gRPC call."""
    coordinator = cluster.coordinators[0]
    before = coordinator.metric("stockade_messages_ignored_total", cause="unexpected")
    with (
        job_in_progress(cluster),
        amqp(cluster.broker) as channel,
        grpc.insecure_channel(cluster.workers[1].address) as worker,
    ):
        channel.basic_qos(prefetch_count=1)
        deliveries = channel.consume(Topology(cluster.namespace).batches, inactivity_timeout=60)
        cluster.workers[0].send(signal.SIGCONT)
        delivery, properties, body = next(deliveries)
        channel.cancel()
        batch = queue_pb2.Batch.FromString(body)
        call = worker_pb2.RunTaskRequest(problem_hash=batch.problem_hash, task=batch.task)
        answer = worker_pb2_grpc.WorkerStub(worker).RunTask(call).answer
        for reply in (
            {"batch_id": "foreign", "failure": "not this job's"},
            {"batch_id": batch.id, "answer": answer},
            {"batch_id": batch.id, "answer": answer},
            {"batch_id": batch.id, "failure": "too late"},
        ):
            report = queue_pb2.Report(reply={"attempt": batch.attempt, **reply})
            channel.basic_publish("", properties.reply_to, report.SerializeToString())
        channel.basic_ack(delivery.delivery_tag)
    assert coordinator.metric("stockade_messages_ignored_total", cause="unexpected") >= before + 3


def test_garbage_messages(cluster):
    topology = Topology(cluster.namespace)
    with job_in_progress(cluster), amqp(cluster.broker) as channel:
        for body, encoding in ((b"\xff\x00garbage", None), (b"", None), (b"{}", "deflate")):
            properties = pika.BasicProperties(content_encoding=encoding, reply_to="nowhere")
            channel.basic_publish("", topology.batches, body, properties)
            for exchange in (topology.coordinators, topology.workers):
                channel.basic_publish(exchange, "", body, properties)
        cluster.workers[0].send(signal.SIGCONT)
        for _ in range(3):
            wait_for(lambda: channel.basic_get(topology.dead_letters, True)[0], "a dead letter")
    assert (
        cluster.coordinators[0].metric("stockade_messages_ignored_total", cause="unreadable") == 3
    )


def test_kill_of_the_coordinator(cluster):
    coordinator = cluster.coordinators[0]
    with job_in_progress(cluster) as (_, job_id):
        coordinator.kill()
        cluster.workers[0].send(signal.SIGCONT)
        coordinator.start()
    starts = [event for event in coordinator.events("job started") if event["job"] == job_id]
    assert [event["takeovers"] for event in starts] == [0, 1]


# A worker that dies, as if out of memory, when it loads a problem of a certain name.
FRAIL = """
import os, sys
from stockade.cli.main import main
from stockade.service.worker.problems import ProblemSource
fetch = ProblemSource.fetch
def fetch_or_die(*arguments):
    problem = fetch(*arguments)
    return os._exit(9) if b"poison" in problem else problem
ProblemSource.fetch = fetch_or_die
sys.exit(main())
"""


def test_a_batch_that_kills_workers_fails_only_its_own_job(empty):
    empty.add_coordinator("--max-attempts", "2")
    worker = empty.add_worker(command=(sys.executable, "-c", FRAIL))
    with empty.client() as client, amqp(empty.broker) as channel:
        empty.wait_ready()
        jobs = [client.submit(problem) for problem in (replace(SMALL, name="poison"), SMALL)]

        def both_finished():
            if not worker.alive:
                worker.start()
            return all(client.get(job.id).finished for job in jobs)

        wait_for(both_finished, "both jobs")
        with pytest.raises(StockadeError, match="2 workers died while running the same batch"):
            client.wait(jobs[0].id)
        assert_undisturbed(client.wait(jobs[1].id), SMALL)
        _, _, body = channel.basic_get(Topology(empty.namespace).dead_letters, True)
        assert queue_pb2.Batch.FromString(body).job_id == jobs[0].id
