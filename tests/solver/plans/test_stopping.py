"""A search that is stopped by the count of its batches, so that no clock decides."""

import time
from dataclasses import replace
from itertools import count

import pytest

import stockade
from stockade.examples.scattered import scattered_problem
from stockade.model.request import Request
from stockade.report.summary import findings
from stockade.service.rpc.codec import from_proto, to_proto
from stockade.solver.batches.control import Control
from stockade.solver.batches.messages import Checkpoint
from stockade.solver.core.tuning import Tuning
from stockade.solver.questions.run import run
from stockade.solver.workers.runner import Runner
from stockade.v1 import batch_pb2

ONE_NODE_A_BATCH = Tuning(
    listed_plans=0, slice_seconds=1e-9, sharing_seconds=1e-9, proving_seconds=1e9
)


class Counting:
    slots = 1

    def __init__(self, problem):
        self.batches, self._answers = 0, []
        self._problem, self._runner = problem, Runner(ONE_NODE_A_BATCH)

    def submit(self, batch):
        self.batches += 1
        answer = self._runner.run("", lambda: self._problem, batch, lambda: False)
        self._answers.append((self.batches, answer))
        return self.batches

    def collect(self, timeout):
        answers, self._answers = self._answers, []
        return answers

    def abandon(self):
        self._answers.clear()


def solve(problem, most_batches=10**9, resume=None):
    executor, saved = Counting(problem), []
    control = Control(
        stop_reason=lambda: "cancelled" if executor.batches >= most_batches else None,
        on_checkpoint=saved.append,
        checkpoint_seconds=1e9,
        resume=resume,
        tuning=ONE_NODE_A_BATCH,
        clock=lambda: 0.0,
    )
    return run(Request(problem=problem), executor, control), executor.batches, saved


def deep_attack():
    problem = scattered_problem(40, 18, capacity_ratio=1.8, periods=1, attacks=4, seed=1)
    return replace(problem, protection=None)


def design():
    problem = scattered_problem(30, 14, capacity_ratio=None, attacks=2, seed=1)
    sites = tuple(replace(each, fixed_cost=6e5) for each in problem.supply.facilities)
    supply = replace(problem.supply, facilities=sites)
    return replace(problem, supply=supply, design=stockade.Design(), protection=None)


@pytest.mark.parametrize("make", [deep_attack, design])
def test_a_resumed_search_does_only_about_what_was_left(make, monkeypatch):
    # Workers share their time among heuristics by the clock, which would vary the batches.
    monkeypatch.setattr(time, "monotonic", count(0.0, 2.0**-13).__next__)
    problem = make()
    whole, batches, _ = solve(problem)
    assert batches > 40
    _, _, (checkpoint,) = solve(problem, 0.7 * batches)
    stored = to_proto(checkpoint, batch_pb2.Checkpoint).SerializeToString()
    opened = from_proto(batch_pb2.Checkpoint.FromString(stored), Checkpoint)
    resumed, rest, _ = solve(problem, resume=opened)
    assert (resumed.termination, resumed.plan) == (stockade.Termination.OPTIMAL, whole.plan)
    assert resumed.objective == pytest.approx(whole.objective, rel=1e-9)
    assert rest < 0.6 * batches


def test_a_stopped_search_shows_the_worst_attack_found_apart_from_the_ceiling():
    problem = deep_attack()
    whole, stopped = solve(problem)[0], solve(problem, 3)[0]
    nobody = problem.supply.lost_sale_cost * sum(c.demand[0] for c in problem.supply.customers)
    assert whole.worst_found is None
    assert stopped.worst_found == pytest.approx(stopped.worst_case.cost)
    assert stopped.worst_found <= whole.objective * (1 + 1e-9) < stopped.objective <= nobody
    assert any(f"found gives {stopped.worst_found:,.0f}" in line for line in findings(stopped))
