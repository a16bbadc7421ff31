"""Shows a running search as progress, and keeps the history of its bounds."""

from math import isfinite

from stockade.model.request import Progress
from stockade.model.result import Iteration
from stockade.solver.core.precision import gap_between
from stockade.solver.plans.case import Case
from stockade.solver.plans.search import PlanSearch
from stockade.solver.plans.verdict import Verdict, least_possible

_MOST_ITERATIONS = 200


class Display:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._iterations: list[Iteration] = []

    def follow(self, search: PlanSearch) -> None:
        case = self._case

        def bounds() -> Verdict:
            best = search.best
            bound = max(search.bound, least_possible(case))
            return Verdict(
                records=best,
                objective=max(bound, best[0].upper) if best else float("inf"),
                bound=bound,
            )

        case.session.shown = lambda: self._progress(bounds())
        search.on_change = lambda: self._note(bounds())

    def finish(self, verdict: Verdict) -> tuple[Iteration, ...]:
        self._case.session.shown = lambda: self._progress(verdict)
        self._note(verdict)
        return tuple(self._iterations)

    def _progress(self, verdict: Verdict) -> Progress:
        sign, known = self._case.sign, isfinite(verdict.objective)
        return Progress(
            objective=sign * verdict.objective if known else None,
            bound=sign * verdict.bound if isfinite(verdict.bound) else None,
            gap=gap_between(verdict.objective, verdict.bound)
            if known and isfinite(verdict.bound)
            else None,
            plan=self._case.space.named(verdict.records[0].plan) if verdict.records else None,
        )

    def _note(self, verdict: Verdict) -> None:
        sign, history = self._case.sign, self._iterations
        bounds = sign * verdict.objective, sign * verdict.bound
        if not history or bounds != (history[-1].objective, history[-1].bound):
            seconds = self._case.session.seconds
            history.append(Iteration(seconds=seconds, objective=bounds[0], bound=bounds[1]))
        if len(history) > _MOST_ITERATIONS:
            del history[1:-1:2]
