"""The least protection spend at which the objective reaches a target.

The best objective never gets worse as the budget grows. So a budget that falls short is a lower
bound, and a plan that gets there is an upper one. The two are brought together by trying, in turn,
where the line through the last two shortfalls meets the target, just less than the best plan
spends, and half way.
"""

from dataclasses import replace
from itertools import cycle
from math import inf

import numpy as np

from stockade.model.result import Result, Termination
from stockade.solver.core.cut import Cut
from stockade.solver.core.precision import gap_between
from stockade.solver.core.ranking import beyond
from stockade.solver.core.words import figure
from stockade.solver.plans.case import DEFAULT_GAP, Case
from stockade.solver.plans.engines import SearchSpec
from stockade.solver.plans.optimize import optimize
from stockade.solver.plans.row import BARRIER
from stockade.solver.plans.verdict import ROUNDING_REASON, Verdict
from stockade.solver.questions.solve import explained

# An objective this close to the target reaches it. Levels' sums that differ less are equal.
_REACHED, _SAME_SPEND = 3e-8, 1e-11
_MOST_SHARED = 1000


def least_spend(case: Case, target: float) -> Result:
    bracket = _Bracket(case, target)
    bracket.widen()
    if bracket.best:
        bracket.narrow()
    here, verdict = bracket.best or bracket.latest
    result = replace(explained(here, verdict), estimate=None, worst_found=None)
    reached = result.objective if verdict.records and verdict.objective < inf else None
    result = replace(result, objective=bracket.high, bound=bracket.low, reached=reached)
    if bracket.stopped:
        reason = case.session.stop_reason or verdict.reason or ROUNDING_REASON
        gap = gap_between(bracket.high, bracket.low)
        return replace(result, termination=Termination.LIMIT, reason=reason, gap=gap)
    if not bracket.best:
        best = (
            f"no spend reaches the target of {figure(target)}; the best is {figure(reached or 0)}"
        )
        reason = result.reason if reached is None else best
        return replace(
            result, termination=Termination.INFEASIBLE, reason=reason, bound=inf, gap=0.0
        )
    bound = bracket.high if case.gap <= DEFAULT_GAP else bracket.low
    return replace(result, bound=bound, gap=gap_between(bracket.high, bound))


class _Bracket:
    def __init__(self, case: Case, target: float) -> None:
        self._case, self._goal = case, beyond(case.sign * target, _REACHED) + case.resolution
        self._target, self._cuts = case.sign * target, list[Cut]()
        self.low, self.high, self.stopped = 0.0, inf, False
        self.best: tuple[Case, Verdict] | None = None
        self.latest = case, Verdict()
        # The budgets that fell short, each with its objective.
        self._short: list[tuple[float, float]] = []

    def _try(self, budget: float) -> None:
        case = self._case
        here = case.changed(case.problem, replace(case.options, budget=budget, gap=None))
        verdict = optimize(here, SearchSpec(f"budget {budget!r}", cuts=self._cuts))
        fresh = (cut for cut in verdict.cuts if cut.part != BARRIER)
        self._cuts = list(dict.fromkeys([*self._cuts, *fresh]))[-_MOST_SHARED:]
        self.latest, self.stopped = (here, verdict), verdict.termination == Termination.LIMIT
        if verdict.objective <= self._goal:
            self.best = self.latest
            self.high = min(budget, here.space.named(verdict.records[0].plan).spent)
        elif not self.stopped or verdict.bound > self._goal:
            self.low = budget
            self._short.append((budget, verdict.objective))

    def widen(self) -> None:
        """Small budgets are far quicker to search than one that buys everything."""
        modes, dearest = self._case.modes, np.zeros(self._case.modes.size)
        np.maximum.at(dearest, modes.element, modes.spend)
        prices, everything = modes.spend[modes.spend > 0], float(dearest.sum())
        usual = float(np.median(prices)) if prices.size else 0.0
        budget, step = 0.0, usual / 64 if modes.continuous else usual
        while True:
            self._try(min(budget, everything))
            if self.best or self.stopped or budget >= everything:
                return
            # Spends may be many orders of magnitude apart.
            later = prices[prices > budget].min(initial=everything) if not modes.continuous else 0
            budget = max(step, 2 * budget, later if prices[prices <= budget].sum() <= budget else 0)

    def narrow(self) -> None:
        case = self._case
        precision = case.gap / 4 if case.modes.continuous or case.gap > DEFAULT_GAP else _SAME_SPEND
        for way in cycle(("line", "less", "half")):
            if self.stopped or self.low >= self.high * (1 - 2 * precision):
                return
            less = self.high * (1 - precision)
            budget = {"line": self._on_the_line(), "less": less, "half": (self.low + less) / 2}[way]
            if self.low < budget <= less:
                self._try(budget)

    def _on_the_line(self) -> float:
        if len(self._short) < 2 or not self._case.modes.continuous:
            return inf
        (before, worse), (last, better) = self._short[-2:]
        if not better < worse < inf:
            return inf
        return last + (better - self._target) * (last - before) / (worse - better)
