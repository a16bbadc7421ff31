"""Answers on this machine, with no coordinator or broker."""

from collections.abc import Callable

from stockade.api.coercion import coerce
from stockade.api.solver import Solver
from stockade.model.errors import InvalidInputError, Violation
from stockade.model.request import Progress, Request
from stockade.model.result import Result


class Local(Solver):
    """Searches on `workers` processes. By default a long search uses every core."""

    def __init__(self, workers: int | None = None) -> None:
        self._workers = None if workers is None else coerce(workers, int, ("workers",))
        if self._workers is not None and self._workers < 1:
            raise InvalidInputError([Violation(("workers",), "", f"give 1 or more, not {workers}")])

    def run(
        self,
        request: Request,
        on_progress: Callable[[Progress], None] | None = None,
        stop_reason: Callable[[], str | None] | None = None,
    ) -> Result:
        # These load numpy and HiGHS, which importing the package must not.
        from stockade.solver.batches.control import Control
        from stockade.solver.workers.embedded import run_embedded

        control = Control(on_progress=on_progress, stop_reason=stop_reason)
        return run_embedded(request, control, self._workers)
