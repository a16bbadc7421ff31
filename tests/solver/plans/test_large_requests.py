"""A stop is heard in the phases that solve nothing, and tables taken in pieces give the same."""

import pytest

import stockade
from stockade import RandomFailures, Termination, Threat
from stockade.model.request import Options, Request, Sweep
from stockade.solver.core import hit_table
from stockade.solver.core.groups import Groups
from stockade.solver.plans.case import Case
from tests.model.validation.large import located

RANDOM = Threat(random=RandomFailures(probability=0.2))


def calls_until_stopped(request, owner, name, monkeypatch):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: calls.append(1) or original(*given))
    result = stockade.Local(1).run(request, stop_reason=lambda: "cancelled")
    assert (result.termination, result.reason) == (Termination.LIMIT, "cancelled")
    return len(calls), result


def test_a_stop_ends_the_drawing_of_a_sample(monkeypatch):
    request = Request(problem=located(5, 20, threat=RANDOM), options=Options(samples=900_000))
    assert calls_until_stopped(request, Groups, "spread", monkeypatch)[0] == 1


def test_a_stopped_sweep_lists_its_other_points_without_setting_them_up(monkeypatch):
    request = Request(problem=located(5, 6), sweep=Sweep(budgets=tuple(map(float, range(500)))))
    calls, result = calls_until_stopped(request, Case, "changed", monkeypatch)
    assert calls < 5
    assert [point.best.termination for point in result.frontier] == [Termination.LIMIT] * 500
    assert {point.best.bound for point in result.frontier[1:-1]} == {0}


@pytest.mark.parametrize("options", [Options(), Options(samples=5)])
def test_the_size_of_a_chunk_changes_no_answer(options, monkeypatch):
    request = Request(problem=located(4, 9, threat=RANDOM), options=options)
    whole = stockade.Local(1).run(request)
    monkeypatch.setattr(hit_table, "_CELLS_PER_CHUNK", 600)
    pieces = stockade.Local(1).run(request)
    assert (pieces.plan, pieces.termination) == (whole.plan, whole.termination)
    assert pieces.objective == pytest.approx(whole.objective, rel=1e-9)
