"""Sample average approximation, for random failures that are too many to list.

    true gap of plan x ≤ E[ mean cost of x on a sample − least mean cost on that sample ]

The plan is the best for one sample. A fresh sample estimates its true objective. Further
independent samples each measure how far it is from that sample's optimum; their mean is biased
upwards, so it gives a one-sided interval on the true gap.
"""

from math import inf, sqrt

import numpy as np
from scipy.special import ndtri, stdtrit

from stockade.model.result import Estimate, Termination
from stockade.model.validation.sizes import DEFAULT_SAMPLES
from stockade.solver.batches.messages import Choice
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.failures import Scenarios, failure_chances, sampled_failures
from stockade.solver.plans.case import Case
from stockade.solver.plans.engines import SearchSpec, search
from stockade.solver.plans.evaluators.risk import risk_of
from stockade.solver.plans.evaluators.scenarios import ScenarioEvaluator
from stockade.solver.plans.records import Record
from stockade.solver.plans.verdict import Verdict, least_possible, verdict_of

_REPLICATIONS = 10
_FRESH_FACTOR, _MOST_FRESH = 25, 100_000
_CONFIDENCE = 0.95


class Sampler:
    def __init__(self, case: Case, spec: SearchSpec) -> None:
        self._case, self._spec = case, spec
        self._samples = case.options.samples or DEFAULT_SAMPLES
        self._chances = failure_chances(case.problem, case.modes)
        self._fresh_samples = max(self._samples, min(_FRESH_FACTOR * self._samples, _MOST_FRESH))

    def _draw(self, stream: int, count: int) -> Scenarios:
        seed = self._case.options.seed % 2**32
        generator = np.random.default_rng([seed, stream])
        check_stop = self._case.session.check_stop
        return sampled_failures(self._chances, self._case.modes, count, generator, check_stop)

    def _solve(self, stream: int, scenarios: Scenarios, given: Choice | None) -> Verdict:
        case = self._case
        spec = SearchSpec(f"{self._spec.name} sample {stream} {given}", given)
        return verdict_of(case, search(case, spec, scenarios), 0.0)

    def run(self) -> Verdict:
        case, given = self._case, self._spec.given
        try:
            chosen = self._solve(0, self._draw(0, 2 * self._samples), given)
        except StoppedError:
            return Verdict(Termination.LIMIT, [], inf, least_possible(case))
        if chosen.termination == Termination.INFEASIBLE:
            return chosen
        records = [Record(record.plan) for record in chosen.records[:1]]
        unfinished = Verdict(Termination.LIMIT, records, inf, least_possible(case))
        try:
            case.session.check_stop()
            mean, margin = self._evaluate(Record(records[0].plan))
        except StoppedError:
            case.batcher.abandon()
            return unfinished
        gaps = [] if given else self._gaps(records[0].plan)
        gap = 0.0 if given else inf
        if len(gaps) > 1:
            spread = np.std(gaps, ddof=1) / sqrt(len(gaps))
            gap = float(np.mean(gaps) + stdtrit(len(gaps) - 1, _CONFIDENCE) * spread)
        low, high = sorted(case.sign * (mean + side * margin) for side in (-1, 1))
        estimate = Estimate(
            confidence=_CONFIDENCE,
            objective_low=max(0.0, low),
            objective_high=high,
            gap_high=gap,
            samples=self._samples,
            replications=len(gaps),
            evaluation_samples=self._fresh_samples,
            seed=case.options.seed,
        )
        bound = max(mean - margin - gap, least_possible(case))
        return Verdict(Termination.ESTIMATED, records, mean, bound, estimate)

    def _evaluate(self, record: Record) -> tuple[float, float]:
        """The objective on a fresh sample, and the half width of its interval."""
        case, count = self._case, self._fresh_samples
        scenarios = self._draw(1, count)
        evaluator = ScenarioEvaluator(case, scenarios, grouped=False)
        probe = evaluator.look(record, count, rough=False)
        probe.absorb(case.batcher.ask(probe.steps))
        risk, totals = risk_of(case.objective, scenarios.probability), record.totals
        # CVaR is the mean of these terms, at the least total in its tail.
        edge = totals[risk.weights(totals) > 0].min()
        terms = edge + np.maximum(0.0, totals - edge) / risk.tail
        mean = float(scenarios.probability @ terms)
        variance = float(scenarios.probability @ (terms - mean) ** 2) / (count - 1)
        return mean, float(ndtri((1 + _CONFIDENCE) / 2)) * sqrt(variance)

    def _gaps(self, plan: Choice) -> list[float]:
        gaps = []
        for stream in range(2, 2 + _REPLICATIONS):
            try:
                scenarios = self._draw(stream, self._samples)
            except StoppedError:
                break
            best, own = (self._solve(stream, scenarios, given) for given in (None, plan))
            if self._case.session.cut_short:
                break
            gaps.append(max(0.0, own.objective - best.bound))
        return gaps
