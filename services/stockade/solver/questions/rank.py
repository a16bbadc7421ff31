"""The worst attacks on a plan, and each asset's criticality alone."""

from dataclasses import replace
from math import inf

from stockade.model.request import Evaluate, Rank
from stockade.model.result import Criticality, Disruption, Ranking, Result, Termination
from stockade.model.threat import Attack
from stockade.solver.attacks.proof import AttackProof
from stockade.solver.batches.disruptions import pack
from stockade.solver.batches.messages import Adversary, Choice, PriceStep, Step
from stockade.solver.batches.session import StoppedError
from stockade.solver.core.arrays import Hits
from stockade.solver.plans.case import Case
from stockade.solver.plans.evaluators.attack import adversaries
from stockade.solver.plans.records import TIE
from stockade.solver.questions.evaluate import evaluate

DEFAULT_COUNT = 10


def rank(case: Case, question: Rank) -> Result:
    result = evaluate(case, Evaluate(plan=question.plan))
    plan, ((_, adversary),) = case.space.chosen(question.plan), adversaries(case.attack or Attack())
    count = question.count or DEFAULT_COUNT
    # A search for one attack alone may return it without its idle hits.
    proof = AttackProof(plan, adversary, TIE / 10, max(2, count))
    criticality, normal = tuple[Criticality, ...](), 0.0
    try:
        normal = case.normal_cost(plan) if case.normal_weight else 0.0
        criticality = _criticality(case, plan, adversary, normal)
        proof.advance(case.batcher, inf, lambda _: None, lambda: False)
    except StoppedError:
        case.batcher.abandon()
        result = replace(result, termination=Termination.LIMIT, reason=case.session.stop_reason)
    totals = [(case.total(plan, normal, each.lower), each.hits) for each in proof.worst]
    attacks = tuple(
        Disruption(failed=case.names(hits), total=case.flow_sign * total)
        for total, hits in sorted(totals, key=lambda pair: (-_rounded(pair[0]), pair[1]))[:count]
    )
    return replace(result, ranking=Ranking(attacks=attacks, criticality=criticality))


def _rounded(value: float) -> float:
    return float(f"{value:.9g}")


def _criticality(
    case: Case, plan: Choice, adversary: Adversary, normal: float
) -> tuple[Criticality, ...]:
    targets = case.hittable(plan, tuple(range(len(case.modes.attack_cost))))
    singles: list[Hits] = [(), *((target,) for target in targets)]
    size, steps = case.tuning.disruptions_per_step, []
    for start in range(0, len(singles), size):
        case.session.check_stop()
        disruptions = pack(singles[start : start + size], adversary.loss)
        steps.append(Step(plan=plan, price=PriceStep(disruptions=disruptions)))
    costs = [cost for answer in case.batcher.ask(steps) for cost in answer.upper.tolist()]
    intact, *totals = (case.total(plan, normal, cost) for cost in costs)
    return tuple(
        Criticality(
            id=case.modes.strike_name(target),
            total=case.flow_sign * total,
            harm=0.0 if _rounded(total) == _rounded(intact) else total - intact,
        )
        for target, total in sorted(
            zip(targets, totals, strict=True), key=lambda p: -_rounded(p[1])
        )
    )
