"""The stress test: each asset and each group fails alone and wholly (Simchi-Levi et al. 2015)."""

from functools import partial
from math import inf

import numpy as np

from stockade.model.request import Stress
from stockade.model.result import Exposure, Result, Termination
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import (
    Choice,
    DescribeStep,
    Finding,
    PriceStep,
    Step,
    StepAnswer,
)
from stockade.solver.batches.session import StoppedError
from stockade.solver.plans.case import Case
from stockade.solver.questions.detail import describe
from stockade.solver.questions.warnings import about_given_plan

# The share of a cost below which a difference is rounding.
_NOISE = 1e-10


def stress(case: Case, question: Stress) -> Result:
    plan = case.space.chosen(question.plan)
    test = _Test(case, plan)
    try:
        test.run()
    except StoppedError:
        case.batcher.abandon()
    rows = test.exposures()
    complete, largest = len(rows) == case.session.steps_total, rows[0].exposure if rows else 0.0
    hits = tuple(case.modes.strike_named[row.id] for row in rows[:1])
    steps = DescribeStep(finding=Finding(hits=hits)), DescribeStep(normal=True)
    worst, normal = (each.outcome if each else None for each in describe(case, plan, *steps))
    return Result(
        termination=Termination.OPTIMAL if complete else Termination.LIMIT,
        reason="" if complete else case.session.stop_reason,
        objective=largest if complete else inf,
        bound=largest,
        gap=0.0 if complete else inf,
        plan=case.space.named(plan),
        worst_case=worst,
        normal=normal,
        stress=rows,
        warnings=tuple(about_given_plan(case, plan)),
    )


class _Test:
    def __init__(self, case: Case, plan: Choice) -> None:
        modes, self._case, self._plan = case.modes, case, plan
        immune = np.append(modes.elements.risks.immune, np.zeros(modes.groups.count, bool))
        self._strikes = [strike for strike in modes.strike_named.values() if not immune[strike]]
        self._recovery: dict[int, float] = {}
        if (own := modes.elements.recovery_time) is not None:
            loss, until = modes.table(1.0).outage[modes.count + modes.of_plan(plan.items)].T
            times = np.where(loss > 0, until, own)
            members = (list(modes.groups.struck((strike,))) for strike in self._strikes)
            self._recovery = dict(
                zip(self._strikes, (float(times[m].max()) for m in members), strict=True)
            )
        # By strike: the cost, and the time to survive.
        self._found: dict[int, tuple[float, float | None]] = {}
        self._intact = 0.0
        case.session.steps_total = len(self._strikes)

    def run(self) -> None:
        case, size = self._case, self._case.tuning.disruptions_per_step
        none = Step(plan=self._plan, price=PriceStep(disruptions=pack([()])))
        self._intact = float(case.batcher.ask([none])[0].upper[0])
        # Failures that last equally long have the same pieces, so one LP starts warm from the last.
        order = sorted(self._strikes, key=lambda strike: self._recovery.get(strike, 0.0))
        for strikes in (order[start : start + size] for start in range(0, len(order), size)):
            singles = pack([(strike,) for strike in strikes])
            price = PriceStep(disruptions=singles, want_survival=bool(self._recovery))
            case.batcher.order([Step(plan=self._plan, price=price)], partial(self._absorb, strikes))
        case.batcher.drain()

    def _absorb(self, strikes: list[int], answers: list[StepAnswer]) -> None:
        survival = answers[0].survival.tolist() or [None] * len(strikes)
        self._found.update(
            zip(strikes, zip(answers[0].upper.tolist(), survival, strict=True), strict=True)
        )
        self._case.session.steps_done = len(self._found)

    def _exposure(self, cost: float) -> float:
        if abs(cost - self._intact) <= _NOISE * abs(cost):
            return 0.0
        return inf if cost >= self._case.lost_path else cost - self._intact

    def exposures(self) -> tuple[Exposure, ...]:
        harm = {strike: self._exposure(cost) for strike, (cost, _) in self._found.items()}
        largest = max([0.0, *harm.values()])
        return tuple(
            Exposure(
                id=self._case.modes.strike_name(strike),
                exposure=harm[strike],
                index=largest and (1.0 if harm[strike] == largest else harm[strike] / largest),
                time_to_survive=self._found[strike][1],
                recovery_time=self._recovery.get(strike),
            )
            for strike in sorted(harm, key=lambda each: (-float(f"{harm[each]:.9g}"), each))
        )
