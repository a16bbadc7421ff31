"""The last check on every verdict, whichever engines reached it."""

from enum import StrEnum
from math import inf

from stockade.solver.plans.case import Case
from stockade.solver.plans.records import TIE, Record
from stockade.solver.plans.search import PlanSearch
from stockade.solver.plans.verdict import Verdict

_AGREEMENT = 10 * TIE


class Check(StrEnum):
    LIMITS = "limits"
    PRICE = "price"
    BOUND = "bound"


FAULTS = {
    Check.LIMITS: "the plan broke the budget or a count",
    Check.PRICE: "the plan's cost was not the same when it was priced afresh",
    Check.BOUND: "a bound passed the cost of a known plan",
}


def failed_check(case: Case, verdict: Verdict, search: PlanSearch | None) -> Check | None:
    """A sampled verdict has no proof, and was priced afresh on a sample of its own.

    Raises StoppedError if the time runs out first.
    """
    records = [record for record in verdict.records if record.lower < inf]
    if not (verdict.given or all(case.space.allows(record.plan) for record in records)):
        return Check.LIMITS
    if search is None:
        return None
    evaluator = search.evaluator

    def passes(value: float, record: Record, limit: float) -> bool:
        if value <= limit + _AGREEMENT * abs(limit) + record.noise + 10 * evaluator.resolution:
            return False
        return bool(evaluator.resolution) or value > limit + case.resolution

    for record in records:
        again = evaluator.reprice(record)
        if passes(again.lower, record, record.upper):
            return Check.PRICE
        if record.proved and passes(record.lower, record, again.upper):
            return Check.PRICE
    for record in search.standings.records.values():
        if passes(
            max(search.bound, -inf if record.claim is None else record.claim), record, record.upper
        ):
            return Check.BOUND
    return None
