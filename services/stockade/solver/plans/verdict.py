"""What a search concluded, in the terms of a result."""

from dataclasses import dataclass, field
from math import inf

from stockade.model.result import Candidate, Estimate, Termination
from stockade.solver.batches.messages import Choice, Finding
from stockade.solver.core.cut import Cut
from stockade.solver.core.precision import gap_between
from stockade.solver.plans.case import Case
from stockade.solver.plans.records import TIE, Record
from stockade.solver.plans.search import PlanSearch

# Bounds this close, relatively, are one number to the LP solver.
_SAME = 5 * TIE
ROUNDING_REASON = "floating-point rounding keeps the bounds apart"


@dataclass(frozen=True)
class Verdict:
    termination: Termination = Termination.LIMIT
    # Best first. If no plan is allowed, one that shows why.
    records: list[Record] = field(default_factory=list)
    # Minimized, like the records' bounds.
    objective: float = inf
    bound: float = -inf
    estimate: Estimate | None = None
    cuts: tuple[Cut, ...] = ()
    # It is about one given plan.
    given: bool = False
    # Why it is a limit, if not for time or rounding.
    reason: str = ""


def least_possible(case: Case) -> float:
    return -inf if case.sign < 0 else 0.0


def settled(
    case: Case, record: Record, bound: float, resolution: float = 0.0
) -> tuple[float, float]:
    """A record's objective and a bound, without the noise of floating point."""
    objective, bound = max(record.upper, least_possible(case)), max(bound, least_possible(case))
    if record.proved and gap_between(record.upper, record.lower) <= TIE / 4:
        objective = max(record.lower, least_possible(case))
    if abs(objective) <= resolution:
        objective = 0.0
    same = gap_between(objective, bound) <= _SAME or objective - bound <= 3 * resolution
    return objective, objective if same else bound


def verdict_of(case: Case, search: PlanSearch, resolution: float) -> Verdict:
    records, cuts = search.best, tuple(search.bounds.remembered)
    if not records:
        refused = search.standings.refused
        if search.finished and search.bound == inf:
            return Verdict(Termination.INFEASIBLE, [refused] if refused else [], inf, inf)
        return Verdict(Termination.LIMIT, bound=max(search.bound, least_possible(case)))
    objective, bound = settled(case, records[0], search.bound, resolution)
    proved = search.finished and gap_between(objective, bound) <= case.gap
    termination = Termination.OPTIMAL if proved else Termination.LIMIT
    return Verdict(termination, records, objective, bound, cuts=cuts)


def candidate_of(case: Case, verdict: Verdict) -> Candidate:
    """The verdict's best plan."""
    record = verdict.records[0] if verdict.records else Record(Choice())
    worst = max(record.findings, key=lambda finding: finding.lower, default=Finding())
    return Candidate(
        plan=case.space.named(record.plan),
        termination=verdict.termination,
        objective=case.sign * verdict.objective + 0.0,
        bound=case.sign * verdict.bound + 0.0,
        failed=case.names(case.hittable(record.plan, worst.hits)),
    )
