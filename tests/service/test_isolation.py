"""Whatever Ann's job does, Bob's is answered and no server dies."""

import itertools

import grpc
import pytest

from scripts.cluster.process import wait_for
from stockade import StockadeError, Termination
from stockade.examples.scattered import scattered_problem
from stockade.service.rpc.channel import bearer
from stockade.service.rpc.identity import ENGINE
from tests.model.validation.large import located
from tests.service.support import (
    ENDLESS,
    SERVICE,
    SMALL,
    TOKENS,
    assert_undisturbed,
    frozen,
    job_processes,
    refused,
    running,
    until_progress,
)

pytestmark = SERVICE


@pytest.fixture(autouse=True)
def _no_server_dies(tenants):
    services = (*tenants.coordinators, *tenants.workers)
    pids = [service.popen.pid for service in services]
    yield
    assert [service.popen.pid for service in services if service.alive] == pids


def until_within_cache(worker):
    """It need not be empty: an earlier test's small problem may fit its one mebibyte."""
    wait_for(lambda: worker.metric("stockade_job_memory_bytes") <= 2**20, "the models to be freed")


@pytest.mark.parametrize(("place", "size"), [("coordinator", 4000), ("worker", 1500)])
def test_a_job_that_exhausts_its_memory_fails_alone(tenants, place, size):
    hog = tenants.ann.submit(located(size, size))
    assert_undisturbed(tenants.bob.solve(SMALL), SMALL)
    with pytest.raises(StockadeError, match=f"{hog.id} failed: out of memory.* on a {place}"):
        tenants.ann.wait(hog.id)
    assert tenants.ann.get(hog.id).takeovers == 0


def test_a_small_message_that_unfolds_beyond_the_memory_cap_is_refused(tenants):
    # Four million customers without a field, each in two bytes.
    data = b"\x1a\x00" * 4_000_000
    for tag in (b"\x12", b"\x0a", b"\x0a"):
        size = len(data)
        data = tag + bytes(size >> 7 * k & 127 | 128 * (k < 3) for k in range(4)) + data
    with grpc.insecure_channel(tenants.server) as channel:
        call = channel.unary_unary("/stockade.v1.Planner/SubmitJob")
        with refused("INVALID_ARGUMENT") as caught:
            call(data, metadata=bearer(TOKENS["ann"]))
    assert "--max-job-mib" in caught.value.details()


def test_searches_that_do_not_stop_are_ended_by_force_and_keep_their_progress(tenants):
    ann, bob = tenants.ann, tenants.bob
    cancelled = until_progress(ann, ann.submit(ENDLESS).id, lambda progress: progress.lp_solves)
    late = until_progress(ann, ann.submit(ENDLESS, time_limit=1).id, lambda _: True)
    with frozen(job_processes(tenants.coordinators[0])):
        ann.cancel(cancelled.id)
        assert not list(bob.jobs("running"))
        ends = [list(ann.watch(job.id))[-1] for job in (cancelled, late)]
    assert [job.state for job in ends] == ["cancelled", "failed"]
    assert "after it was told to stop, and was ended by force" in ends[0].reason
    assert "after its time limit" in ends[1].reason
    assert ends[0].progress.lp_solves


def test_a_search_that_is_killed_fails_alone(tenants):
    job = until_progress(tenants.ann, tenants.ann.submit(ENDLESS).id, lambda _: True)
    for process in job_processes(tenants.coordinators[0]):
        process.kill()
    with pytest.raises(StockadeError, match=r"process on a coordinator died \(Killed"):
        tenants.ann.wait(job.id)
    assert_undisturbed(tenants.bob.solve(SMALL), SMALL)


def test_a_cancel_takes_a_workers_time_and_memory_from_a_batch_that_does_not_stop(tenants):
    worker, job = tenants.workers[0], tenants.ann.submit(ENDLESS)
    until_progress(tenants.ann, job.id, lambda progress: progress.lp_solves)
    with frozen(processes := job_processes(worker)):
        wait_for(lambda: running([worker]), "a running batch")
        tenants.ann.cancel(job.id)
        assert tenants.ann.wait(job.id).termination is Termination.LIMIT
        wait_for(lambda: not all(one.is_running() for one in processes), "its process to end")
    until_within_cache(worker)
    assert not running([worker])


def test_a_worker_keeps_no_models_beyond_its_cache(tenants):
    worker, problem = tenants.workers[0], scattered_problem(300, 40)
    before = worker.metric("stockade_problem_fetches_total")
    for _ in range(2):
        tenants.ann.evaluate(problem, fail=["F1"])
        until_within_cache(worker)
    assert worker.metric("stockade_problem_fetches_total") == before + 2


def test_a_batch_whose_process_dies_is_tried_again(tenants):
    coordinator, job = tenants.coordinators[0], tenants.ann.submit(ENDLESS)
    until_progress(tenants.ann, job.id, lambda progress: progress.lp_solves)
    with frozen(processes := job_processes(tenants.workers[0])):
        wait_for(lambda: running(tenants.workers), "a running batch")
        solved = tenants.ann.get(job.id).progress.lp_solves
        for process in processes:
            process.kill()
    until_progress(tenants.ann, job.id, lambda progress: progress.lp_solves > solved)
    wait_for(
        lambda: coordinator.metric("stockade_batches_reissued_total", cause="crashed"), "the count"
    )


def test_a_worker_that_keeps_losing_its_connection_fails_no_job(tenants, wire):
    coordinator, deliveries = tenants.coordinators[0], itertools.count()
    # A batch holds its engine's name. After each cut it comes again, as an orphan.
    wire.cuts = lambda data: ENGINE.encode() in data and next(deliveries) in (0, 2, 4)
    assert_undisturbed(tenants.ann.solve(SMALL), SMALL)
    assert coordinator.metric("stockade_batches_reissued_total", cause="orphaned") == 3
    assert not coordinator.metric("stockade_dead_letters_total")
