"""A plan's objective over a list of scenarios.

Scenarios that differ only in what the plan shields are priced once. Where many share one loss, a
first look prices the likeliest and bounds the others by those cuts; a proof prices ever more.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from stockade.core.arrays import Floats, Integers, first_largest, hits_of, totals
from stockade.core.cut import Cut
from stockade.core.failures import Scenarios
from stockade.core.minorant import linear_cut
from stockade.jobs.disruptions import pack
from stockade.jobs.messages import Finding, PriceStep, Step, StepAnswer
from stockade.search.assessors.base import Assessor, Hints, Probe
from stockade.search.assessors.risk import Risk
from stockade.search.assessors.scenario_cuts import ScenarioCuts
from stockade.search.case import Case
from stockade.search.pool import BARRIER, Part, plain_row
from stockade.search.records import TIE, Record

FIRST_LOOK_SCENARIOS = 200
_GROWTH = 8
_PER_STEP = 25
_MOST_GROUPS = 32
_WORST_ROWS = 4


@dataclass(frozen=True)
class _Priced:
    """One plan's costs and cuts, by scenario."""

    lower: Floats
    upper: Floats
    cuts: ScenarioCuts
    # Each scenario's cut in `cuts`: the relaxation's and, if there is one, the exact one.
    choices: list[Integers]
    # The plan's linear cost and weighted normal cost: bounds, and a linear bound for each choice.
    base: tuple[float, float]
    base_rows: list[tuple[float, Floats]]


