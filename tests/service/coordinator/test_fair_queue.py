"""Fair sharing, on a simulated clock."""

import heapq
import itertools
from dataclasses import dataclass, field

import pytest

from stockade.service.coordinator.dispatch.fair_queue import Backlog, FairQueue, PendingBatch
from stockade.service.coordinator.dispatch.fleet import Fleet
from stockade.v1 import queue_pb2

THINKING = 0.002


@dataclass
class Search:
    """Keeps `width` batches of `seconds` each going, until it has had `batches` answered."""

    seconds: float
    width: int
    batches: float = float("inf")
    start: float = 0.0
    thinking: float = THINKING
    worked: float = 0.0
    finish: float | None = None
    backlog: Backlog = field(default_factory=lambda: Backlog("job"))


def simulate(searches: list[Search], workers: int, until: float) -> None:
    fair_queue, order = FairQueue(), itertools.count()
    events = [(one.start, next(order), one, None) for one in searches for _ in range(one.width)]
    events += [(tick / 100, next(order), None, None) for tick in range(int(until * 100))]
    heapq.heapify(events)
    free_at = [0.0] * workers
    while events and events[0][0] < until:
        now, _, search, pending = heapq.heappop(events)
        if pending:
            fair_queue.settle(pending, now, search.seconds)
            search.worked += search.seconds
            search.batches -= 1
            if search.batches > 0:
                heapq.heappush(events, (now + search.thinking, next(order), search, None))
            else:
                search.finish = now
        elif search:
            fair_queue.add(PendingBatch(search.backlog, 0, queue_pb2.Batch()), now)
        while taken := fair_queue.take(workers, False, now):
            owner = next(one for one in searches if one.backlog is taken.backlog)
            end = max(heapq.heappop(free_at), now) + owner.seconds
            heapq.heappush(free_at, end)
            heapq.heappush(events, (end, next(order), owner, taken))


@pytest.mark.parametrize("workers", [1, 2, 8])
def test_a_small_job_does_not_wait_for_a_long_batch_at_every_step(workers):
    huge = Search(seconds=0.5, width=50)
    small = Search(seconds=0.003, width=1, batches=200, start=5.1)
    simulate([huge, small], workers, until=30)
    alone = 200 * (0.003 + THINKING)
    assert small.finish - small.start < 2 * alone + 1.5


def test_two_endless_jobs_get_equal_worker_time_whatever_their_batch_size():
    coarse, fine = Search(seconds=0.5, width=20), Search(seconds=0.05, width=20)
    simulate([coarse, fine], workers=4, until=60)
    assert coarse.worked == pytest.approx(fine.worked, rel=0.05)
    assert coarse.worked + fine.worked > 0.97 * 4 * 60


def test_a_late_job_gets_no_credit_for_the_time_before_it_came():
    early, late = Search(seconds=0.1, width=9), Search(seconds=0.1, width=9, start=50)
    simulate([early, late], workers=2, until=60)
    assert late.worked == pytest.approx(10, rel=0.1)


def test_a_stream_of_small_jobs_does_not_starve_a_huge_one():
    huge = Search(seconds=0.5, width=8)
    stream = [Search(seconds=0.005, width=1, batches=20, start=at / 5) for at in range(150)]
    simulate([huge, *stream], workers=1, until=30)
    assert huge.worked > 5
    assert sum(one.finish is not None for one in stream) > 130


def of(caller, priority=0, **settings):
    return Search(backlog=Backlog("job", caller=caller, priority=priority), **settings)


@pytest.mark.parametrize("workers", [1, 4])
def test_twenty_jobs_get_no_more_than_another_callers_one(workers):
    many = [of("ann", priority=5, seconds=0.1, width=8) for _ in range(20)]
    one = of("bob", seconds=0.1, width=8, start=10)
    simulate([*many, one], workers, until=40)
    assert one.worked == pytest.approx(15 * workers, rel=0.05)
    assert min(job.worked for job in many) > 0.8 * max(job.worked for job in many)
    assert one.backlog.worker_seconds == pytest.approx(one.worked)


def test_a_caller_whose_search_pauses_between_steps_keeps_its_share():
    many = [of("ann", seconds=0.5, width=8) for _ in range(20)]
    one = of("bob", seconds=0.02, width=1, thinking=0.08, batches=100, start=5)
    simulate([*many, one], workers=1, until=60)
    assert one.finish - one.start < 2.1 * 100 * (0.02 + 0.08)
    assert sum(job.worked for job in many) > 48


def test_a_caller_pays_for_a_worker_that_was_kept_in_vain():
    busy, slow = of("ann", seconds=0.01, width=8), of("bob", seconds=0.001, width=1, thinking=0.3)
    simulate([busy, slow], workers=1, until=30)
    assert busy.worked > 14


def test_a_higher_priority_takes_its_callers_share_and_no_more():
    low, other = of("ann", seconds=0.1, width=8), of("bob", seconds=0.1, width=8)
    high = of("ann", priority=1, seconds=0.1, width=8, start=10)
    simulate([low, high, other], workers=2, until=30)
    assert [low.worked, high.worked, other.worked] == pytest.approx([10, 20, 30], rel=0.05)


def test_coordinators_split_the_workers_by_caller():
    fleet = Fleet()
    for number in range(12):
        fleet.note_heartbeat(queue_pb2.Heartbeat(worker=str(number)), 0)
    fleet.note_demand(queue_pb2.Demand(coordinator="other", jobs_by_caller={"ann": 20}), 0)
    assert fleet.share(fleet.weights({"bob": 1})) == 6
    assert fleet.share(fleet.weights({"bob": 1, "ann": 20})) == 9
