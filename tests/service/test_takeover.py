"""Jobs move between coordinators, with their checkpoints."""

import contextlib
import signal
import sqlite3

import pytest

from scripts.cluster.cluster import Cluster
from scripts.cluster.process import wait_for
from stockade import Client
from stockade.api.client import JobState
from tests.service.support import (
    ENDLESS,
    SERVICE,
    STEADY,
    assert_undisturbed,
    job_processes,
    running,
    until_progress,
    until_reason,
)

pytestmark = SERVICE

FLAGS = ("--lease-seconds", "2", "--drain-seconds", "0")


@pytest.fixture(scope="module")
def _pair(broker, postgres, tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("pair"), broker.url, postgres.new_database()) as cluster:
        cluster.add_coordinator(*FLAGS)
        cluster.add_coordinator(*FLAGS)
        cluster.add_worker()
        yield cluster


@pytest.fixture
def pair(_pair):
    for coordinator in _pair.coordinators:
        if not coordinator.alive:
            coordinator.start()
    _pair.wait_ready()
    return _pair


def starts(coordinator, job_id):
    return [event for event in coordinator.events("job started") if event["job"] == job_id]


def runner_and_other(pair, job_id):
    wait_for(lambda: any(starts(one, job_id) for one in pair.coordinators), "the job to start")
    return sorted(pair.coordinators, key=lambda one: not starts(one, job_id))


def test_kill_of_one_of_two_coordinators(pair):
    with pair.client() as client:
        job = client.submit(STEADY)
        runner, other = runner_and_other(pair, job.id)
        wait_for(lambda: running(pair.workers), "a running batch")
        with Client(f"{runner.address},{other.address}") as watcher:
            updates = watcher.watch(job.id)
            next(updates)
            runner.kill()
            *_, finished = updates
    assert finished.takeovers == 1
    assert_undisturbed(finished.result, STEADY)


def test_a_frozen_coordinator_wakes_to_find_its_job_taken_and_lets_go(pair):
    with pair.client() as client:
        job = client.submit(STEADY)
    runner, other = runner_and_other(pair, job.id)
    runner.send(signal.SIGSTOP)
    try:
        with Client(other.address) as client:
            result = client.wait(job.id)
    finally:
        runner.send(signal.SIGCONT)
    assert_undisturbed(result, STEADY)
    wait_for(lambda: runner.events("job lost to another coordinator"), "it to let go")
    with Client(runner.address) as client:
        assert client.get(job.id).result == result


def test_a_stopping_coordinator_hands_its_job_on_and_any_coordinator_cancels_it(pair):
    with pair.client() as client:
        job = client.submit(ENDLESS)
        runner, other = runner_and_other(pair, job.id)
        until_progress(client, job.id, lambda progress: progress.seconds > 2.5)
        assert runner.stop() == 0
        assert wait_for(lambda: starts(other, job.id), "the handover")[0]["resumed_at"] > 1
    runner.start()
    runner.wait_ready()
    with Client(runner.address) as client:
        client.cancel(job.id)
        *_, finished = client.watch(job.id)
    assert (finished.state, finished.takeovers) == (JobState.CANCELLED, 0)


def test_sqlite_keeps_a_waiting_job_and_a_checkpoint_through_kills(empty):
    coordinator = empty.add_coordinator(*FLAGS)
    coordinator.wait_ready()
    with empty.client() as client:
        job = client.submit(ENDLESS)
        until_reason(client, job.id, "waiting for a worker")
        worker = empty.add_worker()
        before = until_progress(client, job.id).progress
        until_progress(client, job.id, lambda progress: progress.seconds > before.seconds + 3)
        searches = job_processes(coordinator)
        coordinator.popen.kill()
        wait_for(lambda: not any(one.is_running() for one in searches), "its searches to end")
        with contextlib.closing(sqlite3.connect(empty.folder / "jobs.db")) as store, store:
            # However many coordinators die, that is not the job's doing.
            store.execute("UPDATE jobs SET takeovers = 50")
        # With no worker, all that the result can know comes from the checkpoint.
        worker.kill()
        coordinator.start()
        client.cancel(job.id)
        result = client.wait(job.id)
    assert before.bound <= result.bound <= result.objective <= before.objective
