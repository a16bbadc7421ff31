"""One plan's costs in every scenario, and the cuts on its objective that follow."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from stockade.solver.batches.messages import Choice, StepAnswer
from stockade.solver.core.arrays import Flags, Floats, Integers
from stockade.solver.core.cut import Cut
from stockade.solver.core.failures import Scenarios
from stockade.solver.core.hit_table import chunks
from stockade.solver.core.minorant import linear_cut
from stockade.solver.core.precision import ROUNDING, padded, two_part_sum
from stockade.solver.core.ranking import beyond
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.risk import Risk
from stockade.solver.plans.evaluators.scenario_cuts import ScenarioCuts
from stockade.solver.plans.row import BARRIER, plain_row

_WORST_ROWS = 4
# A scenario that borrows a cut tries about this many.
_BORROWING_WIDTH = 256
_FINITE = 1e200


@dataclass(frozen=True)
class Selection:
    """Scenarios that a plan makes equal are of one *kind*."""

    # By scenario.
    kind: Integers
    # The first scenario of each kind.
    first: Integers
    # The kinds that are sent to workers, in order.
    priced: Integers


class PricedScenarios:
    def __init__(
        self,
        case: Case,
        scenarios: Scenarios,
        plan: Choice,
        selection: Selection,
        answers: list[StepAnswer],
    ) -> None:
        """The last answer is for normal operation, if that has a weight."""
        self._case, self._hit, self._plan = case, scenarios.hit, plan
        self._normal = answers[-1] if case.normal_weight else None
        answers = answers[:-1] if self._normal else answers
        self._cuts = ScenarioCuts([cut for each in answers for cut in each.cuts], case.modes)
        kinds, priced = len(selection.first), selection.priced
        lower, upper = np.zeros(kinds), np.full(kinds, np.inf)
        lower[priced] = np.concatenate([each.lower for each in answers])
        upper[priced] = np.concatenate([each.upper for each in answers])
        starts = np.cumsum([0, *(len(each.lower) for each in answers)])
        owners = [starts[k] + cut.part for k, each in enumerate(answers) for cut in each.cuts]
        # Each kind's first cut is its relaxation's, and its last is exact.
        ends = np.zeros((2, kinds), np.int64)
        ends[0, priced] = np.searchsorted(owners, np.arange(len(priced)))
        ends[1, priced] = np.searchsorted(owners, np.arange(len(priced)), side="right") - 1
        if (others := np.delete(np.arange(kinds), priced)).size:
            weights = case.modes.weights(plan.items, plan.shares)
            for rows in self._chunks(len(others), _BORROWING_WIDTH):
                hit = self._hit[selection.first[rest := others[rows]]]
                ends[:, rest], lower[rest] = self._cuts.borrow(hit, weights)
        several = (ends[0] != ends[1]).any() or (self._normal and len(self._normal.cuts) > 1)
        self._cut_of = ends[:, selection.kind]
        self._ends = (0, -1) if several else (0,)
        # Operating costs, by scenario.
        self.lower, self.upper = lower[selection.kind], upper[selection.kind]
        remainders = np.zeros(kinds)
        if answers[0].remainders.size:
            remainders[priced] = np.concatenate([each.remainders for each in answers])
        self._remainders = remainders[selection.kind]

    @property
    def is_exact(self) -> bool:
        normal = self._normal or StepAnswer()
        return np.array_equal(self.lower, self.upper) and np.array_equal(normal.lower, normal.upper)

    def totals(self) -> tuple[Floats, Floats]:
        """Lower and upper bounds. A lost path is infinite."""
        normal = self._normal or StepAnswer(lower=np.zeros(1), upper=np.zeros(1))
        return self._totals(normal.lower, self.lower), self._totals(normal.upper, self.upper)

    def _totals(self, normal: Floats, costs: Floats) -> Floats:
        case = self._case
        base: Floats = np.full(len(costs), case.total(self._plan, float(normal[0]), 0.0))
        if not case.disruption_weight:
            return base
        real: Floats = np.where(costs >= case.lost_path, np.inf, costs)
        return base + case.disruption_weight * real

    def components(self) -> tuple[Floats, Floats]:
        """Lower and upper bounds, in the form of `ScenarioOptima.components`."""
        case, plan = self._case, self._plan
        both = np.zeros((2, len(self.lower), 3, 2))
        both[:, :, 0] = two_part_sum(case.linear[list(plan.items)] * (plan.shares or 1.0))
        if normal := self._normal:
            both[:, :, 1, 0] = normal.lower, normal.upper
            both[:, :, 1, 1] = normal.remainders.sum()
        if case.disruption_weight:
            both[:, :, 2, 0], both[:, :, 2, 1] = (self.lower, self.upper), self._remainders
        return both[0], np.minimum(both[1], _FINITE)

    def objective_cuts(self, risk: Risk, groups: int, excess: Floats) -> list[Cut]:
        # Any of the risk's weights give a valid cut, so an infinite excess may be made finite.
        lower = np.minimum(excess, _FINITE)
        if risk.tail:
            weights = risk.weights(lower)
            sums = [(group, np.arange(group, len(lower), groups)) for group in range(groups)]
        else:
            worst = np.argsort(-risk.scores(lower), kind="stable")[:_WORST_ROWS]
            weights, sums = np.ones(len(lower)), [(0, scenario) for scenario in worst[:, None]]
        cuts = []
        for end in self._ends:
            for part, scenarios in sums:
                scaled = (weights / risk.scale)[scenarios]
                constant, by_mode = self._bound(end, scenarios, scaled)
                constant -= beyond(float(scaled @ risk.offset[scenarios]), ROUNDING)
                cuts.append(linear_cut(self._case.modes, constant, by_mode, part))
        return cuts

    def barriers(self, risk: Risk, barred: Flags) -> list[Cut]:
        """Cuts that rule the plan out, from the scenarios that break a cap or lose the path."""
        case, rows, one = self._case, [], np.ones(1)
        if self._normal and self._normal.lower[0] >= case.lost_path:
            row = plain_row(self._normal.cuts[-1], case.modes)
            return [linear_cut(case.modes, row.constant - case.lost_path, row.by_mode, BARRIER)]
        worst = np.flatnonzero(barred)[np.argsort(-self.lower[barred])][:_WORST_ROWS]
        for scenario in worst[:, None]:
            for end in self._ends:
                if self.lower[scenario] >= case.lost_path and case.disruption_weight:
                    cut, limit = self._cut_of[end, scenario], case.lost_path
                    constant, by_mode = self._cuts.combined(cut, self._hit[scenario], one)
                else:
                    limit = float(risk.cap[scenario[0]])
                    # Shares would use up the tolerance too, and then fall foul of it.
                    limit /= padded(1.0) if case.modes.continuous else 1.0
                    constant, by_mode = self._bound(end, scenario, one)
                rows.append(linear_cut(case.modes, constant - limit, by_mode, BARRIER))
        return rows

    def _bound(self, end: int, scenarios: Integers, weights: Floats) -> tuple[float, Floats]:
        """A linear bound on the weighted sum of these scenarios' totals."""
        case, weight = self._case, float(weights.sum())
        constant, by_mode = 0.0, np.zeros(case.modes.count)
        for rows in self._chunks(len(scenarios)):
            cut, hit = self._cut_of[end, scenarios[rows]], self._hit[scenarios[rows]]
            part = self._cuts.combined(cut, hit, weights[rows] * case.disruption_weight)
            constant, by_mode = constant + part[0], by_mode + part[1]
        if self._normal:
            row = plain_row(self._normal.cuts[end], case.modes, weight * case.normal_weight)
            constant, by_mode = constant + row.constant, by_mode + row.by_mode
        return constant, by_mode + weight * case.linear

    def _chunks(self, scenarios: int, more_columns: int = 0) -> Iterator[slice]:
        for rows in chunks(scenarios, self._case.modes.count + more_columns):
            if rows.start:
                self._case.session.check_stop()
            yield rows
