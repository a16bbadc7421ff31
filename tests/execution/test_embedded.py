from contextlib import closing
from itertools import combinations

import psutil
import pytest

from stockade.examples.scattered import scattered_problem
from stockade.execution import embedded
from stockade.jobs.disruptions import pack
from stockade.jobs.messages import PriceStep, Step, Task

PROBLEM = scattered_problem(60, 30)
QUICK = Task(steps=(Step(price=PriceStep(disruptions=pack([(0,)]))),))
ENDLESS = Task(
    steps=(Step(price=PriceStep(disruptions=pack(list(combinations(range(30), 4))))),) * 999
)


def answer_to(executor, task):
    ticket = executor.submit(task)
    while not (answers := executor.collect(0.1)):
        pass
    ((answered, answer),) = answers
    assert answered == ticket
    return answer.steps[0].upper[0]


def helpers():
    children = psutil.Process().children()
    alive = (child for child in children if child.status() != psutil.STATUS_ZOMBIE)
    return [child for child in alive if "stockade.execution.helper" in child.cmdline()]


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(embedded, "POOL_AFTER_SECONDS", 0.0)
    with closing(embedded.EmbeddedExecutor(PROBLEM, 2)) as executor:
        while executor.slots < 4:
            executor.collect(0.05)
        yield executor
    assert not helpers()


def test_no_process_starts_before_the_pool_is_due(monkeypatch):
    monkeypatch.setattr(embedded, "POOL_AFTER_SECONDS", 1e9)
    with closing(embedded.EmbeddedExecutor(PROBLEM, 2)) as executor:
        assert answer_to(executor, QUICK) > 0
        assert not helpers()


def test_abandoned_tasks_free_the_processes(pool):
    expected = answer_to(pool, QUICK)
    for _ in range(pool.slots):
        pool.submit(ENDLESS)
    assert not pool.collect(0.3)
    pool.abandon()
    assert answer_to(pool, QUICK) == pytest.approx(expected)


def test_work_goes_on_when_every_process_is_killed(pool):
    expected = answer_to(pool, QUICK)
    assert len(helpers()) == 2
    for helper in helpers():
        helper.kill()
    assert [answer_to(pool, QUICK) for _ in range(4)] == pytest.approx([expected] * 4)
