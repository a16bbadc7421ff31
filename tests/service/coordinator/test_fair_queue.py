"""Fair sharing, on a simulated clock."""

import heapq
import itertools
from dataclasses import dataclass, field

import pytest

from stockade.service.coordinator.dispatch.fair_queue import Backlog, FairQueue, PendingBatch
from stockade.v1 import queue_pb2

THINKING = 0.002


@dataclass
class Search:
    """Keeps `width` batches of `seconds` each going, until it has had `batches` answered."""

    seconds: float
    width: int
    batches: float = float("inf")
    start: float = 0.0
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
                heapq.heappush(events, (now + THINKING, next(order), search, None))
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
