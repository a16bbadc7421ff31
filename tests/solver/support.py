from stockade.model.request import Options, Request
from stockade.solver.batches.control import Control
from stockade.solver.core.tuning import Tuning
from stockade.solver.workers.embedded import run_embedded


def solve_tuned(problem, options=None, **tuning):
    request = Request(problem=problem, options=options or Options())
    return run_embedded(request, Control(tuning=Tuning(**tuning)), workers=1)
