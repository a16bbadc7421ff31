"""A plan's objective over a list of scenarios.

Scenarios that differ only in what the plan shields are priced once. Where many share one loss, a
first look prices the likeliest and bounds the others by those cuts; a proof prices ever more.
"""

from collections.abc import Callable
from functools import partial
from weakref import WeakKeyDictionary

import numpy as np

from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import Finding, PriceStep, Step, StepAnswer
from stockade.solver.core.arrays import (
    Flags,
    Floats,
    Integers,
    first_largest,
    floats,
    hits_of,
    totals,
)
from stockade.solver.core.cut import Cut
from stockade.solver.core.failures import Scenarios
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.base import Cuts, Evaluator, Hints, Probe
from stockade.solver.plans.evaluators.priced_scenarios import PricedScenarios, Selection
from stockade.solver.plans.evaluators.risk import risk_of
from stockade.solver.plans.evaluators.scenario_optima import ScenarioOptima
from stockade.solver.plans.pool import Part
from stockade.solver.plans.records import Record

_GROWTH = 8
_STEPS_PER_CHECK = 64
_MOST_TOURED = 500
# Shares of a total: the least relative regret that counts, and the most that a cut gives away.
_FINEST_SHARE = _CUT_NOISE = 1e-12


class ScenarioEvaluator(Evaluator):
    def __init__(
        self, case: Case, scenarios: Scenarios, grouped: bool, optima: ScenarioOptima | None = None
    ) -> None:
        """`grouped`: the master takes a row for each group of scenarios."""
        self._case, self._scenarios, self._optima = case, scenarios, optima
        self._weights = floats([1.0, case.normal_weight, case.disruption_weight])
        self.floor, best, regret = case.least_total, None, case.objective.regret
        if optima:
            best, self.resolution = optima.totals(self._weights), case.resolution
            self.floor = optima.least_excess
        self._risk = risk = risk_of(case.objective, scenarios.probability, best, self.resolution)
        if regret and regret.relative:
            self.resolution = _FINEST_SHARE
        self.least_scale = 1e7 * self.resolution
        count = len(scenarios.probability)
        self._groups = min(count, case.tuning.scenario_groups) if grouped and risk.tail == 1 else 1
        self.parts = [Part(1.0)] * self._groups
        self.linear = np.zeros(case.modes.count)
        self.blends = case.structure.blends
        self.shared_looks = count > case.tuning.disruptions_per_step
        self._priced: WeakKeyDictionary[Record, int] = WeakKeyDictionary()

    def probe(self, record: Record, hints: Hints) -> Probe:
        return self.look(record, self._case.tuning.first_look_scenarios, rough=True)

    def prove(
        self,
        record: Record,
        ceiling: float,
        learn: Callable[[Cuts], None],
        paused: Callable[[], bool],
    ) -> None:
        while not record.proved and record.lower < ceiling:
            most = _GROWTH * self._priced.get(record, self._case.tuning.first_look_scenarios)
            probe = self.look(record, most, rough=False)
            learn(probe.absorb(self._case.batcher.ask(probe.steps)))
            if paused():
                return

    def reprice(self, record: Record) -> Record:
        again = Record(record.plan)
        probe = self.look(again, self._case.tuning.first_look_scenarios, rough=not record.proved)
        probe.absorb(self._case.second_opinion.ask(probe.steps))
        return again

    def look(self, record: Record, most: int, rough: bool) -> Probe:
        """Price up to `most` scenarios."""
        case, scenarios, plan = self._case, self._scenarios, record.plan
        modes = case.modes
        weights = modes.weights(plan.items, plan.shares)
        hit = scenarios.hit.among(modes.exposed(weights))
        first, kind = hit.distinct(scenarios.loss + 2 * (scenarios.changed + 1))
        priced = np.arange(len(first))
        if len(first) > 2 * most and np.ptp(scenarios.loss) == 0 and scenarios.changed.max() < 0:
            likelihood = totals(kind, scenarios.probability, len(first))
            likelihood[hit.counts()[first].argmax()] = np.inf
            priced = np.sort(np.argsort(-likelihood, kind="stable")[:most])
        if len(priced) <= _MOST_TOURED and modes.size <= _MOST_TOURED:
            at_stake = totals(modes.element, weights * modes.target, modes.size)
            priced = priced[_tour(hit[first[priced]], at_stake)]
        self._priced[record] = most
        steps, fine = list[Step](), bool(self._optima) and modes.is_plan(weights)
        size = min(case.tuning.disruptions_per_step, case.batcher.share(len(priced)))
        for start in range(0, len(priced), size):
            if len(steps) % _STEPS_PER_CHECK == _STEPS_PER_CHECK - 1:
                case.session.check_stop()
            chunk = first[priced[start : start + size]]
            hits = [hits_of(np.flatnonzero(row)) for row in hit[chunk]]
            price = PriceStep(
                disruptions=pack(hits, scenarios.loss[chunk], scenarios.changed[chunk]),
                rough=rough,
                want_cuts=True,
                want_remainders=fine,
            )
            steps.append(Step(plan=plan, price=price))
        if case.normal_weight:
            steps.append(case.normal_step(plan, rough, fine))
        return Probe(steps, partial(self._absorb, record, Selection(kind, first, priced), rough))

    def _absorb(
        self, record: Record, selection: Selection, rough: bool, answers: list[StepAnswer]
    ) -> list[Cut]:
        risk = self._risk
        found = PricedScenarios(self._case, self._scenarios, record.plan, selection, answers)
        lower, upper = found.totals()
        counts = (risk.probability > 0) | (risk.tail == 0) | (risk.cap < np.inf)
        barred = counts & ((lower > risk.cap) | (lower == np.inf))
        exact = len(selection.priced) == len(selection.first) and (found.is_exact or not rough)
        least, most = self._excess(found, lower, upper)
        record.lower = np.inf if barred.any() else max(record.lower, risk.value(least))
        if not barred.any() and (exact or (upper <= risk.cap).all()):
            record.upper = min(record.upper, risk.value(most))
        record.proved = bool(record.proved or exact or barred.any())
        if exact:
            record.totals = upper
        if self._optima:
            deciding = int(risk.scores(least).argmax())
            record.noise = _CUT_NOISE * abs(risk.offset[deciding] / risk.scale[deciding])
            record.components = found.components()[1][deciding]
        worst = first_largest(np.where(barred | ~barred.any(), found.lower, -np.inf))
        hits = hits_of(np.flatnonzero(self._scenarios.hit[worst]))
        record.findings = (
            Finding(hits=hits, lower=float(found.lower[worst]), upper=float(found.upper[worst])),
        )
        return found.objective_cuts(risk, self._groups, least) + found.barriers(risk, barred)

    def _excess(
        self, found: PricedScenarios, lower: Floats, upper: Floats
    ) -> tuple[Floats, Floats]:
        if not (optima := self._optima):
            return lower, upper
        least, most = (optima.excess(each, self._weights) for each in found.components())
        most += optima.doubt
        return np.where(lower < np.inf, least, np.inf), np.where(upper < np.inf, most, np.inf)


def _tour(hit: Flags, at_stake: Floats) -> Integers:
    """An order in which each scenario is like the one before, whose LP it then starts from."""
    shares = hit * at_stake
    lost = shares.sum(axis=1)
    apart = lost + lost[:, None] - 2 * shares @ hit.T
    order = np.full(len(hit), lost.argmax())
    for place in range(1, len(hit)):
        apart[:, order[place - 1]] = np.inf
        order[place] = apart[order[place - 1]].argmin()
    return order
