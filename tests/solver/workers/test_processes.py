from contextlib import closing

import pytest

from stockade import Local, Termination, load_example
from stockade.model.request import Request
from stockade.solver.batches.control import Control
from stockade.solver.core.tuning import Tuning
from stockade.solver.questions.run import run
from stockade.solver.workers import embedded


@pytest.mark.parametrize("name", ["partial-attack", "capacitated-location"])
def test_real_worker_processes_choose_what_one_worker_does(name):
    problem = load_example(name)
    with closing(
        embedded.EmbeddedExecutor(problem, 2, Tuning(seconds_before_processes=0.0))
    ) as executor:
        # So small a search would end before the processes are ready.
        while executor.slots < 3:
            executor.collect(0.05)
        shared = run(Request(problem=problem), executor, Control())
    alone = Local(workers=1).solve(problem)
    assert alone.termination == shared.termination == Termination.OPTIMAL
    assert shared.objective == pytest.approx(alone.objective, rel=1e-6)
    assert shared.plan == alone.plan
    assert shared.worst_case.failed == alone.worst_case.failed