class ScenarioAssessor(Assessor):
    def __init__(self, case: Case, scenarios: Scenarios, risk: Risk, grouped: bool) -> None:
        """`grouped`: the master takes a row for each group of scenarios."""
        self._case, self._scenarios, self._risk = case, scenarios, risk
        count = len(scenarios.probability)
        self._groups = min(count, _MOST_GROUPS) if grouped and risk.tail == 1 else 1
        self.parts = [Part(1.0)] * self._groups
        self.linear = np.zeros(case.modes.count)
        self.resolution = 3 * TIE * float(np.abs(risk.offset / risk.scale).max())
        self.blends = case.can_blend
        self._priced: WeakKeyDictionary[Record, int] = WeakKeyDictionary()

    def probe(self, record: Record, hints: Hints) -> Probe:
        return self.look(record, FIRST_LOOK_SCENARIOS, rough=True)

    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[list[Cut]], None],
        paused: Callable[[], bool],
    ) -> None:
        while not record.proved and record.lower < ceiling:
            most = _GROWTH * self._priced.get(record, FIRST_LOOK_SCENARIOS)
            probe = self.look(record, most, rough=False)
            learn(probe.absorb(self._case.dispatcher.ask(probe.steps)))
            if paused():
                return

    def look(self, record: Record, most: int, rough: bool) -> Probe:
        """Price up to `most` scenarios."""
        case, scenarios, plan = self._case, self._scenarios, record.plan
        modes = case.modes
        weights = modes.weights(plan.items, plan.shares)
        hit = scenarios.hit & (totals(modes.element, weights * modes.target, modes.size) > 0)
        keys = np.column_stack([np.packbits(hit, axis=1), scenarios.loss[:, None].view(np.uint8)])
        rows = np.ascontiguousarray(keys).view(f"V{keys.shape[1]}").ravel()
        _, first, kind = np.unique(rows, return_index=True, return_inverse=True)
        priced = np.arange(len(first))
        if len(first) > 2 * most and np.ptp(scenarios.loss) == 0:
            likelihood = totals(kind, scenarios.probability, len(first))
            likelihood[hit[first].sum(axis=1).argmax()] = np.inf
            priced = np.sort(np.argsort(-likelihood, kind="stable")[:most])
        self._priced[record] = most
        steps = []
        for start in range(0, len(priced), _PER_STEP):
            chunk = first[priced[start : start + _PER_STEP]]
            hits = [hits_of(np.flatnonzero(hit[scenario])) for scenario in chunk]
            price = PriceStep(
                disruptions=pack(hits, scenarios.loss[chunk]), rough=rough, want_cuts=True
            )
            steps.append(Step(plan=plan, price=price))
        if case.normal_weight:
            steps.append(case.normal_step(plan, rough))
        return Probe(steps, partial(self._absorb, record, first, kind, priced, rough))

    def _absorb(
        self,
        record: Record,
        first: Integers,
        kind: Integers,
        priced: Integers,
        rough: bool,
        answers: list[StepAnswer],
    ) -> list[Cut]:
        case, risk = self._case, self._risk
        normal = answers.pop() if case.normal_weight else None
        found = self._gather(record, first, kind, priced, answers, normal)
        weight = case.disruption_weight
        lower, upper = (
            base
            + (
                weight * np.where(costs >= case.lost_path, np.inf, costs)
                if weight
                else np.zeros(len(costs))
            )
            for base, costs in zip(found.base, (found.lower, found.upper), strict=True)
        )
        counts = (risk.probability > 0) | (risk.tail == 0) | (risk.cap < np.inf)
        barred = counts & ((lower > risk.cap) | (lower == np.inf))
        exact = len(priced) == len(first) and (
            not rough or ((found.lower == found.upper).all() and found.base[0] == found.base[1])
        )
        record.lower = np.inf if barred.any() else max(record.lower, risk.value(lower))
        if not barred.any() and (exact or (upper <= risk.cap).all()):
            record.upper = min(record.upper, risk.value(upper))
        record.proved = bool(record.proved or exact or barred.any())
        if exact:
            record.totals = upper
        worst = first_largest(np.where(barred | ~barred.any(), found.lower, -np.inf))
        hits = hits_of(np.flatnonzero(self._scenarios.hit[worst]))
        record.findings = (
            Finding(hits=hits, lower=float(found.lower[worst]), upper=float(found.upper[worst])),
        )
        finite = np.minimum(found.base[0], 1e300) + weight * found.lower
        return self._objective_cuts(found, finite) + self._barriers(found, barred, finite, normal)

    def _gather(
        self,
        record: Record,
        first: Integers,
        kind: Integers,
        priced: Integers,
        answers: list[StepAnswer],
        normal: StepAnswer | None,
    ) -> _Priced:
        case, plan = self._case, record.plan
        lower, upper = np.zeros(len(first)), np.full(len(first), np.inf)
        lower[priced] = np.concatenate([answer.lower for answer in answers])
        upper[priced] = np.concatenate([answer.upper for answer in answers])
        owners = [k * _PER_STEP + cut.part for k, each in enumerate(answers) for cut in each.cuts]
        cuts = ScenarioCuts([cut for answer in answers for cut in answer.cuts], case.modes)
        choice = np.zeros((2, len(first)), np.int64)
        choice[0, priced] = np.searchsorted(owners, np.arange(len(priced)))
        choice[1, priced] = np.searchsorted(owners, np.arange(len(priced)), side="right") - 1
        if (rest := np.setdiff1d(np.arange(len(first)), priced)).size:
            weights = case.modes.weights(plan.items, plan.shares)
            choice[:, rest], lower[rest] = cuts.borrow(self._scenarios.hit[first[rest]], weights)
        fixed = case.space.total(case.linear, plan)
        base, rows = (fixed, fixed), [(0.0, case.linear)] * 2
        if normal:
            costs = (
                np.inf if each[0] >= case.lost_path else each[0]
                for each in (normal.lower, normal.upper)
            )
            least, most = (fixed + case.normal_weight * float(cost) for cost in costs)
            ends = (plain_row(normal.cuts[end], case.modes, case.normal_weight) for end in (0, -1))
            base, rows = (least, most), [(row.constant, row.by_mode + case.linear) for row in ends]
        several = (choice[0] != choice[1]).any() or (normal and len(normal.cuts) > 1)
        choices = list(choice[:, kind]) if several else [choice[0, kind]]
        return _Priced(lower[kind], upper[kind], cuts, choices, base, rows)

    def _total(
        self, found: _Priced, choice: int, scenarios: Integers, weights: Floats
    ) -> tuple[float, Floats]:
        """A linear bound on the weighted sum of these scenarios' totals."""
        cut, hit = found.choices[choice][scenarios], self._scenarios.hit[scenarios]
        constant, by_mode = found.cuts.combined(cut, hit, weights * self._case.disruption_weight)
        base_constant, base = found.base_rows[choice]
        return constant + base_constant * weights.sum(), by_mode + base * weights.sum()

    def _objective_cuts(self, found: _Priced, lower: Floats) -> list[Cut]:
        risk, cuts = self._risk, []
        if risk.tail:
            weights, groups = risk.weights(lower), range(self._groups)
            sums = [(g, np.arange(g, len(lower), self._groups)) for g in groups]
        else:
            worst = np.argsort(-risk.scores(lower), kind="stable")[:_WORST_ROWS]
            weights, sums = np.ones(len(lower)), [(0, scenario) for scenario in worst[:, None]]
        for choice in range(len(found.choices)):
            for part, scenarios in sums:
                scaled = (weights / risk.scale)[scenarios]
                constant, by_mode = self._total(found, choice, scenarios, scaled)
                constant -= float(scaled @ risk.offset[scenarios])
                cuts.append(linear_cut(self._case.modes, constant, by_mode, part))
        return cuts

    def _barriers(
        self, found: _Priced, barred: np.ndarray, lower: Floats, normal: StepAnswer | None
    ) -> list[Cut]:
        case, rows, one = self._case, [], np.ones(1)
        if normal and normal.lower[0] >= case.lost_path:
            row = plain_row(normal.cuts[-1], case.modes)
            return [linear_cut(case.modes, row.constant - case.lost_path, row.by_mode, BARRIER)]
        worst = np.flatnonzero(barred)[np.argsort(-lower[barred])][:_WORST_ROWS]
        for scenario in worst[:, None]:
            for choice, cut in enumerate(found.choices):
                if found.lower[scenario] >= case.lost_path and case.disruption_weight:
                    constant, by_mode = found.cuts.combined(
                        cut[scenario], self._scenarios.hit[scenario], one
                    )
                    rows.append((constant - case.lost_path, by_mode))
                else:
                    constant, by_mode = self._total(found, choice, scenario, one)
                    rows.append((constant - float(self._risk.cap[scenario[0]]), by_mode))
        return [linear_cut(case.modes, constant, by_mode, BARRIER) for constant, by_mode in rows]
