"""The worst attacks on a plan, and each asset's criticality alone."""

from dataclasses import replace
from math import inf

from stockade.core.arrays import Hits
from stockade.jobs.disruptions import pack
from stockade.jobs.messages import Adversary, Choice, PriceStep, Step
from stockade.model.request import Evaluate, Rank
from stockade.model.result import Criticality, Disruption, Ranking, Result, Termination
from stockade.model.threat import Attack
from stockade.search.assessors.attack import adversaries
from stockade.search.assessors.attack_proof import AttackProof
from stockade.search.case import Case
from stockade.search.questions.evaluate import evaluate
from stockade.search.records import TIE
from stockade.search.session import StoppedError

DEFAULT_COUNT = 10
_PER_STEP = 25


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
        proof.advance(case.dispatcher, inf, lambda _: None, lambda: False)
    except StoppedError:
        case.dispatcher.abandon()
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
    targets = case.hittable(plan, tuple(range(case.modes.size)))
    singles: list[Hits] = [(), *((target,) for target in targets)]
    chunks = (singles[start : start + _PER_STEP] for start in range(0, len(singles), _PER_STEP))
    steps = [Step(plan=plan, price=PriceStep(disruptions=pack(c, adversary.loss))) for c in chunks]
    costs = [cost for answer in case.dispatcher.ask(steps) for cost in answer.upper.tolist()]
    intact, *totals = (case.total(plan, normal, cost) for cost in costs)
    return tuple(
        Criticality(
            id=case.modes.ids[target],
            total=case.flow_sign * total,
            harm=0.0 if _rounded(total) == _rounded(intact) else total - intact,
        )
        for target, total in sorted(
            zip(targets, totals, strict=True), key=lambda p: -_rounded(p[1])
        )
    )
