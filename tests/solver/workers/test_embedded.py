from contextlib import closing
from itertools import combinations

import psutil
import pytest

from stockade.examples.scattered import scattered_problem
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import Batch, PriceStep, Step
from stockade.solver.core.tuning import Tuning
from stockade.solver.workers import embedded
from stockade.solver.workers.batch_queue import BatchQueue

PROBLEM = scattered_problem(60, 30)
QUICK = Batch(steps=(Step(price=PriceStep(disruptions=pack([(0,)]))),))
BRIEF = Batch(steps=QUICK.steps * 50)
ENDLESS = Batch(
    steps=(Step(price=PriceStep(disruptions=pack(list(combinations(range(30), 4))))),) * 999
)


def answer_to(executor, batch):
    ticket = executor.submit(batch)
    while not (answers := executor.collect(0.1)):
        pass
    ((answered, answer),) = answers
    assert answered == ticket
    return answer.steps[0].upper[0]


def processes():
    children = psutil.Process().children()
    alive = (child for child in children if child.status() != psutil.STATUS_ZOMBIE)
    return [child for child in alive if "stockade.solver.workers.process" in child.cmdline()]


@pytest.fixture
def pool():
    with closing(
        embedded.EmbeddedExecutor(PROBLEM, 2, Tuning(seconds_before_processes=0.0))
    ) as executor:
        while executor.slots < 4:
            executor.collect(0.05)
        yield executor
    assert not processes()


def test_no_process_starts_before_the_pool_is_due():
    with closing(
        embedded.EmbeddedExecutor(PROBLEM, 2, Tuning(seconds_before_processes=1e9))
    ) as executor:
        assert answer_to(executor, QUICK) > 0
        assert not processes()


def test_abandoned_batches_free_the_processes(pool):
    expected = answer_to(pool, QUICK)
    for _ in range(pool.slots):
        pool.submit(ENDLESS)
    assert not pool.collect(0.3)
    pool.abandon()
    assert answer_to(pool, QUICK) == pytest.approx(expected)


def test_work_goes_on_when_every_process_is_killed(pool):
    expected = answer_to(pool, QUICK)
    (process,) = processes()
    process.kill()
    # The thread is kept busy, so that the dead process is handed a batch too.
    tickets, costs = {pool.submit(BRIEF), *(pool.submit(QUICK) for _ in range(4))}, {}
    while costs.keys() < tickets:
        costs.update((ticket, answer.steps[0].upper[0]) for ticket, answer in pool.collect(0.1))
    assert list(costs.values()) == pytest.approx([expected] * 5)
    assert pool.slots == 1


def test_the_worker_that_was_busy_last_is_next():
    queue = BatchQueue()
    warm, cold = queue.ask(warm=True), queue.ask(warm=False)
    for entry in "abc":
        queue.put(entry)
    assert (warm.get(), cold.get(), queue.ask(warm=True).get()) == ("a", "b", "c")
